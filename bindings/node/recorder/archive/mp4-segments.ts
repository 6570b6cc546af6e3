// Segments of fragmented MP4 (ISO/IEC 14496-12, 8.8):   ftyp moov   moof mdat   moof mdat …
import { asciiText, hasAscii, viewOf } from '../../../formats/bytes.js';
import { type Container, flawOf, type Segment, type StoredGop } from './container.js';
import { boxesOf, contentsOf, replaceBox, SAMPLE_ENTRIES, TICKS_PER_SECOND } from './mp4-boxes.js';

const SECONDS_FROM_1904_TO_1970 = 2_082_844_800;
/** Offsets in a visual sample entry, and in the `esds` box that mp4-mux.ts writes. */
const ENTRY = { width: 32, height: 34, children: 86 };
const OBJECT_TYPE_AT = 11;

const commentFor = (stem: string): string => `fieldcodec segment ${stem}`;
const toMicroseconds = (ticks: number): number => (ticks * 1e6) / TICKS_PER_SECOND;

/** The fields of a box in a fragment, from its version and flags on. */
function fieldsOf(fragment: Uint8Array, ...path: string[]): DataView {
  return viewOf(contentsOf(fragment, ['moof', ...path]) ?? new Uint8Array(0));
}

/** Each flag that is set stands for a field of four bytes. */
const fieldBytes = (flags: number, ...masks: number[]): number => 4 * masks.filter((mask) => flags & mask).length;

/** Throws a `RangeError` if a box is missing or too short. */
function readFragment(bytes: Uint8Array): StoredGop {
  const [defaults, start, run] = ['tfhd', 'tfdt', 'trun'].map((type) => fieldsOf(bytes, 'traf', type));
  const [flags, frames] = [run.getUint32(0), run.getUint32(4)];
  let ticks = 0;
  if (flags & 0x100) {
    const [first, step] = [8 + fieldBytes(flags, 1, 4), fieldBytes(flags, 0x100, 0x200, 0x400, 0x800)];
    for (let frame = 0; frame < frames; frame++) ticks += run.getUint32(first + frame * step);
  } else {
    ticks = frames * defaults.getUint32(8 + fieldBytes(defaults.getUint32(0), 2));
  }
  // `place` will write the sequence number.
  fieldsOf(bytes, 'mfhd').getUint32(4);
  return { time: toMicroseconds(Number(start.getBigUint64(4))), duration: toMicroseconds(ticks), frames, bytes };
}

/** From the sample entry. In `mp4v`, the object type tells MPEG-4 Part 2 from JPEG. */
function describe(header: Uint8Array): Pick<Segment, 'coding' | 'size'> | undefined {
  const entry = contentsOf(header, SAMPLE_ENTRIES);
  if (!entry || entry.length < ENTRY.children) return undefined;
  const objectType = contentsOf(entry.subarray(ENTRY.children), ['esds'])?.[OBJECT_TYPE_AT];
  const size = [ENTRY.width, ENTRY.height].map((at) => viewOf(entry).getUint16(at)).join('×');
  return { coding: `${asciiText(entry.subarray(4, 8))} ${objectType}`, size };
}

function read(bytes: Uint8Array): Segment {
  const boxes = [...boxesOf(bytes)];
  const segment: Segment = { header: bytes.subarray(0, 0), coding: '', gops: [], soundBytes: 0 };
  let index = 0;
  for (; index + 1 < boxes.length; index += 2) {
    const [first, second] = [boxes[index], boxes[index + 1]];
    if (first.type + second.type !== (index === 0 ? 'ftypmoov' : 'moofmdat')) break;
    const pair = bytes.subarray(segment.soundBytes, segment.soundBytes + first.bytes.length + second.bytes.length);
    if (index === 0) {
      const description = describe(pair);
      if (!description) break;
      Object.assign(segment, { header: pair, ...description });
    } else {
      try {
        segment.gops.push(readFragment(pair));
      } catch {
        break;
      }
    }
    segment.soundBytes += pair.length;
  }
  const rest = bytes.subarray(segment.soundBytes);
  const startsWell = rest.length < 8 || hasAscii(rest, index === 0 ? 'ftyp' : 'moof', 4);
  return { ...segment, flaw: flawOf(rest, startsWell && index + 1 >= boxes.length) };
}

function place(fragment: Uint8Array, time: number, index: number): Uint8Array {
  fieldsOf(fragment, 'mfhd').setUint32(4, index + 1);
  fieldsOf(fragment, 'traf', 'tfdt').setBigUint64(4, BigInt(Math.round((time * TICKS_PER_SECOND) / 1e6)));
  return fragment;
}

function exportHeader(header: Uint8Array, start: number): Uint8Array {
  // Without the comment, the quota never takes an exported file for a segment.
  const bare = replaceBox(header, ['moov', 'udta'], () => new Uint8Array(0));
  const seconds = Math.floor(start / 1e6) + SECONDS_FROM_1904_TO_1970;
  for (const path of [['mvhd'], ['trak', 'tkhd'], ['trak', 'mdia', 'mdhd']]) {
    const fields = contentsOf(bare, ['moov', ...path]);
    if (fields?.[0] === 1) viewOf(fields).setBigUint64(4, BigInt(seconds));
    else if (fields) viewOf(fields).setUint32(4, seconds);
  }
  return bare;
}

export const mp4Segments: Container = {
  async write(gop, { stem, start, index }) {
    // Loading the muxer would be much of the time of a short export.
    const { muxGop } = await import('./mp4-mux.js');
    const { header, body } = await muxGop(gop, commentFor(stem));
    return { header, body: place(body, gop.time - start, index) };
  },
  read,
  isSegment: (head, stem) => Buffer.from(head).includes(commentFor(stem)),
  exportHeader,
  move: ({ bytes }, time, index) => place(bytes, time, index),
};
