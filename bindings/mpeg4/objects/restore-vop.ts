// Makes a standard VOP of a record, by putting its blank macroblocks back.
import { START_CODE_BYTES, StartCode } from '../decode/units.js';
import { VopType } from '../decode/vop-header.js';
import type { ObjectRecord } from './format.js';

/** mcbpc, ac_pred_flag, cbpy, and six DC differences of zero. */
const BLANK_INTRA = 0b1_0_0011_011_011_011_011_11_11;
const BLANK_INTRA_BITS = 22;
/** What `put` takes at once. */
const MOST_BITS = 24;

/** Appends to zeroed bytes, of which it may touch three past the last bit. */
class BitAppender {
  position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  put(value: number, count: number): void {
    const { bytes } = this;
    const at = this.position >>> 3;
    const word = value << (32 - count - (this.position & 7));
    bytes[at] |= word >>> 24;
    bytes[at + 1] = word >>> 16;
    bytes[at + 2] = word >>> 8;
    bytes[at + 3] = word;
    this.position += count;
  }

  putOnes(count: number): void {
    for (; count > MOST_BITS; count -= MOST_BITS) this.put(2 ** MOST_BITS - 1, MOST_BITS);
    this.put((1 << count) - 1, count);
  }

  /** Copies the bits of `source` from `start` up to `end`. */
  copy(source: Uint8Array, start: number, end: number): void {
    for (let count; (count = Math.min(MOST_BITS, end - start)) > 0; start += count) {
      const at = start >>> 3;
      const word = (source[at] << 24) | (source[at + 1] << 16) | (source[at + 2] << 8) | source[at + 3];
      this.put((word << (start & 7)) >>> (32 - count), count);
    }
  }
}

export const isIntraRecord = ({ vop }: ObjectRecord): boolean => vop[START_CODE_BYTES] >> 6 === VopType.I;

/** A record that was cut short gives a VOP that is cut short. */
export function restoreVop(record: ObjectRecord): Uint8Array<ArrayBuffer> {
  const { vop, cuts } = record;
  const isIntra = isIntraRecord(record);
  const blanks = cuts.reduce((sum, count, index) => (index % 2 ? sum : sum + count), 0);
  const bytes = new Uint8Array(vop.length + Math.ceil((blanks * (isIntra ? BLANK_INTRA_BITS : 1)) / 8) + 5);
  bytes.set([0, 0, 1, StartCode.vop]);
  const restored = new BitAppender(bytes);
  // Stuffing is a zero and then ones, all in the last byte.
  const last = vop[vop.length - 1];
  const end = 8 * vop.length - Math.min(8, 32 - Math.clz32(last ^ (last + 1)));

  let position = (restored.position = 8 * START_CODE_BYTES);
  for (let cut = 0; cut < cuts.length && position + cuts[cut + 1] <= end; cut += 2) {
    restored.copy(vop, position, (position += cuts[cut + 1]));
    if (!isIntra) restored.putOnes(cuts[cut]);
    else for (let count = cuts[cut]; count > 0; count--) restored.put(BLANK_INTRA, BLANK_INTRA_BITS);
  }
  restored.copy(vop, position, end);
  restored.put(0, 1);
  restored.putOnes(-restored.position & 7);
  return bytes.subarray(0, restored.position >>> 3);
}
