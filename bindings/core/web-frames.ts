// From a browser's pictures to frames. A picture is taken during the call, so it may be closed or redrawn at once.
import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from './color-space.js';
import { CodecError } from './errors.js';
import type { Frame, PixelFormat, PlaneLayout } from './frame.js';
import { checkVideoSize } from './limits.js';
import { classOf, type FrameInput, type WebImage } from './web-types.js';

export interface ReadingOptions {
  /** Otherwise what is drawn lies on black, as in a canvas's own JPEG. */
  keepsAlpha?: boolean;
  /** Gives room for a `VideoFrame`'s samples. */
  allocate?(bytes: number): Uint8Array;
}

/** What a `VideoFrame` has in common with mediabunny's `VideoSample`. */
export interface Copyable {
  readonly format: string | null;
  readonly visibleRect: { width: number; height: number } | null;
  readonly colorSpace: Record<keyof ColorSpace, unknown>;
  allocationSize(): number;
  copyTo(target: Uint8Array): Promise<PlaneLayout[]>;
}

const WEB_CLASSES = /^(VideoFrame|ImageData|ImageBitmap|OffscreenCanvas|HTML(Canvas|Image|Video)Element)$/;
/** WebCodecs' names: the layout, an alpha plane that is left out, and the depth. */
const COPIED_FORMATS = /^(?:(I420|I422|I444|NV12)A?(?:P(10|12))?|(RGB|BGR)[AX])$/;

export const isWebImage = (input: unknown): input is WebImage => WEB_CLASSES.test(classOf(input) ?? '');

/** A browser may know names that we do not. */
function knownColors({ primaries, transfer, matrix, fullRange }: Copyable['colorSpace']): ColorSpace {
  const known = <Name>(name: unknown, codes: object): Name | null => (String(name) in codes ? (name as Name) : null);
  return {
    primaries: known(primaries, PRIMARIES_CODES),
    transfer: known(transfer, TRANSFER_CODES),
    matrix: known(matrix, MATRIX_CODES),
    fullRange: fullRange as boolean | null,
  };
}

/** The samples as they are, or undefined if they are in no format of ours. */
export function copyFrame(source: Copyable, options: ReadingOptions = {}): Promise<Frame> | undefined {
  const [name, planar, depth, order] = COPIED_FORMATS.exec(source.format ?? '') ?? [];
  if (!name || !source.visibleRect) return undefined;
  const { width, height } = source.visibleRect;
  const format = (planar ?? `${order}A`) as PixelFormat;
  const colorSpace = knownColors(source.colorSpace);
  const data = options.allocate?.(source.allocationSize()) ?? new Uint8Array(source.allocationSize());
  return source.copyTo(data).then((planes) => {
    if (options.keepsAlpha && name.endsWith('X')) for (let at = 3; at < data.length; at += 4) data[at] = 255;
    const layout = planes.slice(0, 3).map(({ offset, stride }) => ({ offset, stride }));
    return { format, width, height, bitDepth: Number(depth ?? 8), colorSpace, layout, data };
  });
}

function fromImageData({ width, height, data, colorSpace }: ImageData): Frame {
  return {
    format: 'RGBA',
    width,
    height,
    data,
    ...(colorSpace === 'display-p3' && { colorSpace: { primaries: 'smpte432' } }),
  };
}

function shownSize(image: Exclude<WebImage, ImageData>): [width: number, height: number] {
  if ('displayWidth' in image) return [image.displayWidth, image.displayHeight];
  if ('videoWidth' in image)
    return image.readyState < image.HAVE_CURRENT_DATA ? [0, 0] : [image.videoWidth, image.videoHeight];
  return 'naturalWidth' in image ? [image.naturalWidth, image.naturalHeight] : [image.width, image.height];
}

let scratch: OffscreenCanvasRenderingContext2D | undefined;

/** Drawing works for every kind of canvas, and leaves the caller's own context alone. */
function draw(image: Exclude<WebImage, ImageData>, { keepsAlpha }: ReadingOptions): Frame {
  const [width, height] = shownSize(image);
  if (width === 0 || height === 0) throw new Error('it is closed, empty or not yet loaded');
  checkVideoSize(width, height);
  const isReusable = scratch?.canvas.width === width && scratch.canvas.height === height;
  const context = isReusable
    ? scratch
    : new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!context) throw new Error('the browser gives no canvas of its size');
  // A picture from another origin spoils the canvas for good, so it is kept only after a success.
  scratch = undefined;
  context[keepsAlpha ? 'clearRect' : 'fillRect'](0, 0, width, height);
  context.drawImage(image, 0, 0, width, height);
  const frame = fromImageData(context.getImageData(0, 0, width, height));
  scratch = context;
  return frame;
}

async function readVideoFrame(source: VideoFrame, options: ReadingOptions): Promise<Frame> {
  const { timestamp, rotation, flip } = source as VideoFrame & { rotation?: number; flip?: boolean };
  const copied = rotation || flip ? undefined : copyFrame(source, options);
  return { ...(await (copied ?? draw(source, options))), timestamp };
}

export async function readFrame(input: FrameInput, options: ReadingOptions = {}): Promise<Frame> {
  if (!isWebImage(input)) return input;
  try {
    if ('data' in input) return fromImageData(input);
    return 'copyTo' in input ? await readVideoFrame(input, options) : draw(input, options);
  } catch (cause) {
    if (cause instanceof CodecError) throw cause;
    throw new CodecError('invalid-frame', `the ${classOf(input)} cannot be read: ${(cause as Error).message}`, {
      cause,
    });
  }
}

/** For whatever consumes a run of frames: a camera stalls unless its `VideoFrame`s are closed. */
export function closeIfVideoFrame(input: FrameInput): void {
  if (classOf(input) === 'VideoFrame') (input as VideoFrame).close();
}
