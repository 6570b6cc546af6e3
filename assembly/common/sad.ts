// Sums of absolute differences between a block of a source tile (rows 16 bytes apart) and a block of a plane.
import { absoluteDifference8, sumLanes16 } from './simd';

/** A block 16 wide; `height` is even and at most 16. */
export function sad16(source: usize, block: usize, stride: usize, height: i32): i32 {
  let sums = i16x8.splat(0);
  for (let y = 0; y < height; y++) {
    sums = i16x8.add(sums, i16x8.extadd_pairwise_i8x16_u(absoluteDifference8(v128.load(source), v128.load(block))));
    source += 16;
    block += stride;
  }
  return sumLanes16(sums);
}
