// MPEG-4 Part 2 as input.
import { StreamDecoder } from '../mpeg4/decode/stream-decoder.js';
import { FRAMES_FOR_RATE, Mpeg4Survey } from './mpeg4-survey.js';
import { openTrackFrames } from './track-frames.js';
import type { Track } from './track.js';
import type { FrameSource, ReadOptions } from './video.js';

export async function openMpeg4Track(track: Track, { onWarning, object }: ReadOptions): Promise<FrameSource> {
  const decoder = await StreamDecoder.create({ onWarning, object, alwaysReorders: true });
  const survey = new Mpeg4Survey(track.description);
  if (track.description) decoder.describe(track.description);
  const knowsFrameRate = (): boolean => survey.frames >= FRAMES_FOR_RATE;
  return openTrackFrames(track, {
    decode({ data, timestamp }) {
      if (!knowsFrameRate()) survey.add(data);
      return decoder.decodePacket(data, timestamp);
    },
    flush: () => decoder.flush(),
    abandon: () => decoder.abandon(),
    streamInfo: () => survey,
    knowsFrameRate,
  });
}
