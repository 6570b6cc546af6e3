// Reading entropy-coded bits. A restart interval is first copied without its stuffed zeros and *backwards*, so that a
// plain little-endian load gives the next bits in order: WebAssembly has no byte swap. The reader's whole state is then
// one number, a bit address that counts down, and nothing in the inner loops looks for markers or for the end.

/** Zeros after an interval's last byte: more than the 64 × 31 bits that one block can take, and a window. */
export const READ_SLACK: usize = 272;

/** What a block decoder returns in place of a position when the bits make no sense. It lies past every end. */
export const BAD_POSITION: u32 = 0;

const REVERSE: usize = memory.data<u8>([15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0], 16);

/** The position of the first bit of the byte below `address`. */
@inline
export function positionBelow(address: usize): u32 {
  return 8 * <u32>(address - 8) + 7;
}

/** At least 57 bits from `position` on, the first in the top bit. */
@inline
export function windowAt(position: u32): u64 {
  return load<u64>(position >> 3) << u64(~position & 7);
}

/** Where `unstuff` stopped. */
@unmanaged
export class Interval {
  /** The 0xFF just before the code of the marker that ends the interval. */
  marker: usize;
  /** The reader's position once it has taken every bit. */
  end: u32;
}

/** Copies the bytes from `source` up to the next marker, which must exist, downward from `top` (T.81, B.1.1.5). */
export function unstuff(source: usize, top: usize, interval: Interval): void {
  const reverse = v128.load(REVERSE);
  const allOnes = i8x16.splat(-1);
  let target = top;
  while (true) {
    const bytes = v128.load(source);
    v128.store(target - 16, i8x16.swizzle(bytes, reverse));
    const found = i8x16.bitmask(i8x16.eq(bytes, allOnes));
    if (!found) {
      source += 16;
      target -= 16;
      continue;
    }
    source += ctz(found);
    target -= ctz(found);
    while (load<u8>(source, 1) == 0xff) source++;
    if (load<u8>(source, 1)) break;
    source += 2;
    target--;
  }
  for (let offset: usize = 16; offset <= READ_SLACK; offset += 16) v128.store(target - offset, i8x16.splat(0));
  interval.marker = source;
  interval.end = positionBelow(target);
}
