import { checkFrame } from './checks.js';
import { checkColorSpace, type ColorSpace } from './color-space.js';
import { CodecError } from './errors.js';

/** Samples a pixel, then log2 of the horizontal and vertical subsampling. */
type PlaneShape = readonly [channels: number, shiftX: number, shiftY: number];

const FULL: PlaneShape = [1, 0, 0];
// prettier-ignore
const PLANE_SHAPES = {
  I420: [FULL, [1, 1, 1], [1, 1, 1]],
  I422: [FULL, [1, 1, 0], [1, 1, 0]],
  I444: [FULL, FULL, FULL],
  NV12: [FULL, [2, 1, 1]],
  RGBA: [[4, 0, 0]],
  BGRA: [[4, 0, 0]],
  RGB: [[3, 0, 0]],
  GRAY8: [FULL],
  GRAY16: [FULL],
} as const satisfies Record<string, readonly PlaneShape[]>;

/** How a frame's samples are arranged. Subsampled planes round their size up. */
export type PixelFormat = keyof typeof PLANE_SHAPES;

export const PIXEL_FORMATS = Object.keys(PLANE_SHAPES) as PixelFormat[];

/** Where a plane starts in `data` and how far apart its rows are, both in bytes. */
export interface PlaneLayout {
  offset: number;
  stride: number;
}

/** One uncompressed picture. */
export interface Frame {
  format: PixelFormat;
  width: number;
  height: number;
  /** Samples of more than 8 bits take two bytes each, little-endian, as a `Uint16Array` holds them. */
  data: Uint8Array | Uint8ClampedArray | Uint16Array;
  /** One entry a plane. Default: the planes follow each other with no gaps. */
  layout?: readonly PlaneLayout[];
  /** In microseconds. */
  timestamp?: number;
  /** Bits used of each sample, 8 to 16. Default: 16 for `GRAY16`, else 8. `GRAY8` is always 8. */
  bitDepth?: number;
  colorSpace?: ColorSpace;
}

/** What fixes the arrangement of a frame's bytes. */
export type FrameShape = Pick<Frame, 'format' | 'width' | 'height' | 'bitDepth'>;

export interface Plane extends PlaneLayout {
  /** In this plane's own pixels. */
  width: number;
  height: number;
  bytesPerPixel: number;
  /** log2 of the subsampling. */
  shiftX: number;
  shiftY: number;
}

/** A frame whose planes are known to lie inside `bytes`. */
export interface CheckedFrame extends Required<FrameShape> {
  bytes: Uint8Array;
  planes: Plane[];
  colorSpace: ColorSpace;
  timestamp: number | undefined;
}

export function isRgb(format: PixelFormat): boolean {
  return format === 'RGB' || format === 'RGBA' || format === 'BGRA';
}

export function isGray(format: PixelFormat): boolean {
  return format === 'GRAY8' || format === 'GRAY16';
}

export function bitDepthOf(shape: FrameShape): number {
  return shape.bitDepth ?? (shape.format === 'GRAY16' ? 16 : 8);
}

/** The planes of a frame with no gaps. */
export function packedPlanes(shape: FrameShape): Plane[] {
  const bytesPerSample = bitDepthOf(shape) > 8 ? 2 : 1;
  let offset = 0;
  return PLANE_SHAPES[shape.format].map(([channels, shiftX, shiftY]) => {
    const width = Math.ceil(shape.width / (1 << shiftX));
    const height = Math.ceil(shape.height / (1 << shiftY));
    const bytesPerPixel = channels * bytesPerSample;
    const plane = { offset, stride: width * bytesPerPixel, width, height, bytesPerPixel, shiftX, shiftY };
    offset += plane.stride * height;
    return plane;
  });
}

function endOf(planes: Plane[]): number {
  return Math.max(...planes.map((p) => p.offset + (p.height - 1) * p.stride + p.width * p.bytesPerPixel));
}

/** The length in bytes of a frame with no gaps. */
export function packedSize(shape: FrameShape): number {
  return endOf(packedPlanes(shape));
}

function applyLayout(planes: Plane[], layout: readonly PlaneLayout[], format: PixelFormat): void {
  if (!Array.isArray(layout) || layout.length !== planes.length) {
    throw new CodecError('invalid-frame', `frame.layout must be an array of ${planes.length} plane(s) for ${format}`);
  }
  planes.forEach((plane, index) => {
    const field = `frame.layout[${index}]`;
    checkFrame.object(field, layout[index]);
    plane.offset = checkFrame.integer(`${field}.offset`, layout[index].offset, 0, 2 ** 32);
    plane.stride = checkFrame.integer(`${field}.stride`, layout[index].stride, plane.stride, 2 ** 32);
  });
}

/** Validates a caller's frame and works out where its planes are. */
export function resolveFrame(frame: Frame): CheckedFrame {
  checkFrame.object('frame', frame);
  const format = checkFrame.choice('frame.format', frame.format, PIXEL_FORMATS);
  const width = checkFrame.integer('frame.width', frame.width, 1, 2 ** 31);
  const height = checkFrame.integer('frame.height', frame.height, 1, 2 ** 31);
  const [leastDepth, mostDepth] = [format === 'GRAY16' ? 9 : 8, format === 'GRAY8' ? 8 : 16];
  const bitDepth = checkFrame.integer('frame.bitDepth', bitDepthOf(frame), leastDepth, mostDepth);
  const { data } = frame;
  if (!ArrayBuffer.isView(data) || !(data.BYTES_PER_ELEMENT <= (bitDepth > 8 ? 2 : 1))) {
    const allowed =
      bitDepth > 8 ? 'a Uint16Array or Uint8Array' : 'a Uint8Array (a Uint16Array needs a bitDepth above 8)';
    checkFrame.fail('frame.data', data, allowed);
  }

  const planes = packedPlanes({ format, width, height, bitDepth });
  if (frame.layout !== undefined) applyLayout(planes, frame.layout, format);
  const needed = endOf(planes);
  if (data.byteLength < needed) {
    const found = data.byteLength > 0 ? `has ${data.byteLength} bytes` : 'is empty, or detached by a transfer';
    const message = `frame.data ${found}; ${format} at ${width}×${height} needs ${needed}`;
    throw new CodecError('invalid-frame', message);
  }

  return {
    format,
    width,
    height,
    bitDepth,
    bytes: new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
    planes,
    colorSpace: checkColorSpace('frame.colorSpace', frame.colorSpace),
    timestamp: frame.timestamp === undefined ? undefined : checkFrame.finite('frame.timestamp', frame.timestamp),
  };
}

/** After a pause, in which the caller may have transferred the frame's buffer. */
export function checkAttached(frame: CheckedFrame): CheckedFrame {
  if (frame.bytes.length > 0) return frame;
  throw new CodecError('invalid-frame', "frame.data was detached by a transfer before the call's promise settled");
}

/** Copies `rows` rows of `rowBytes` bytes from one layout to another. */
export function copyRows(
  from: Uint8Array,
  source: PlaneLayout,
  to: Uint8Array,
  target: PlaneLayout,
  rowBytes: number,
  rows: number,
): void {
  if (source.stride === rowBytes && target.stride === rowBytes) {
    to.set(from.subarray(source.offset, source.offset + rows * rowBytes), target.offset);
    return;
  }
  for (let row = 0; row < rows; row++) {
    const start = source.offset + row * source.stride;
    to.set(from.subarray(start, start + rowBytes), target.offset + row * target.stride);
  }
}
