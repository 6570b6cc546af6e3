// Finds the boxes of an MP4 file that mediabunny does not hand over.
import { asciiText, type RandomAccess, viewOf } from '../bytes.js';

export const BOX_HEADER_BYTES = 8;
export const MAX_BOX_HEADER_BYTES = 16;
const MAX_READ_BYTES = 1 << 16;

export interface Span {
  start: number;
  end: number;
}

/** The boxes to go down through. A number is the length of a box's fields before its contents. */
export type BoxPath = (string | [type: string, fieldBytes: number])[];

/** `size` counts the header, and is infinite for a box that runs to the end of the file. */
export function parseBoxHeader(bytes: Uint8Array): { type: string; size: number; headerBytes: number } | undefined {
  if (bytes.length < BOX_HEADER_BYTES) return undefined;
  const stated = viewOf(bytes).getUint32(0);
  const headerBytes = stated === 1 ? MAX_BOX_HEADER_BYTES : BOX_HEADER_BYTES;
  if (bytes.length < headerBytes) return undefined;
  const size = stated === 1 ? Number(viewOf(bytes).getBigUint64(BOX_HEADER_BYTES)) : stated || Infinity;
  return size < headerBytes ? undefined : { type: asciiText(bytes.subarray(4, 8)), size, headerBytes };
}

/** The contents of the boxes of one type. */
async function* boxesIn(file: RandomAccess, { start, end }: Span, type: string): AsyncGenerator<Span, void> {
  for (let box; start < end && (box = parseBoxHeader(await file.read(start, MAX_BOX_HEADER_BYTES)));) {
    if (box.type === type) yield { start: start + box.headerBytes, end: Math.min(end, start + box.size) };
    start += box.size;
  }
}

export async function findBox(file: RandomAccess, span: Span, path: BoxPath): Promise<Span | undefined> {
  for (const step of path) {
    const [type, fieldBytes] = typeof step === 'string' ? [step, 0] : step;
    const { value } = await boxesIn(file, span, type).next();
    if (!value) return undefined;
    span = { start: value.start + fieldBytes, end: value.end };
  }
  return span;
}

export async function readBox(file: RandomAccess, span: Span, path: BoxPath): Promise<Uint8Array | undefined> {
  const box = await findBox(file, span, path);
  return box && file.read(box.start, Math.min(box.end - box.start, MAX_READ_BYTES));
}

/** The field after the two dates of a header box: a track's number, or the movie's timescale. */
export async function readFieldAfterDates(file: RandomAccess, span: Span, type: string): Promise<number | undefined> {
  const fields = await readBox(file, span, [type]);
  // Version 1 makes the dates twice as long.
  return fields && viewOf(fields).getUint32(fields[0] === 1 ? 20 : 12);
}

export async function findTrackBox(file: RandomAccess, movie: Span, trackId: number): Promise<Span | undefined> {
  for await (const track of boxesIn(file, movie, 'trak')) {
    if ((await readFieldAfterDates(file, track, 'tkhd')) === trackId) return track;
  }
  return undefined;
}
