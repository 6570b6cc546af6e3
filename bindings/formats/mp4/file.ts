// An MP4 as a source of bytes. A pipe is streamed if its index comes first, and otherwise has to be held whole.
import type { Source } from 'mediabunny';
import { type ByteReader, heldFile, type RandomAccess } from '../bytes.js';
import { fileSource, pipeSource } from '../demuxer.js';
import { MAX_BOX_HEADER_BYTES, parseBoxHeader } from './boxes.js';

/** Only a few small boxes come before an index that is at the front. */
const MAX_INDEX_OFFSET = 4096;
const MAX_PIPED_INDEX_BYTES = 256 << 20;
/** Anything else that runs past the end is more likely a camera's trailer than a box. */
const SAMPLE_BOXES = ['mdat', 'moof'];

export interface Mp4File {
  /** It reaches at least to the end of the movie box. */
  head: RandomAccess;
  source: Source;
  isPiped: boolean;
  /** Of a pipe, this is known only once its samples have been read. */
  isCutOff: () => Promise<boolean>;
}

/** Where the movie box ends, if it comes before the samples. */
async function frontIndexEnd(reader: ByteReader): Promise<number | undefined> {
  for (let at = 0, box; at < MAX_INDEX_OFFSET; at += box.size) {
    box = parseBoxHeader((await reader.peek(at + MAX_BOX_HEADER_BYTES)).subarray(at));
    if (!box || box.type === 'mdat') break;
    if (box.type === 'moov') return box.size < MAX_PIPED_INDEX_BYTES ? at + box.size : undefined;
  }
  return undefined;
}

async function endsInsideSamples(file: RandomAccess): Promise<boolean> {
  for (let at = 0, box; (box = parseBoxHeader(await file.read(at, MAX_BOX_HEADER_BYTES))); at += box.size) {
    if (at + box.size > file.size) return box.size < Infinity && SAMPLE_BOXES.includes(box.type);
  }
  return false;
}

function openPipe(reader: ByteReader, head: Uint8Array<ArrayBuffer>): Mp4File {
  let isCutOff = false;
  async function* chunks(): AsyncGenerator<Uint8Array, void> {
    yield head;
    for (let box; (box = parseBoxHeader(await reader.peek(MAX_BOX_HEADER_BYTES)));) {
      const end = reader.position + box.size;
      yield* reader.chunks(box.size);
      isCutOff ||= reader.position < end && end < Infinity && SAMPLE_BOXES.includes(box.type);
    }
  }
  return { head: heldFile(head), source: pipeSource(chunks()), isPiped: true, isCutOff: async () => isCutOff };
}

export async function openMp4File(reader: ByteReader): Promise<Mp4File> {
  const indexEnd = reader.isSeekable ? undefined : await frontIndexEnd(reader);
  if (indexEnd !== undefined) return openPipe(reader, await reader.readUpTo(indexEnd));
  const file = await reader.randomAccess();
  return { head: file, source: fileSource(file), isPiped: false, isCutOff: () => endsInsideSamples(file) };
}
