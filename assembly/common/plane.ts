// Reference planes. They have borders because motion vectors may point outside, where the edge samples repeat.
import { words255 } from './splats';

/** Bytes of border left and right of a plane. */
export const BORDER: usize = 32;

/** Repeats the first and last pixel (of one byte, or two for interleaved chroma) of each row across the border. */
export function padSides(row: usize, stride: usize, width: usize, rows: i32, pixelBytes: i32): void {
  for (; rows > 0; rows--, row += stride) {
    const end = row + width;
    const first = pixelBytes == 1 ? v128.load8_splat(row) : v128.load16_splat(row);
    const last = pixelBytes == 1 ? v128.load8_splat(end - 1) : v128.load16_splat(end - 2);
    v128.store(row - BORDER, first);
    v128.store(row - BORDER, first, 16);
    v128.store(end, last);
    v128.store(end, last, 16);
  }
}

/** Copies `bytes` bytes at `row` to the next `count` rows; a negative `step` goes up. */
export function repeatRow(row: usize, step: isize, bytes: usize, count: i32): void {
  for (let to = row + step; count > 0; count--, to += step) memory.copy(to, row, bytes);
}

/** Separates `count` interleaved Cb, Cr pairs. */
export function splitChroma(cb: usize, cr: usize, pairs: usize, count: usize): void {
  let x: usize = 0;
  for (; x + 8 <= count; x += 8) {
    const both = v128.load(pairs + 2 * x);
    const apart = i8x16.narrow_i16x8_u(v128.and(both, words255()), i16x8.shr_u(both, 8));
    v128.store64_lane(cb + x, apart, 0);
    v128.store64_lane(cr + x, apart, 1);
  }
  for (; x < count; x++) {
    store<u8>(cb + x, load<u8>(pairs + 2 * x));
    store<u8>(cr + x, load<u8>(pairs + 2 * x, 1));
  }
}
