// Changes to the movie box that the muxer has written. It has one track, and its sizes fit 32 bits.
import { hasAscii, joinBytes, viewOf } from '../bytes.js';
import { BOX_HEADER_BYTES } from './boxes.js';

const SAMPLE_TABLE = ['trak', 'mdia', 'minf', 'stbl'];
/** After the version, the flags and the number of entries. */
const FIRST_ENTRY = BOX_HEADER_BYTES + 8;
const UNIT_RATE = 1 << 16;

/** A view of the box at the end of `path`, with its header; empty if there is none. */
export function findChild(parent: Uint8Array, ...[type, ...rest]: string[]): Uint8Array {
  for (let offset = BOX_HEADER_BYTES, size; offset < parent.length; offset += size) {
    size = viewOf(parent).getUint32(offset);
    if (!hasAscii(parent, type, offset + 4)) continue;
    const child = parent.subarray(offset, offset + size);
    return rest.length > 0 ? findChild(child, ...rest) : child;
  }
  return new Uint8Array();
}

function editBox(duration: bigint, mediaTime: number): Uint8Array {
  const box = new Uint8Array(2 * BOX_HEADER_BYTES + 28);
  const view = viewOf(box);
  ['edts', 'elst'].forEach((type, depth) => {
    view.setUint32(depth * BOX_HEADER_BYTES, box.length - depth * BOX_HEADER_BYTES);
    box.set(new TextEncoder().encode(type), depth * BOX_HEADER_BYTES + 4);
  });
  const entry = BOX_HEADER_BYTES + FIRST_ENTRY;
  view.setUint8(2 * BOX_HEADER_BYTES, 1); // version
  view.setUint32(entry - 4, 1); // entry_count
  view.setBigUint64(entry, duration);
  view.setBigInt64(entry + 8, BigInt(mediaTime));
  view.setUint32(entry + 16, UNIT_RATE);
  return box;
}

/**
 * The muxer gives B frames negative composition offsets, which old players do not know and FFmpeg misjudges in a short
 * file. This makes them positive, and takes the delay off again with an edit list (ISO/IEC 14496-12 8.6.6).
 * Undefined if there is nothing to change.
 */
export function withPositiveOffsets(original: Uint8Array): Uint8Array | undefined {
  const movie = original.slice();
  const offsets = viewOf(findChild(movie, ...SAMPLE_TABLE, 'ctts'));
  let delay = 0;
  for (let at = FIRST_ENTRY + 4; at < offsets.byteLength; at += 8) delay = Math.max(delay, -offsets.getInt32(at));
  if (delay === 0 || findChild(movie, 'trak', 'edts').length > 0) return undefined;

  offsets.setUint8(BOX_HEADER_BYTES, 0); // version
  for (let at = FIRST_ENTRY + 4; at < offsets.byteLength; at += 8) offsets.setUint32(at, offsets.getInt32(at) + delay);
  const shift = findChild(movie, ...SAMPLE_TABLE, 'cslg');
  if (shift.length > 0) shift.set(new TextEncoder().encode('free'), 4);

  const header = findChild(movie, 'trak', 'tkhd');
  const isLong = header[BOX_HEADER_BYTES] === 1;
  const edit = editBox(isLong ? viewOf(header).getBigUint64(36) : BigInt(viewOf(header).getUint32(28)), delay);
  for (const box of [findChild(movie, 'trak'), movie]) viewOf(box).setUint32(0, box.length + edit.length);
  const split = header.byteOffset + header.length;
  return joinBytes([movie.subarray(0, split), edit, movie.subarray(split)]);
}
