// Half-sample compensation of a macroblock's two chroma blocks at once: Cb in the low half of a vector, Cr in the high.
import { loadHalves } from '../../common/simd';
import { betweenFour, betweenTwo } from '../half-sample';


@inline
function storeRows(cb: usize, toCr: usize, rows: v128, averages: bool): void {
  const result = averages ? i8x16.avgr_u(rows, loadHalves(cb, cb + toCr)) : rows;
  v128.store64_lane(cb, result, 0);
  v128.store64_lane(cb + toCr, result, 1);
}


@inline
function predictDiagonal(
  target: usize,
  targetToCr: usize,
  targetStride: usize,
  source: usize,
  toCr: usize,
  stride: usize,
  roundsDown: bool,
  averages: bool,
): void {
  let left = loadHalves(source, source + toCr);
  let right = loadHalves(source + 1, source + toCr + 1);
  let upper = i8x16.avgr_u(left, right);
  let upperOdd = v128.xor(left, right);
  for (let row = 0; row < 8; row++, target += targetStride) {
    source += stride;
    left = loadHalves(source, source + toCr);
    right = loadHalves(source + 1, source + toCr + 1);
    const lower = i8x16.avgr_u(left, right);
    const lowerOdd = v128.xor(left, right);
    storeRows(target, targetToCr, betweenFour(upper, upperOdd, lower, lowerOdd, roundsDown), averages);
    upper = lower;
    upperOdd = lowerOdd;
  }
}


@inline
function predict(
  target: usize,
  targetToCr: usize,
  targetStride: usize,
  source: usize,
  toCr: usize,
  stride: usize,
  phase: i32,
  rounding: i32,
  averages: bool,
): void {
  if (phase != 3) {
    // A whole sample is the average of itself and itself, which saves a branch that is hard to foresee.
    const next: usize = (phase & 1) + (phase >> 1) * stride;
    const inverter = i32x4.splat(-rounding);
    for (let row = 0; row < 8; row++, source += stride, target += targetStride) {
      const second = loadHalves(source + next, source + next + toCr);
      storeRows(target, targetToCr, betweenTwo(loadHalves(source, source + toCr), second, inverter), averages);
    }
  } else if (rounding) predictDiagonal(target, targetToCr, targetStride, source, toCr, stride, true, averages);
  else predictDiagonal(target, targetToCr, targetStride, source, toCr, stride, false, averages);
}

/** `target` and `source` are Cb's; Cr lies `targetToCr` and `toCr` bytes on. The rest is as for `predict16`. */
export function predictChromaPair(
  target: usize,
  targetToCr: usize,
  targetStride: usize,
  source: usize,
  toCr: usize,
  stride: usize,
  phase: i32,
  rounding: i32,
  averages: bool,
): void {
  if (averages) predict(target, targetToCr, targetStride, source, toCr, stride, phase, 0, true);
  else predict(target, targetToCr, targetStride, source, toCr, stride, phase, rounding, false);
}
