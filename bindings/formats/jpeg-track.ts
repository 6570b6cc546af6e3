// Motion JPEG in a container, as input.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { Warnings } from '../core/warnings.js';
import { readJpegHeader } from '../jpeg/index.js';
import { FrameTimes } from './frame-times.js';
import { decodePicture, infoOf } from './jpeg.js';
import { checkPictureSize } from './picture.js';
import type { Track, TrackPacket } from './track.js';
import type { FrameSource, ReadOptions } from './video.js';

const isDamage = (error: unknown): boolean =>
  error instanceof CodecError && (error.code === 'invalid-data' || error.code === 'truncated');

export async function openJpegTrack(track: Track, { asVideo, onWarning }: ReadOptions): Promise<FrameSource> {
  const packets = track.packets[Symbol.asyncIterator]();
  const times = track.clock && new FrameTimes(track.clock, track.frameRate);
  async function next(): Promise<TrackPacket | undefined> {
    for (let step; !(step = await packets.next()).done;) {
      const timestamp = times?.place(step.value.timestamp ?? 0);
      if (!times || timestamp !== undefined) return { data: step.value.data, timestamp };
    }
    return undefined;
  }
  let first = await next();
  while (first?.data.length === 0) first = await next();
  if (!first) throw new CodecError('truncated', 'it holds no frames');

  const info = infoOf(readJpegHeader(first.data));
  if (track.height !== info.height && Math.abs((track.height ?? 0) - 2 * info.height) <= 1) {
    throw new CodecError('unsupported', 'Motion JPEG with each field as a picture of its own cannot be read yet');
  }
  const warnings = new Warnings(onWarning);
  const warnOnce = (message: string): void => warnings.warn(message);
  const options = { asVideo, onWarning: warnOnce };
  checkPictureSize(info.width, info.height, options);

  const { frameRate, pixelAspect, expectedFrames } = track;
  let last: Frame | undefined;
  return {
    info: { ...info, frameRate, pixelAspect, expectedFrames, hasTimestamps: times !== undefined },
    async read(preferred) {
      const packet = first ?? (await next());
      first = undefined;
      if (!packet) return undefined;
      const { data, timestamp } = packet;
      try {
        if (data.length > 0) last = await decodePicture(data, preferred, options);
      } catch (error) {
        if (!last || !isDamage(error)) throw error;
        warnOnce('a damaged frame was replaced by the one before it');
        return { ...last, timestamp, concealed: 1 };
      }
      return last && { ...last, timestamp };
    },
  };
}
