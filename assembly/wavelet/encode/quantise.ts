// Coefficients to sign and magnitude, in place. Counts are rounded up to four; both kernels return the `or` of all
// the magnitudes. Magnitudes stay below 2³⁰: 17 bits of sample, 8 of gain, 1 for the step and 4 of region boost.
import { MAGNITUDE_MASK } from '../significant';
import { orLanes } from './import';

/** The magnitude is ⌊|coefficient| · weight⌋. */
export function quantiseFloats(row: usize, count: u32, weight: f32): u32 {
  const weights = f32x4.splat(weight);
  const mask = i32x4.splat(MAGNITUDE_MASK);
  let all = i32x4.splat(0);
  for (const end = row + 4 * count; row < end; row += 16) {
    const coefficients = v128.load(row);
    const magnitudes = i32x4.trunc_sat_f32x4_s(f32x4.mul(v128.and(coefficients, mask), weights));
    v128.store(row, v128.or(magnitudes, v128.andnot(coefficients, mask)));
    all = v128.or(all, magnitudes);
  }
  return orLanes(all);
}

/** The magnitude is |coefficient| · 2^floor. */
export function quantiseIntegers(row: usize, count: u32, floor: i32): u32 {
  const mask = i32x4.splat(MAGNITUDE_MASK);
  let all = i32x4.splat(0);
  for (const end = row + 4 * count; row < end; row += 16) {
    const coefficients = v128.load(row);
    const magnitudes = i32x4.shl(i32x4.abs(coefficients), floor);
    v128.store(row, v128.or(magnitudes, v128.andnot(coefficients, mask)));
    all = v128.or(all, magnitudes);
  }
  return orLanes(all);
}
