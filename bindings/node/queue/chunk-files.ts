// A chunk on the shared storage. Both files are records of JSON and bytes, and last only as long as the job:
//
//   N.frames    setup, then a record for each frame       written by `encode`
//   N.packets   result, then a record for each packet     written by a worker
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import type { Packet } from '../../core/packet.js';
import { ByteReader, viewOf } from '../../formats/bytes.js';
import { openInputFile } from '../input-file.js';
import { ioError } from '../io-error.js';

export const FOLDER_PREFIX = '.fieldcodec-queue-';
const LENGTHS_BYTES = 8;
const NO_BYTES = new Uint8Array(0);

/** `Setup` and `Options` are the encoder's own business. */
export interface ChunkSetup<Setup> {
  setup: Setup;
  firstFrame: number;
}

export interface ChunkFrame<Options> {
  frame: Omit<Frame, 'data'>;
  options: Options;
}

export interface ChunkResult {
  decoderConfig: VideoDecoderConfig | undefined;
  warnings: string[];
}

export type ChunkPacket = Omit<Packet, 'data'>;

export const framesPath = (folder: string, chunk: number): string => join(folder, `${chunk}.frames`);
export const packetsPath = (folder: string, chunk: number): string => join(folder, `${chunk}.packets`);

export class RecordWriter {
  private descriptor: number | undefined;

  constructor(private readonly path: string) {}

  write(fields: object, bytes: Uint8Array = NO_BYTES): void {
    const head = Buffer.from(' '.repeat(LENGTHS_BYTES) + JSON.stringify(fields));
    head.writeUInt32BE(head.length - LENGTHS_BYTES, 0);
    head.writeUInt32BE(bytes.length, 4);
    try {
      this.descriptor ??= openSync(this.path, 'w');
      for (const part of [head, bytes]) writeFileSync(this.descriptor, part);
    } catch (error) {
      throw ioError(`write ${this.path}`, error);
    }
  }

  /** A network file system may report a failed write only now. */
  close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    try {
      if (descriptor !== undefined) closeSync(descriptor);
    } catch (error) {
      throw ioError(`write ${this.path}`, error);
    }
  }
}

/** A record's bytes are valid until the next. */
export async function* readRecords(path: string): AsyncGenerator<{ fields: unknown; bytes: Uint8Array }, void> {
  const file = await openInputFile(path).catch((error: CodecError) => {
    throw ioError(`read ${path}`, error.cause);
  });
  const reader = new ByteReader(file);
  let buffer = NO_BYTES;
  async function take(length: number): Promise<Uint8Array> {
    if (reader.position + length > (file.size ?? 0)) throw new CodecError('io', `${path} is cut off`);
    if (buffer.length < length) buffer = new Uint8Array(length);
    return buffer.subarray(0, await reader.read(buffer.subarray(0, length)));
  }
  try {
    while (reader.position !== file.size) {
      const lengths = viewOf(await take(LENGTHS_BYTES));
      const [textBytes, dataBytes] = [lengths.getUint32(0), lengths.getUint32(4)];
      const fields: unknown = JSON.parse(new TextDecoder().decode(await take(textBytes)));
      yield { fields, bytes: await take(dataBytes) };
    }
  } finally {
    file.close();
  }
}
