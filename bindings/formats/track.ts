// What a container hands over, and the decoder that each codec goes to.
import type { ColorSpace } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import { UnitSplitter } from '../core/start-code-units.js';
import type { ByteReader } from './bytes.js';
import type { FrameSource, Orientation, Ratio, ReadOptions } from './video.js';

const MAX_HELD_BYTES = 16 << 20;

export interface TrackPacket {
  /** Empty for a dropped frame. */
  data: Uint8Array;
  /** In microseconds. */
  timestamp?: number;
  isKey?: boolean;
}

/** How a container that times each frame keeps its times. */
export interface TrackClock {
  /** How far rounding may have moved a time, in microseconds. */
  tolerance: number;
  /** From a packet's time to the time at which it is shown; undefined for one that is edited out. */
  edit?(timestamp: number): number | undefined;
  /** It may be reset in mid-stream, so a long leap is no pause. */
  mayLeap?: boolean;
}

/** The video of a file, still compressed. What the container does not say is missing. */
export interface Track {
  /** For messages, such as `AVI`. */
  container: string;
  /** `h264`, `mpeg4`, `jpeg`, or for any other codec its name as it reads in a sentence. */
  codec: string;
  width?: number;
  height?: number;
  frameRate?: Ratio;
  pixelAspect?: Ratio;
  colorSpace?: ColorSpace;
  orientation?: Orientation;
  expectedFrames?: number;
  /** The codec's headers, where the container keeps them apart. */
  description?: Uint8Array;
  clock?: TrackClock;
  /** Every packet lasts one frame, so the frame before stands in for any that gives none. */
  hasFixedSlots?: boolean;
  hasAudio?: boolean;
  /** In decoding order. It throws where the file breaks off. A packet's bytes are valid until the next. */
  packets: AsyncIterable<TrackPacket>;
  close?(): void;
}

/** Shows packets to `wantsMore` until it has seen enough, and then gives all of them. A failure waits its turn. */
export async function lookAhead(
  packets: Track['packets'],
  wantsMore: (packet: TrackPacket) => boolean,
): Promise<Track['packets']> {
  const source = packets[Symbol.asyncIterator]();
  const held: TrackPacket[] = [];
  let failure: Error | undefined;
  try {
    for (let bytes = 0, next; bytes < MAX_HELD_BYTES && !(next = await source.next()).done;) {
      held.push({ ...next.value, data: new Uint8Array(next.value.data) });
      bytes += next.value.data.length;
      if (!wantsMore(next.value)) break;
    }
  } catch (error) {
    failure = error as Error;
  }
  return (async function* () {
    for (let packet; (packet = held.shift());) yield packet;
    if (failure) throw failure;
    yield* { [Symbol.asyncIterator]: () => source };
  })();
}

async function* readUnits(reader: ByteReader): AsyncGenerator<TrackPacket, void> {
  const splitter = new UnitSplitter();
  for await (const chunk of reader.chunks()) {
    for (const data of splitter.push(chunk)) yield { data };
  }
  yield { data: splitter.take() };
}

/** A stream of start codes with no container. */
export function readBareStream(reader: ByteReader, codec: 'h264' | 'mpeg4'): Track {
  return { container: 'bare', codec, packets: readUnits(reader) };
}

async function openDecoder(track: Track, options: ReadOptions): Promise<FrameSource> {
  if (track.codec === 'h264') return (await import('./h264-track.js')).openH264Track(track, options);
  if (track.codec === 'mpeg4') return (await import('./mpeg4-track.js')).openMpeg4Track(track, options);
  if (track.codec === 'jpeg') return (await import('./jpeg-track.js')).openJpegTrack(track, options);
  throw new CodecError('unsupported', `${track.codec} in ${track.container} cannot be read yet`);
}

export async function openTrack(track: Track, options: ReadOptions): Promise<FrameSource> {
  try {
    const source = await openDecoder(track, options);
    if (track.hasAudio) options.onWarning(`the audio in the ${track.container} file is dropped`);
    return {
      ...source,
      info: { ...source.info, codec: track.codec, orientation: track.orientation },
      close: track.close,
    };
  } catch (error) {
    track.close?.();
    throw error;
  }
}

/** A container may keep the aspect as a width in whole pixels, so the stream's own ratio is the finer where they agree. */
export function pixelAspectOf({ pixelAspect, width = 1, height = 1 }: Track, inStream?: Ratio): Ratio | undefined {
  if (!pixelAspect || !inStream) return pixelAspect ?? inStream;
  const quotient = (pixelAspect[0] * inStream[1]) / (pixelAspect[1] * inStream[0]);
  return Math.abs(quotient - 1) * Math.min(width, height) < 1 ? inStream : pixelAspect;
}

/** The container fills in what the stream leaves out. A stream that says nothing reads as limited range. */
export function colorSpaceOf({ colorSpace }: Track, inStream?: ColorSpace): ColorSpace | undefined {
  if (!colorSpace) return inStream;
  return { ...colorSpace, ...inStream, ...(colorSpace.fullRange && { fullRange: true }) };
}
