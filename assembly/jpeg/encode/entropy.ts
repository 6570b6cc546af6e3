// Run lengths and Huffman codes of one block (T.81, F.1.2).
import { ZIGZAG } from '../../common/zigzag';
import { BitStack, storeBits } from './bit-stack';
import { AC_COUNTS, DC_CODES, DC_COUNTS, EOB, RUN_BYTES, THREE_ZRLS, ZRL } from './huffman';
import { categoryOf, sizeOf } from './lookups';

/** A 16-bit code and 15 extra bits for each coefficient. */
export const MAX_BLOCK_BYTES = 64 * 4;

/** `mask` marks the AC levels that are not zero, in zigzag order. */
@inline
export function writeBlock(stack: BitStack, book: usize, levels: usize, mask: u64, dcDifference: i32): void {
  const dcEntry = book + sizeOf(abs(dcDifference)) * 16 + ((dcDifference >> 31) & 8);
  let length = load<u32>(dcEntry, DC_CODES + 4);
  let recent = (stack.recent << length) | (<u64>(load<u32>(dcEntry, DC_CODES) + dcDifference));
  let position = stack.position - length;
  storeBits(recent, position);

  let last: usize = 0;
  // V8 neither rotates loops nor spares an inner one its stack check, so this one is written out.
  if (mask) {
    do {
      const place = <usize>ctz(mask);
      mask &= mask - 1;
      const level = <i32>load<i16>(levels + <usize>load<u8>(place, ZIGZAG) * 2);
      let run = place - last - 1;
      last = place;
      if (run > 15) {
        length = load<u32>(book, ZRL + 4) * <u32>(run >> 4);
        recent = (recent << length) | (load<u64>(book, THREE_ZRLS) & (((<u64>1) << length) - 1));
        position -= length;
        storeBits(recent, position);
        run &= 15;
      }
      const entry = book + run * RUN_BYTES + categoryOf(level);
      length = load<u32>(entry, 4);
      const bits = load<u32>(entry) + <u32>level;
      recent = (recent << length) | bits;
      position -= length;
      storeBits(recent, position);
    } while (mask);
  }

  if (last < 63) {
    length = load<u32>(book, EOB + 4);
    recent = (recent << length) | (<u64>load<u32>(book, EOB));
    position -= length;
    storeBits(recent, position);
  }
  stack.recent = recent;
  stack.position = position;
}


@inline
function add(counter: usize, amount: u32): void {
  store<u32>(counter, load<u32>(counter) + amount);
}

/** Counts the symbols that `writeBlock` would write. */
@inline
export function countBlock(book: usize, levels: usize, mask: u64, dcDifference: i32): void {
  add(book + DC_COUNTS + sizeOf(abs(dcDifference)) * 4, 1);
  const counts = book + AC_COUNTS;
  let next: usize = 1;
  for (; mask; mask &= mask - 1) {
    const place = <usize>ctz(mask);
    const level = <i32>load<i16>(levels + <usize>load<u8>(place, ZIGZAG) * 2);
    const run = place - next;
    next = place + 1;
    if (run > 15) add(counts + ZRL, <u32>(run >> 4));
    add(counts + (run & 15) * RUN_BYTES + categoryOf(level), 1);
  }
  add(counts + EOB, <u32>(next < 64));
}
