// The forward 8×8 DCT in fixed point: rows, then columns, each as butterflies and 16×16→32-bit dot products.
//
// Samples are from −2048 to 2047; shift narrower ones up, which also keeps their fractions. The result is twice the
// orthonormal DCT (ITU-T T.81, A.3.3), to within 2.
//
// Nothing overflows. The row pass gains at most 8, giving −16384…16380. The column pass's one butterfly doubles that,
// which just fits 16 bits, so its even half takes dot products where the row pass has a second butterfly. Its 32-bit
// sums are the results times 65536, and those lie in −32768…32760.
import { zipHigh32, zipHigh64, zipLow32, zipLow64 } from './simd';

// Ck = √2 cos(kπ/16) × 16384.
const C1: i16 = 22725;
const C2: i16 = 21407;
const C3: i16 = 19266;
const C4: i16 = 16384;
const C5: i16 = 12873;
const C6: i16 = 8867;
const C7: i16 = 4520;

/** The weights of inputs 0, 1, 3 and 2 for each frequency. The other four inputs mirror them. */
// prettier-ignore
const BASIS: usize = memory.data<i16>([
  C4,  C4,  C4,  C4,
  C1,  C3,  C7,  C5,
  C2,  C6, -C2, -C6,
  C3, -C7, -C5, -C1,
  C4, -C4,  C4, -C4,
  C5, -C1,  C3,  C7,
  C6, -C2, -C6,  C2,
  C7, -C5, -C1,  C3,
], 16);

const ROW_SHIFT = 14;
const COLUMN_SHIFT = 16;
/** Halves for rounding. Loaded, because V8 would rebuild a literal at each use. */
const HALVES: usize = memory.data<i32>([1 << (ROW_SHIFT - 1), 1 << (COLUMN_SHIFT - 1)]);

/** Exchanges the two samples in each 32-bit lane. */
@inline
function swapPairs(a: v128): v128 {
  return v128.shuffle<u16>(a, a, 1, 0, 3, 2, 5, 4, 7, 6);
}


@inline
function descale(low: v128, high: v128, half: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(i32x4.add(low, half), shift), i32x4.shr_s(i32x4.add(high, half), shift));
}

/** One frequency of eight lines, from their inputs (0, 1) and (3, 2). `a` is four of the lines, `b` the other four. */
@inline
function project(frequency: usize, a01: v128, a32: v128, b01: v128, b32: v128, half: v128, shift: i32): v128 {
  const outer = v128.load32_splat(BASIS + frequency * 8);
  const inner = v128.load32_splat(BASIS + frequency * 8 + 4);
  const a = i32x4.add(i32x4.dot_i16x8_s(a01, outer), i32x4.dot_i16x8_s(a32, inner));
  const b = i32x4.add(i32x4.dot_i16x8_s(b01, outer), i32x4.dot_i16x8_s(b32, inner));
  return descale(a, b, half, shift);
}

/** The same for an even frequency of the row pass, where a second butterfly has left two inputs. */
@inline
function projectFolded(frequency: usize, a: v128, b: v128, half: v128): v128 {
  const weights = v128.load32_splat(BASIS + frequency * 8);
  return descale(i32x4.dot_i16x8_s(a, weights), i32x4.dot_i16x8_s(b, weights), half, ROW_SHIFT);
}

/**
 * Transforms 16-bit `samples`, whose rows are `stride` bytes apart, into 64 `coefficients` row by row.
 * The two may be the same block.
 *
 * Each pass transposes only pairs of samples, which is what a dot product wants. The row pass takes the rows in the
 * order 0 1 3 2 7 6 4 5, so that the column pass finds every pair facing its mirror image.
 */
export function forwardDct(samples: usize, stride: usize, coefficients: usize): void {
  const row0 = v128.load(samples);
  const row1 = v128.load(samples + stride);
  const row2 = v128.load(samples + stride * 2);
  const row3 = v128.load(samples + stride * 3);
  let left0 = zipLow32(row0, row1);
  let left1 = zipLow32(row3, row2);
  let right0 = zipHigh32(row0, row1);
  let right1 = zipHigh32(row3, row2);
  let x01 = zipLow64(left0, left1);
  let x32 = swapPairs(zipHigh64(left0, left1));
  let x45 = zipLow64(right0, right1);
  let x76 = swapPairs(zipHigh64(right0, right1));
  let aSum01 = i16x8.add(x01, x76);
  let aSum32 = i16x8.add(x32, x45);
  let aDifference01 = i16x8.sub(x01, x76);
  let aDifference32 = i16x8.sub(x32, x45);

  const row4 = v128.load(samples + stride * 4);
  const row5 = v128.load(samples + stride * 5);
  const row6 = v128.load(samples + stride * 6);
  const row7 = v128.load(samples + stride * 7);
  left0 = zipLow32(row7, row6);
  left1 = zipLow32(row4, row5);
  right0 = zipHigh32(row7, row6);
  right1 = zipHigh32(row4, row5);
  x01 = zipLow64(left0, left1);
  x32 = swapPairs(zipHigh64(left0, left1));
  x45 = zipLow64(right0, right1);
  x76 = swapPairs(zipHigh64(right0, right1));
  let bSum01 = i16x8.add(x01, x76);
  let bSum32 = i16x8.add(x32, x45);
  let bDifference01 = i16x8.sub(x01, x76);
  let bDifference32 = i16x8.sub(x32, x45);

  let half = v128.load32_splat(HALVES);
  const aEven = i16x8.add(aSum01, aSum32);
  const bEven = i16x8.add(bSum01, bSum32);
  const aOdd = i16x8.sub(aSum01, aSum32);
  const bOdd = i16x8.sub(bSum01, bSum32);
  const column0 = projectFolded(0, aEven, bEven, half);
  const column4 = projectFolded(4, aEven, bEven, half);
  const column2 = projectFolded(2, aOdd, bOdd, half);
  const column6 = projectFolded(6, aOdd, bOdd, half);
  const column1 = project(1, aDifference01, aDifference32, bDifference01, bDifference32, half, ROW_SHIFT);
  const column3 = project(3, aDifference01, aDifference32, bDifference01, bDifference32, half, ROW_SHIFT);
  const column5 = project(5, aDifference01, aDifference32, bDifference01, bDifference32, half, ROW_SHIFT);
  const column7 = project(7, aDifference01, aDifference32, bDifference01, bDifference32, half, ROW_SHIFT);

  left0 = zipLow32(column0, column1);
  left1 = zipLow32(column2, column3);
  right0 = zipHigh32(column0, column1);
  right1 = zipHigh32(column2, column3);
  x01 = zipLow64(left0, left1);
  x32 = zipHigh64(left0, left1);
  x76 = zipLow64(right0, right1);
  x45 = zipHigh64(right0, right1);
  aSum01 = i16x8.add(x01, x76);
  aSum32 = i16x8.add(x32, x45);
  aDifference01 = i16x8.sub(x01, x76);
  aDifference32 = i16x8.sub(x32, x45);

  left0 = zipLow32(column4, column5);
  left1 = zipLow32(column6, column7);
  right0 = zipHigh32(column4, column5);
  right1 = zipHigh32(column6, column7);
  x01 = zipLow64(left0, left1);
  x32 = zipHigh64(left0, left1);
  x76 = zipLow64(right0, right1);
  x45 = zipHigh64(right0, right1);
  bSum01 = i16x8.add(x01, x76);
  bSum32 = i16x8.add(x32, x45);
  bDifference01 = i16x8.sub(x01, x76);
  bDifference32 = i16x8.sub(x32, x45);

  half = v128.load32_splat(HALVES, 4);
  const shift = COLUMN_SHIFT;
  v128.store(coefficients, project(0, aSum01, aSum32, bSum01, bSum32, half, shift), 0);
  v128.store(coefficients, project(2, aSum01, aSum32, bSum01, bSum32, half, shift), 32);
  v128.store(coefficients, project(4, aSum01, aSum32, bSum01, bSum32, half, shift), 64);
  v128.store(coefficients, project(6, aSum01, aSum32, bSum01, bSum32, half, shift), 96);
  v128.store(coefficients, project(1, aDifference01, aDifference32, bDifference01, bDifference32, half, shift), 16);
  v128.store(coefficients, project(3, aDifference01, aDifference32, bDifference01, bDifference32, half, shift), 48);
  v128.store(coefficients, project(5, aDifference01, aDifference32, bDifference01, bDifference32, half, shift), 80);
  v128.store(coefficients, project(7, aDifference01, aDifference32, bDifference01, bDifference32, half, shift), 112);
}
