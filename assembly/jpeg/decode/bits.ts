// JPEG's side of common/bit-reader.ts: a restart interval is copied backwards without its stuffed zeros, so nothing in
// the inner loops looks for markers or for the end.
import { positionBelow, REVERSE_BYTES } from '../../common/bit-reader';

/** Zeros after an interval's last byte: more than the 64 × 31 bits that one block can take, and a window. */
export const READ_SLACK: usize = 272;

/** What a block decoder returns in place of a position when the bits make no sense. It lies past every end. */
export const BAD_POSITION: u32 = 0;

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
  const reverse = v128.load(REVERSE_BYTES);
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
