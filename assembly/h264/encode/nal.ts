// NAL units in the byte stream format (7.3.1 and Annex B).
import { BitWriter } from '../../common/bit-writer';

export const enum NalType {
  Slice = 1,
  IdrSlice = 5,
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

/** Ends the payload that `writer` began at `payload`, writes it to `to` as a NAL unit, and returns the end. */
export function writeNalUnit(to: usize, type: NalType, writer: BitWriter, payload: usize): usize {
  const nalRefIdc = type == NalType.Slice ? 2 : 3;
  writer.writeFlag(true); // rbsp_stop_one_bit
  store<u32>(to, bswap<u32>(1));
  store<u8>(to, (nalRefIdc << 5) | type, 4);
  return escapeBytes(to + 5, payload, writer.finish());
}
