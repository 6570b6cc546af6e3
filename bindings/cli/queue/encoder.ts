// The queue in the place of an encoder. Reading, tracking and writing stay with `encode`, so they see the whole input.
import { dirname } from 'node:path';
import { framesPerSecond, type VideoInfo } from '../../formats/video.js';
import { checkAddress } from '../../node/queue/connection.js';
import { Dispatcher } from '../../node/queue/dispatcher.js';
import type { Codec, EncoderSetup, FrameEncoder, FrameOptions } from '../codecs/codec.js';
import type { CodecFlags } from '../codecs/flags.js';
import type { EncodeFlags } from '../encode-plan.js';
import { Interruption } from '../interruption.js';
import { usageError } from '../program.js';
import { isStream } from '../targets.js';

/** The encoders' own default GOP, so a join adds no key frame. */
const CHUNK_SECONDS = 10;

export interface ChunkCoding {
  codec: string;
  video: VideoInfo;
  flags: CodecFlags;
}

/** A writer asks for key frames by what it has been given so far, which here depends on the workers' speed. */
export type ChunkOptions = Omit<FrameOptions, 'keyFrame'>;

function chunkFramesOf({ chunk, gop }: EncodeFlags, video: VideoInfo): number {
  const usual = Math.max(2, Math.ceil(CHUNK_SECONDS * framesPerSecond(video)));
  const frames = chunk ?? (gop ? gop * Math.ceil(usual / gop) : usual);
  // H.264 numbers its key frames 1, 0, 1, 0…, and neighbours must differ.
  return gop === 1 ? frames + (frames % 2) : frames;
}

export async function createQueuedEncoder(
  codec: Codec,
  setup: EncoderSetup,
  flags: EncodeFlags & { queue: string },
  release: string,
): Promise<FrameEncoder> {
  const { video, onWarning, isLive } = setup;
  const { queue: address, output = '-' } = flags;
  checkAddress(address);
  if (flags.storage === undefined && isStream(output))
    throw usageError('with --queue, an output that is no file needs --storage');
  // Each worker chooses its own threads. Only the GPU's schedule changes the bytes, so only that is passed on.
  const own = Object.fromEntries(codec.flags.map((key) => [key, flags[key]])) as CodecFlags;
  const schedule = flags.schedule === 'gpu' ? 'gpu' : undefined;
  const coding: ChunkCoding = { codec: codec.name, video, flags: { ...own, schedule } };
  // What the codec would refuse is found here, and not by a worker.
  const local = await codec.createEncoder({ ...setup, flags: { ...own, schedule: undefined, threads: 1 } });
  local.close();

  const stopping = new AbortController();
  const dispatcher = await Dispatcher.open<ChunkCoding, ChunkOptions>({
    ...{ address, release, onWarning, setup: coding, signal: stopping.signal },
    storage: flags.storage ?? dirname(output),
    chunkFrames: chunkFramesOf(flags, video),
  });
  // Ctrl-C ends a live input, and what it gave is still coded. A file can be encoded again, so nobody is waited for.
  const interruption: Interruption = new Interruption(() => {
    if (isLive) return;
    process.exitCode = interruption.exitCode;
    stopping.abort();
  });
  return {
    encode: (frame, { regions, globalMotion }) => dispatcher.encode(frame, { regions, globalMotion }),
    flush: () => dispatcher.flush(),
    close: () => void dispatcher.close().catch((error: Error) => onWarning(error.message)),
    smallTargetStrength: local.smallTargetStrength,
    decoderConfig: local.decoderConfig && (() => dispatcher.decoderConfig as VideoDecoderConfig),
  };
}
