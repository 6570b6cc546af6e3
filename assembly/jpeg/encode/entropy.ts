// Run lengths and Huffman codes of one block (T.81, F.1.2).
import { ZIGZAG } from '../../common/zigzag';
import { BitStack, storeBits } from './bit-stack';
import { AC_COUNTS, DC_CODES, DC_COUNTS, EOB, RUN_BYTES, ZRL } from './huffman';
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

  let next: usize = 1;
  for (; mask; mask &= mask - 1) {
    const place = <usize>ctz(mask);
    const level = <i32>load<i16>(levels + <usize>load<u8>(place, ZIGZAG) * 2);
    let run = place - next;
    next = place + 1;
    for (; run > 15; run -= 16) {
      length = load<u32>(book, ZRL + 4);
      recent = (recent << length) | (<u64>load<u32>(book, ZRL));
      position -= length;
      storeBits(recent, position);
    }
    const entry = book + run * RUN_BYTES + categoryOf(level);
    length = load<u32>(entry, 4);
    recent = (recent << length) | (<u64>(load<u32>(entry) + level));
    position -= length;
    storeBits(recent, position);
  }

  if (next < 64) {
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
