// Runs a track through a video decoder, and lays its frames out in time.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { FrameTimes } from './frame-times.js';
import { colorSpaceOf, pixelAspectOf, type Track, type TrackPacket } from './track.js';
import { DEFAULT_FRAME_RATE, type FrameSource, type VideoInfo } from './video.js';

export type TimedFrame = Frame & { timestamp: number };

/** What a codec's decoder must do for a track. Frames come in display order. */
export interface TrackDecoder {
  decode(packet: TrackPacket): TimedFrame[] | Promise<TimedFrame[]>;
  flush(): TimedFrame[] | Promise<TimedFrame[]>;
  /** After a failure: the frames that were decoded before it. */
  abandon(): TimedFrame[] | Promise<TimedFrame[]>;
  /** What the stream says about itself. */
  streamInfo(): Pick<VideoInfo, 'frameRate' | 'pixelAspect' | 'chromaLocation'>;
  /** False while more frames would tell the rate better. */
  knowsFrameRate?(): boolean;
}

class TrackFrames {
  private packets = 0;

  constructor(
    private readonly track: Track,
    private readonly decoder: TrackDecoder,
  ) {}

  /** Only frames of a track with a clock keep a timestamp; commands count the others by the frame rate. */
  async *frames(): AsyncGenerator<Frame, void> {
    const { track } = this;
    const times = track.clock && new FrameTimes(track.clock, track.frameRate);
    for await (const frame of track.hasFixedSlots ? this.inSlots() : this.decoded()) {
      const timestamp = times?.place(frame.timestamp);
      if (times && timestamp === undefined) continue;
      yield { ...frame, timestamp, colorSpace: colorSpaceOf(track, frame.colorSpace) };
    }
  }

  /** Where the track fails, the frames before that still come out first. */
  private async *decoded(): AsyncGenerator<TimedFrame, void> {
    const { track, decoder } = this;
    try {
      for await (const packet of track.packets) {
        this.packets++;
        yield* await decoder.decode(packet);
      }
    } catch (error) {
      yield* await decoder.abandon();
      throw error;
    }
    yield* await decoder.flush();
  }

  /** Repeats a frame for each dropped one, so that the video keeps its length. */
  private async *inSlots(): AsyncGenerator<TimedFrame, void> {
    const [rate, scale] = this.track.frameRate ?? [DEFAULT_FRAME_RATE, 1];
    let last: TimedFrame | undefined;
    let filled = 0;
    for await (const frame of this.decoded()) {
      const slot = Math.min(Math.round((frame.timestamp * rate) / scale / 1e6), this.packets - 1);
      if (!last) filled = slot;
      else for (; filled < slot; filled++) yield last;
      yield (last = frame);
      filled++;
    }
    for (; last && filled < this.packets; filled++) yield last;
  }
}

export async function openTrackFrames(track: Track, decoder: TrackDecoder): Promise<FrameSource> {
  const frames = new TrackFrames(track, decoder).frames();
  const next = async (): Promise<Frame | undefined> => (await frames.next()).value ?? undefined;
  const first = await next();
  if (!first) throw new CodecError('truncated', 'it holds no frame that can be decoded');

  // Each of these waits its turn, even if it is a failure.
  const early: Promise<Frame | undefined>[] = [Promise.resolve(first)];
  while (!track.frameRate && decoder.knowsFrameRate?.() === false) {
    const frame = next();
    early.push(frame);
    if (!(await frame.catch(() => undefined))) break;
  }
  const { format, width, height, colorSpace } = first;
  const { frameRate, pixelAspect, chromaLocation = 'left' } = decoder.streamInfo();
  return {
    info: {
      ...{ format, width, height, colorSpace, bitDepth: 8, chromaLocation },
      frameRate: track.frameRate ?? frameRate,
      pixelAspect: pixelAspectOf(track, pixelAspect),
      expectedFrames: track.expectedFrames,
      hasTimestamps: track.clock !== undefined,
    },
    read: () => early.shift() ?? next(),
  };
}
