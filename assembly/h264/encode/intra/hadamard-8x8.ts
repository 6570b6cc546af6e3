// A quarter of the sum of the absolute 8×8 Hadamard coefficients of a difference, which is on the scale of SATD.
//
// The columns are transformed between whole vectors. The rows take two butterflies across lanes of two vectors at
// once, and the last is never computed: |a + b| + |a − b| = 2·max(|a|, |b|). A term is at most 32·255.
import { finishButterflies } from '../../../common/satd';
import { even32, odd32, sumLanes32, zipHigh64, zipLow64 } from '../../../common/simd';
import { lowWords } from '../../../common/splats';
import { TILE_STRIDE } from '../../../common/tile';


@inline
function rowAt(source: usize, prediction: usize, y: usize): v128 {
  return i16x8.sub(v128.load8x8_u(source + y * TILE_STRIDE), v128.load8x8_u(prediction + y * TILE_STRIDE));
}

/** Transforms the rows a + b and a − b. Their terms are in the low word of each 32-bit lane. */
@inline
function finishRows(a: v128, b: v128): v128 {
  const sum = i16x8.add(a, b);
  const difference = i16x8.sub(a, b);
  const left = zipLow64(sum, difference);
  const right = zipHigh64(sum, difference);
  const c = i16x8.add(left, right);
  const d = i16x8.sub(left, right);
  return finishButterflies(even32(c, d), odd32(c, d));
}


@inline
function finishHalf(r0: v128, r1: v128, r2: v128, r3: v128): v128 {
  const sums = finishRows(i16x8.add(r0, r1), i16x8.add(r2, r3));
  return v128.and(i16x8.add(sums, finishRows(i16x8.sub(r0, r1), i16x8.sub(r2, r3))), lowWords());
}

export function hadamardCost8x8(source: usize, prediction: usize): i32 {
  const r0 = rowAt(source, prediction, 0);
  const r1 = rowAt(source, prediction, 1);
  const r2 = rowAt(source, prediction, 2);
  const r3 = rowAt(source, prediction, 3);
  const r4 = rowAt(source, prediction, 4);
  const r5 = rowAt(source, prediction, 5);
  const r6 = rowAt(source, prediction, 6);
  const r7 = rowAt(source, prediction, 7);
  const sums = finishHalf(i16x8.add(r0, r4), i16x8.add(r1, r5), i16x8.add(r2, r6), i16x8.add(r3, r7));
  const differences = finishHalf(i16x8.sub(r0, r4), i16x8.sub(r1, r5), i16x8.sub(r2, r6), i16x8.sub(r3, r7));
  return sumLanes32(i32x4.add(sums, differences)) >> 1;
}
