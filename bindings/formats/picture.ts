// What the readers and writers of picture files share.
import { CodecError } from '../core/errors.js';
import { bitDepthOf, type Frame } from '../core/frame.js';
import { checkVideoSize } from '../core/limits.js';
import { viewOf } from './bytes.js';
import { packedBytes } from './raw.js';
import type { FrameSource, ReadOptions, SourceFrame } from './video.js';

export const MAX_PICTURE_PIXELS = 2 ** 27;

export type Samples = Uint8Array | Uint16Array;

/** To be called before anything is allocated for the picture. */
export function checkPictureSize(width: number, height: number, { asVideo }: ReadOptions): void {
  if (!(width > 0 && height > 0)) throw new CodecError('invalid-data', `the picture's size is ${width}×${height}`);
  if (asVideo) checkVideoSize(width, height);
  if (width * height <= MAX_PICTURE_PIXELS) return;
  throw new CodecError(
    'limit-exceeded',
    `the size ${width}×${height} is past the limit of ${MAX_PICTURE_PIXELS} pixels`,
  );
}

export const allocateSamples = (count: number, peak: number): Samples =>
  peak > 0xff ? new Uint16Array(count) : new Uint8Array(count);

/** The first `wanted` samples of each pixel. */
export function keepChannels(samples: Samples, channels: number, wanted: number): Samples {
  if (channels === wanted) return samples;
  const kept = allocateSamples((samples.length / channels) * wanted, samples instanceof Uint16Array ? 0xffff : 0xff);
  for (let channel = 0; channel < wanted; channel++) {
    for (let from = channel, to = channel; to < kept.length; from += channels, to += wanted) kept[to] = samples[from];
  }
  return kept;
}

/** In place. */
export function rescale(samples: Samples, peak: number, newPeak: number): void {
  if (peak === newPeak) return;
  for (let index = 0; index < samples.length; index++) samples[index] = (samples[index] * newPeak) / peak + 0.5;
}

/**
 * A frame of 1 or 3 samples a pixel that reach `peak`, in the least depth of 8 or more that holds them. They are
 * stretched to fill that depth, except deep grey: that is sensor counts.
 */
export function pictureFrame(width: number, height: number, data: Samples, peak: number): SourceFrame {
  const bitDepth = Math.max(8, 32 - Math.clz32(peak));
  const format = data.length > width * height ? 'RGB' : bitDepth > 8 ? 'GRAY16' : 'GRAY8';
  const depthPeak = (1 << bitDepth) - 1;
  if (format === 'GRAY16' && peak < depthPeak) return { format, width, height, bitDepth, data, peak };
  rescale(data, peak, depthPeak);
  return { format, width, height, bitDepth, data };
}

/** Reads the first picture at once, since it tells the shape. */
export async function pictureSource(pictures: AsyncGenerator<Frame, void>): Promise<FrameSource> {
  const next = async (): Promise<Frame | undefined> => (await pictures.next()).value ?? undefined;
  let first = await next();
  if (!first) throw new CodecError('invalid-data', 'it holds no picture');
  const { format, width, height } = first;
  return {
    info: { format, width, height, bitDepth: bitDepthOf(first) },
    async read() {
      const frame = first ?? (await next());
      first = undefined;
      return frame;
    },
  };
}

/** A copy of a frame's samples, with no gaps. */
export function copySamples(frame: Frame): Samples {
  const bytes = new Uint8Array(packedBytes(frame));
  return bitDepthOf(frame) > 8 ? new Uint16Array(bytes.buffer) : bytes;
}

/** Turns 16-bit samples from little-endian to big-endian or back, in place, and returns their bytes. */
export function swapBytes(samples: Samples): Uint8Array {
  const bytes = new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength);
  if (samples instanceof Uint8Array) return bytes;
  const view = viewOf(bytes);
  for (let index = 0; index < samples.length; index++) samples[index] = view.getUint16(2 * index);
  return bytes;
}

/** Makes a library's failure ours. */
export function damagedFile(format: string, cause: unknown): CodecError {
  if (cause instanceof CodecError) return cause;
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new CodecError('invalid-data', `the ${format} file is damaged: ${reason}`, { cause });
}
