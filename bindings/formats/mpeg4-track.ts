// MPEG-4 Part 2 as input: from a container's track, or from a bare stream.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import type { TimedFrame } from '../mpeg4/decode/frame-queue.js';
import { StreamDecoder } from '../mpeg4/decode/stream-decoder.js';
import { UnitSplitter } from '../mpeg4/decode/units.js';
import type { ByteReader } from './bytes.js';
import { FRAMES_FOR_RATE, Mpeg4Survey } from './mpeg4-survey.js';
import type { Track, TrackPacket } from './track.js';
import { DEFAULT_FRAME_RATE, type FrameSource, type ReadOptions } from './video.js';

async function* readUnits(reader: ByteReader): AsyncGenerator<TrackPacket, void> {
  const splitter = new UnitSplitter();
  for await (const chunk of reader.chunks()) {
    for (const data of splitter.push(chunk)) yield { data };
  }
  yield { data: splitter.take() };
}

export const readM4v = (reader: ByteReader): Track => ({
  container: 'M4V',
  codec: 'mpeg4',
  packets: readUnits(reader),
});

class TrackDecoder {
  readonly survey = new Mpeg4Survey();
  private packets = 0;

  constructor(
    private readonly track: Track,
    private readonly decoder: StreamDecoder,
  ) {}

  /** Where the track fails, the frames before that still come out first. */
  async *frames(): AsyncGenerator<TimedFrame, void> {
    const { track, decoder, survey } = this;
    if (track.description) {
      survey.add(track.description);
      decoder.describe(track.description);
    }
    try {
      for await (const { data, timestamp } of track.packets) {
        this.packets++;
        if (survey.frames < FRAMES_FOR_RATE) survey.add(data);
        yield* decoder.decodePacket(data, timestamp);
      }
    } catch (error) {
      yield* decoder.abandon();
      throw error;
    }
    yield* decoder.flush();
  }

  /** Repeats a frame for each dropped one, so that the video keeps its length. */
  async *framesInSlots(): AsyncGenerator<TimedFrame, void> {
    const [rate, scale] = this.track.frameRate ?? [DEFAULT_FRAME_RATE, 1];
    let last: TimedFrame | undefined;
    let filled = 0;
    for await (const frame of this.frames()) {
      const slot = Math.min(Math.round((frame.timestamp * rate) / scale / 1e6), this.packets - 1);
      if (!last) filled = slot;
      else for (; filled < slot; filled++) yield last;
      yield (last = frame);
      filled++;
    }
    for (; last && filled < this.packets; filled++) yield last;
  }

  /** Frames before time zero are there only for an edited MP4's first frame to be predicted from. */
  async *framesFromZero(): AsyncGenerator<TimedFrame, void> {
    for await (const frame of this.frames()) if (frame.timestamp >= 0) yield frame;
  }
}

export async function openMpeg4Track(track: Track, { onWarning }: ReadOptions): Promise<FrameSource> {
  const decoder = new TrackDecoder(track, await StreamDecoder.create({ onWarning, alwaysReorders: true }));
  const { survey } = decoder;
  const frames = track.hasFixedSlots ? decoder.framesInSlots() : decoder.framesFromZero();
  const next = async (): Promise<Frame | undefined> => (await frames.next()).value ?? undefined;
  const first = await next();
  if (!first) throw new CodecError('truncated', 'it holds no frame that can be decoded');

  // Each of these waits its turn, even if it is a failure.
  const early: Promise<Frame | undefined>[] = [Promise.resolve(first)];
  while (!track.frameRate && survey.frames < FRAMES_FOR_RATE) {
    const frame = next();
    early.push(frame);
    if (!(await frame.catch(() => undefined))) break;
  }
  const { format, width, height, colorSpace } = first;
  return {
    info: {
      ...{ format, width, height, colorSpace, bitDepth: 8, chromaLocation: 'left' as const },
      frameRate: track.frameRate ?? survey.frameRate,
      pixelAspect: track.pixelAspect ?? survey.layer?.pixelAspect,
      expectedFrames: track.expectedFrames,
    },
    async read() {
      const frame = await (early.shift() ?? next());
      // Commands count time by the frame rate, which --fps may replace.
      return frame && { ...frame, timestamp: undefined };
    },
  };
}
