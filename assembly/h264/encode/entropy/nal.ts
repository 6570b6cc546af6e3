// NAL units in the byte stream format (7.3.1 and Annex B).
import { BitWriter } from '../../../common/bit-writer';

export const enum NalType {
  Slice = 1,
  IdrSlice = 5,
  Supplemental = 6,
  SequenceParameters = 7,
  PictureParameters = 8,
}

/** Copies bytes, with a 3 after every two zeros that a byte below 4 follows. Returns the end; may write 16 past it. */
export function escapeBytes(to: usize, from: usize, end: usize): usize {
  let zeros = 0;
  while (from < end) {
    const bytes = v128.load(from);
    const isZero = i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(0)));
    if (zeros == 0 && !(isZero & (isZero >> 1)) && from + 16 <= end) {
      // A zero in the last place may start a pair, so it is left for the next round.
      const count = 16 - (isZero >> 15);
      v128.store(to, bytes);
      from += count;
      to += count;
      continue;
    }
    const byte = load<u8>(from++);
    if (zeros == 2 && byte < 4) {
      store<u8>(to++, 3);
      zeros = 0;
    }
    store<u8>(to++, byte);
    zeros = byte ? 0 : zeros + 1;
  }
  return to;
}

/** A start code and the NAL unit's header. */
export const NAL_PREFIX_BYTES = 5;

/** Writes the payload from `payload` to `end` as a NAL unit, and returns its end. `importance` is nal_ref_idc. */
export function writeNalUnit(to: usize, type: NalType, importance: i32, payload: usize, end: usize): usize {
  store<u32>(to, bswap<u32>(1));
  store<u8>(to, (importance << 5) | type, 4);
  return escapeBytes(to + NAL_PREFIX_BYTES, payload, end);
}

/** rbsp_trailing_bits. Returns the payload's end. */
export function finishPayload(writer: BitWriter): usize {
  writer.writeFlag(true);
  return writer.finish();
}
