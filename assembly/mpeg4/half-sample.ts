// Half-sample motion compensation (7.6.2.1), all in bytes. With r = vop_rounding_type, a sample between two is
// (a + b + 1 − r) >> 1 and one between four is (a + b + c + d + 2 − r) >> 2.
//
// Rounding down is rounding up on inverted samples, so r = 1 inverts on the way in and out.
// Between four, the average of the two rows' averages is at most one too high. For r = 0 it is so when it rounded up
// and either row's average did too; for r = 1, when it rounded up or both rows' did.
import { bytes1 } from '../common/splats';


@inline
function loadRow(source: usize, width: i32): v128 {
  return width == 16 ? v128.load(source) : v128.load64_zero(source);
}


@inline
function storeRow(target: usize, row: v128, width: i32, averages: bool): void {
  const result = averages ? i8x16.avgr_u(row, loadRow(target, width)) : row;
  if (width == 16) v128.store(target, result);
  else v128.store64_lane(target, result, 0);
}

/** `inverter` is all ones to round down, else zero. */
@inline
export function betweenTwo(a: v128, b: v128, inverter: v128): v128 {
  return v128.xor(i8x16.avgr_u(v128.xor(a, inverter), v128.xor(b, inverter)), inverter);
}

/** Each row comes as its rounded-up average, and a value whose low bit says that it was rounded. */
@inline
export function betweenFour(upper: v128, upperOdd: v128, lower: v128, lowerOdd: v128, roundsDown: bool): v128 {
  const odd = v128.xor(upper, lower);
  const excess = roundsDown ? v128.or(odd, v128.and(upperOdd, lowerOdd)) : v128.and(odd, v128.or(upperOdd, lowerOdd));
  return i8x16.sub(i8x16.avgr_u(upper, lower), v128.and(excess, bytes1()));
}


@inline
function predictDiagonal(
  target: usize,
  targetStride: usize,
  source: usize,
  stride: usize,
  rows: i32,
  pixelBytes: usize,
  roundsDown: bool,
  width: i32,
  averages: bool,
): void {
  let left = loadRow(source, width);
  let right = loadRow(source + pixelBytes, width);
  let even = i8x16.avgr_u(left, right);
  let evenOdd = v128.xor(left, right);
  do {
    source += stride;
    left = loadRow(source, width);
    right = loadRow(source + pixelBytes, width);
    const middle = i8x16.avgr_u(left, right);
    const middleOdd = v128.xor(left, right);
    storeRow(target, betweenFour(even, evenOdd, middle, middleOdd, roundsDown), width, averages);
    source += stride;
    left = loadRow(source, width);
    right = loadRow(source + pixelBytes, width);
    even = i8x16.avgr_u(left, right);
    evenOdd = v128.xor(left, right);
    storeRow(target + targetStride, betweenFour(middle, middleOdd, even, evenOdd, roundsDown), width, averages);
    target += 2 * targetStride;
  } while ((rows -= 2));
}


@inline
function predict(
  target: usize,
  targetStride: usize,
  source: usize,
  stride: usize,
  rows: i32,
  pixelBytes: usize,
  phase: i32,
  rounding: i32,
  width: i32,
  averages: bool,
): void {
  if (phase == 0) {
    do {
      storeRow(target, loadRow(source, width), width, averages);
      storeRow(target + targetStride, loadRow(source + stride, width), width, averages);
      source += 2 * stride;
      target += 2 * targetStride;
    } while ((rows -= 2));
  } else if (phase != 3) {
    const inverter = i32x4.splat(-rounding);
    const next = phase == 1 ? pixelBytes : stride;
    do {
      storeRow(target, betweenTwo(loadRow(source, width), loadRow(source + next, width), inverter), width, averages);
      source += stride;
      target += targetStride;
      storeRow(target, betweenTwo(loadRow(source, width), loadRow(source + next, width), inverter), width, averages);
      source += stride;
      target += targetStride;
    } while ((rows -= 2));
  } else if (rounding) {
    predictDiagonal(target, targetStride, source, stride, rows, pixelBytes, true, width, averages);
  } else {
    predictDiagonal(target, targetStride, source, stride, rows, pixelBytes, false, width, averages);
  }
}

/** Which of the four sample positions a vector in half samples points at. */
@inline
export function phaseOf(x: i32, y: i32): i32 {
  return (x & 1) | ((y & 1) << 1);
}

/**
 * Predicts an even number of rows of 16 bytes: luma (`pixelBytes` 1) or interleaved chroma (2). `source` is the whole
 * sample at or before the position, and `rounding` is vop_rounding_type.
 */
export function predict16(
  target: usize,
  targetStride: usize,
  source: usize,
  stride: usize,
  rows: i32,
  pixelBytes: usize,
  phase: i32,
  rounding: i32,
): void {
  predict(target, targetStride, source, stride, rows, pixelBytes, phase, rounding, 16, false);
}

/** Predicts one 8×8 block of a planar picture. */
export function predict8(
  target: usize,
  targetStride: usize,
  source: usize,
  stride: usize,
  phase: i32,
  rounding: i32,
): void {
  predict(target, targetStride, source, stride, 8, 1, phase, rounding, 8, false);
}

/** As `predict16`, but averaged into the target: the second half of a bidirectional prediction (7.6.9.4). */
export function average16(
  target: usize,
  targetStride: usize,
  source: usize,
  stride: usize,
  rows: i32,
  pixelBytes: usize,
  phase: i32,
): void {
  predict(target, targetStride, source, stride, rows, pixelBytes, phase, 0, 16, true);
}

export function average8(target: usize, targetStride: usize, source: usize, stride: usize, phase: i32): void {
  predict(target, targetStride, source, stride, 8, 1, phase, 0, 8, true);
}

/** A component of the chroma vector, from a macroblock's one luma vector: quarters go to the half (Table 7-9). */
@inline
export function chromaVector(luma: i32): i32 {
  return (luma >> 1) | (luma & 1);
}

/** The same from the sum of four luma vectors: sixteenths 3 to 13 go to the half (Table 7-6). */
@inline
export function chromaVectorOfFour(sum: i32): i32 {
  return ((sum + 13) >> 4) + ((sum + 2) >> 4);
}
