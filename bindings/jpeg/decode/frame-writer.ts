// The decoded frame: choosing its shape, and filling it strip by strip.
import { type Frame, type FrameShape, isRgb, packedPlanes, packedSize, type Plane } from '../../core/frame.js';
import { CodecError } from '../../core/errors.js';
import { type DecoderInstance, PACKINGS } from './module.js';
import type { Geometry } from './geometry.js';
import type { JpegHeader } from './header.js';

export const OUTPUT_FORMATS = ['RGB', 'RGBA', 'BGRA', 'YUV'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const TURNED_STRIP_ROWS = 32;

/** What to do to the stored picture: mirror it, then swap its axes. */
interface Turn {
  mirrorsX: boolean;
  mirrorsY: boolean;
  swapsAxes: boolean;
}

function turnOf(orientation: number): Turn {
  return {
    mirrorsX: [2, 3, 7, 8].includes(orientation),
    mirrorsY: [3, 4, 6, 7].includes(orientation),
    swapsAxes: orientation >= 5,
  };
}

/** The planar format that holds the file's planes as they are after `turn`, if there is one. */
function planarFormatOf(header: JpegHeader, geometry: Geometry, turn: Turn): Frame['format'] | undefined {
  if (header.colorModel !== 'YCbCr') return undefined;
  const [luma, cb, cr] = geometry.components;
  if (cb.across !== cr.across || cb.down !== cr.down) return undefined;
  const [ratioX, ratioY] = [luma.across / cb.across, luma.down / cb.down];
  // Mirroring an odd side would pair each chroma sample with other pixels.
  if ((turn.mirrorsX && header.width % ratioX) || (turn.mirrorsY && header.height % ratioY)) return undefined;
  const formats: Record<string, Frame['format']> = { '1×1': 'I444', '2×1': 'I422', '2×2': 'I420' };
  return formats[turn.swapsAxes ? `${ratioY}×${ratioX}` : `${ratioX}×${ratioY}`];
}

function shapeOf(header: JpegHeader, geometry: Geometry, turn: Turn, wanted?: OutputFormat): Required<FrameShape> {
  const bitDepth = header.counts?.bitDepth ?? header.precision;
  const usual = header.colorModel !== 'gray' ? 'RGB' : bitDepth > 8 ? 'GRAY16' : 'GRAY8';
  const format = (wanted === 'YUV' ? planarFormatOf(header, geometry, turn) : wanted) ?? usual;
  const [width, height] = turn.swapsAxes ? [header.height, header.width] : [header.width, header.height];
  return { format, width, height, bitDepth };
}

function allocate(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new CodecError('limit-exceeded', `could not allocate ${Math.ceil(length / 2 ** 20)} MB of memory`, { cause });
  }
}

/** An upright picture goes straight to the caller's array. Any other is first kept in the module's memory. */
export class FrameWriter {
  /** How much of the module's memory is needed from `canvas` on. */
  readonly canvasBytes: number;
  private readonly turn: Turn;
  private readonly shape: Required<FrameShape>;
  private readonly planes: Plane[];
  private bytes: Uint8Array<ArrayBuffer> | undefined;

  constructor(
    private readonly instance: DecoderInstance,
    private readonly header: JpegHeader,
    private readonly geometry: Geometry,
    private readonly canvas: number,
    orientation: number,
    format: OutputFormat | undefined,
  ) {
    this.turn = turnOf(orientation);
    this.shape = shapeOf(header, geometry, this.turn, format);
    this.planes = packedPlanes(this.shape);
    this.canvasBytes = orientation === 1 ? 0 : packedSize(this.shape) + TURNED_STRIP_ROWS * this.planes[0].stride;
  }

  /** Reconstructs one row of MCUs and writes the lines that it completes. */
  writeMcuRow(row: number): void {
    const { exports } = this.instance;
    exports.reconstructRow(row);
    if (isRgb(this.shape.format)) {
      const mcuHeight = 8 * this.geometry.maxDown;
      const firstY = Math.max(0, row * mcuHeight - 1);
      const endY = row + 1 < this.geometry.mcuRows ? (row + 1) * mcuHeight - 1 : this.header.height;
      const strip = exports.packRows(row, firstY, endY, PACKINGS.indexOf(this.shape.format));
      this.writeStrip(this.planes[0], strip, firstY, endY - firstY);
      return;
    }
    this.geometry.components.forEach(({ down, height }, index) => {
      const firstY = row * 8 * down;
      const rows = Math.min(8 * down, height - firstY);
      this.writeStrip(this.planes[index], exports.copyPlaneRows(index, rows), firstY, rows);
    });
  }

  finish(): Frame {
    const bytes = this.output();
    if (this.canvasBytes) for (const plane of this.planes) this.turnPlane(plane);
    const frame: Frame = { ...this.shape, data: this.shape.bitDepth > 8 ? new Uint16Array(bytes.buffer) : bytes };
    if (this.planes.length > 1) frame.colorSpace = { matrix: 'smpte170m', fullRange: true };
    return frame;
  }

  private output(): Uint8Array<ArrayBuffer> {
    return (this.bytes ??= allocate(packedSize(this.shape)));
  }

  /** Bytes from one row of a plane to the next, before it is turned. */
  private storedStride({ stride, height, bytesPerPixel }: Plane): number {
    return this.turn.swapsAxes ? height * bytesPerPixel : stride;
  }

  private writeStrip(plane: Plane, strip: number, y: number, rows: number): void {
    const stride = this.storedStride(plane);
    const [offset, stripEnd] = [plane.offset + y * stride, strip + rows * stride];
    if (this.canvasBytes) this.instance.bytes.copyWithin(this.canvas + offset, strip, stripEnd);
    else this.output().set(this.instance.bytes.subarray(strip, stripEnd), offset);
  }

  private turnPlane(plane: Plane): void {
    const { offset, stride, width, height, bytesPerPixel } = plane;
    const { mirrorsX, mirrorsY, swapsAxes } = this.turn;
    const storedStride = this.storedStride(plane);
    const lastColumn = storedStride - bytesPerPixel;
    const lastRow = stride * height - storedStride;
    const corner = this.canvas + offset + (mirrorsX ? lastColumn : 0) + (mirrorsY ? lastRow : 0);
    const [across, down] = [mirrorsX ? -bytesPerPixel : bytesPerPixel, mirrorsY ? -storedStride : storedStride];
    const [stepX, stepY] = swapsAxes ? [down, across] : [across, down];

    const strip = this.canvas + packedSize(this.shape);
    for (let y = 0; y < height; y += TURNED_STRIP_ROWS) {
      const rows = Math.min(TURNED_STRIP_ROWS, height - y);
      this.instance.exports.gatherStrip(corner + y * stepY, stepX, stepY, bytesPerPixel, strip, width, rows);
      this.output().set(this.instance.bytes.subarray(strip, strip + rows * stride), offset + y * stride);
    }
  }
}
