// The elementary stream descriptor of an `mp4v` track (ISO/IEC 14496-14, 5.6). mediabunny hands over such a track's
// samples, but not this, which says what codec they are and holds its headers.
import { asciiText, type RandomAccess, viewOf } from './bytes.js';

const BOX_HEADER_BYTES = 8;
const LARGE_BOX_HEADER_BYTES = 16;
const MAX_DESCRIPTOR_BYTES = 1 << 16;
/** From a track down to its descriptor: each box, and the length of the fields before its contents. */
// prettier-ignore
const DESCRIPTOR_PATH: [string, number][] = [['mdia', 0], ['minf', 0], ['stbl', 0], ['stsd', 8], ['mp4v', 78], ['esds', 4]];

const Tag = { stream: 3, decoder: 4, decoderSpecific: 5 } as const;
/** Object type, stream type, buffer size and two bit rates. */
const DECODER_FIELD_BYTES = 13;

interface Span {
  start: number;
  end: number;
}

export interface StreamDescriptor {
  objectType: number;
  description: Uint8Array | undefined;
}

/** The contents of the boxes of one type. */
async function* boxesIn(file: RandomAccess, { start, end }: Span, type: string): AsyncGenerator<Span, void> {
  while (start + BOX_HEADER_BYTES <= end) {
    const header = await file.read(start, LARGE_BOX_HEADER_BYTES);
    const stated = viewOf(header).getUint32(0);
    const headerBytes = stated === 1 ? LARGE_BOX_HEADER_BYTES : BOX_HEADER_BYTES;
    const size = stated === 1 ? Number(viewOf(header).getBigUint64(BOX_HEADER_BYTES)) : stated || end - start;
    if (size < headerBytes) return;
    if (asciiText(header.subarray(4, 8)) === type)
      yield { start: start + headerBytes, end: Math.min(end, start + size) };
    start += size;
  }
}

async function descend(file: RandomAccess, span: Span, path: [string, number][]): Promise<Span | undefined> {
  for (const [type, fieldBytes] of path) {
    const { value } = await boxesIn(file, span, type).next();
    if (!value) return undefined;
    span = { start: value.start + fieldBytes, end: value.end };
  }
  return span;
}

/** The contents of the descriptor at the start of `bytes`. Its length comes in up to four bytes of seven bits. */
function openDescriptor(bytes: Uint8Array, tag: number): Uint8Array | undefined {
  if (bytes[0] !== tag) return undefined;
  let [offset, length] = [1, 0];
  do length = (length << 7) | (bytes[offset] & 0x7f);
  while (bytes[offset++] & 0x80 && offset <= 4);
  return bytes.subarray(offset, offset + length);
}

function parseDescriptor(bytes: Uint8Array): StreamDescriptor | undefined {
  const stream = openDescriptor(bytes, Tag.stream);
  if (!stream) return undefined;
  // After the stream's number, flags announce a stream it depends on, a URL and a clock.
  const flags = stream[2];
  let offset = flags & 0x80 ? 5 : 3;
  if (flags & 0x40) offset += 1 + stream[offset];
  if (flags & 0x20) offset += 2;
  const decoder = openDescriptor(stream.subarray(offset), Tag.decoder);
  if (!decoder) return undefined;
  return {
    objectType: decoder[0],
    description: openDescriptor(decoder.subarray(DECODER_FIELD_BYTES), Tag.decoderSpecific),
  };
}

export async function readStreamDescriptor(file: RandomAccess, trackId: number): Promise<StreamDescriptor | undefined> {
  const movie = await descend(file, { start: 0, end: file.size }, [['moov', 0]]);
  if (!movie) return undefined;
  for await (const track of boxesIn(file, movie, 'trak')) {
    const header = await descend(file, track, [['tkhd', 0]]);
    const fields = header && (await file.read(header.start, 24));
    // The number follows two times, which version 1 makes twice as long.
    if (!fields || viewOf(fields).getUint32(fields[0] === 1 ? 20 : 12) !== trackId) continue;
    const box = await descend(file, track, DESCRIPTOR_PATH);
    return box && parseDescriptor(await file.read(box.start, Math.min(box.end - box.start, MAX_DESCRIPTOR_BYTES)));
  }
  return undefined;
}
