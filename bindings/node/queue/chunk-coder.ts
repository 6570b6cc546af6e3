// Codes one chunk with an encoder of its own, so that it starts with a key frame and refers to no other.
import { randomUUID } from 'node:crypto';
import { renameSync } from 'node:fs';
import type { Frame } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { ioError } from '../io-error.js';
import { Retimer } from '../retimer.js';
import * as files from './chunk-files.js';

export interface ChunkEncoder<Options> {
  frameRate: number;
  /** Two key frames may not follow each other across a join. */
  numbersKeyFrames: boolean;
  encode(frame: Frame, options: Options & { keyFrame: boolean }): Promise<Packet[]>;
  flush(): Promise<Packet[]>;
  close(): void;
  decoderConfig?: () => VideoDecoderConfig;
}

export type CreateEncoder<Setup, Options> = (
  chunk: files.ChunkSetup<Setup>,
  onWarning: (message: string) => void,
) => Promise<ChunkEncoder<Options>>;

interface Coded extends files.ChunkResult {
  packets: Packet[];
}

async function code<Setup, Options>(
  path: string,
  create: CreateEncoder<Setup, Options>,
  keyFrameAt = -1,
): Promise<Coded> {
  const records = files.readRecords(path);
  const warnings: string[] = [];
  let encoder: ChunkEncoder<Options> | undefined;
  try {
    const chunk = (await records.next()).value?.fields as files.ChunkSetup<Setup>;
    encoder = await create(chunk, (message) => warnings.push(message));
    const { frameRate, numbersKeyFrames } = encoder;
    const retimer = new Retimer(frameRate);
    const packets: Packet[] = [];
    let count = 0;
    for await (const { fields, bytes } of records) {
      const { frame, options } = fields as files.ChunkFrame<Options>;
      retimer.add(frame.timestamp ?? Math.round(((chunk.firstFrame + count) * 1e6) / frameRate));
      const keyFrame = count++ === keyFrameAt;
      packets.push(
        ...(await encoder.encode({ ...frame, data: bytes, timestamp: undefined }, { ...options, keyFrame })),
      );
    }
    packets.push(...(await encoder.flush()));
    // H.264 tells neighbouring key frames apart by a number (7.4.3), which the next chunk starts afresh. The rare chunk
    // that ends in one is coded again, with it a frame earlier.
    const endsInKeyFrame = packets.at(-1)?.type === 'key' && packets.at(-2)?.type === 'delta';
    if (numbersKeyFrames && endsInKeyFrame && keyFrameAt < 0) return await code(path, create, count - 2);
    return { packets: retimer.apply(packets), warnings, decoderConfig: encoder.decoderConfig?.() };
  } finally {
    encoder?.close();
    await records.return();
  }
}

/** Returns how many frames there were. The result appears whole or not at all, and is the same from any worker. */
export async function codeChunk<Setup, Options>(
  folder: string,
  chunk: number,
  create: CreateEncoder<Setup, Options>,
): Promise<number> {
  const { packets, ...result } = await code(files.framesPath(folder, chunk), create);
  const path = files.packetsPath(folder, chunk);
  const partPath = `${path}.${randomUUID()}`;
  const writer = new files.RecordWriter(partPath);
  try {
    writer.write(result);
    for (const { data, ...fields } of packets) writer.write(fields, data);
  } finally {
    writer.close();
  }
  try {
    renameSync(partPath, path);
  } catch (error) {
    throw ioError(`write ${path}`, error);
  }
  return packets.length;
}
