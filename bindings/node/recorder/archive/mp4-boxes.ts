// Finds and replaces boxes in MP4 bytes that are in memory.
import { asciiBytes, joinBytes, viewOf } from '../../../formats/bytes.js';
import { BOX_HEADER_BYTES, parseBoxHeader } from '../../../formats/mp4/boxes.js';

export const TICKS_PER_SECOND = 90_000;
export const SAMPLE_ENTRIES = ['moov', 'trak', 'mdia', 'minf', 'stbl', 'stsd'];

/** The fields that come before the children of these boxes. */
const FIELD_BYTES: Record<string, number | undefined> = { stsd: 8, vp08: 78 };

export function box(type: string, ...contents: Uint8Array[]): Uint8Array {
  const bytes = joinBytes([new Uint8Array(4), asciiBytes(type), ...contents]);
  viewOf(bytes).setUint32(0, bytes.length);
  return bytes;
}

/** The whole boxes that `bytes` starts with, each with its header. */
export function* boxesOf(bytes: Uint8Array): Generator<{ type: string; bytes: Uint8Array }, void> {
  for (let header; (header = parseBoxHeader(bytes)) && header.size <= bytes.length;) {
    yield { type: header.type, bytes: bytes.subarray(0, header.size) };
    bytes = bytes.subarray(header.size);
  }
}

const childrenStart = (type: string): number => BOX_HEADER_BYTES + (FIELD_BYTES[type] ?? 0);

/** A view of what the box at the end of `path` holds. */
export function contentsOf(bytes: Uint8Array, [type, ...path]: string[]): Uint8Array | undefined {
  for (const found of boxesOf(bytes)) {
    if (found.type !== type) continue;
    const contents = found.bytes.subarray(childrenStart(type));
    return path.length > 0 ? contentsOf(contents, path) : contents;
  }
  return undefined;
}

/** A copy in which `replace` has made something else of the box at the end of `path`. */
export function replaceBox(
  bytes: Uint8Array,
  [type, ...path]: string[],
  replace: (old: Uint8Array) => Uint8Array,
): Uint8Array {
  const parts = [...boxesOf(bytes)].map((found) => {
    if (found.type !== type) return found.bytes;
    if (path.length === 0) return replace(found.bytes);
    const start = childrenStart(type);
    return box(
      type,
      found.bytes.subarray(BOX_HEADER_BYTES, start),
      replaceBox(found.bytes.subarray(start), path, replace),
    );
  });
  return joinBytes(parts);
}
