// Motion JPEG in a container, as input.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { readJpegHeader } from '../jpeg/index.js';
import { decodePicture, infoOf } from './jpeg.js';
import { checkPictureSize } from './picture.js';
import type { Track } from './track.js';
import type { FrameSource, ReadOptions } from './video.js';

const isDamage = (error: unknown): boolean =>
  error instanceof CodecError && (error.code === 'invalid-data' || error.code === 'truncated');

export async function openJpegTrack(track: Track, { asVideo, onWarning }: ReadOptions): Promise<FrameSource> {
  const packets = track.packets[Symbol.asyncIterator]();
  const next = async (): Promise<Uint8Array | undefined> => (await packets.next()).value?.data;
  let first = await next();
  while (first?.length === 0) first = await next();
  if (!first) throw new CodecError('truncated', 'it holds no frames');

  const info = infoOf(readJpegHeader(first));
  if (track.height !== info.height && Math.abs((track.height ?? 0) - 2 * info.height) <= 1) {
    throw new CodecError('unsupported', 'Motion JPEG with each field as a picture of its own cannot be read yet');
  }
  const warned = new Set<string>();
  const warnOnce = (message: string): void => {
    if (!warned.has(message)) onWarning(message);
    warned.add(message);
  };
  const options = { asVideo, onWarning: warnOnce };
  checkPictureSize(info.width, info.height, options);

  const { frameRate, pixelAspect, expectedFrames } = track;
  let last: Frame | undefined;
  return {
    info: { ...info, frameRate, pixelAspect, expectedFrames },
    async read(preferred) {
      const file = first ?? (await next());
      first = undefined;
      if (!file) return undefined;
      try {
        if (file.length > 0) last = await decodePicture(file, preferred, options);
      } catch (error) {
        if (!last || !isDamage(error)) throw error;
        warnOnce('a damaged frame was replaced by the one before it');
      }
      return last;
    },
  };
}
