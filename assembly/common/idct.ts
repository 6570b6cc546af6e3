// The inverse 8×8 DCT for 8-bit samples: columns, then rows, each as a matrix product on pairs of 16-bit values.
//
// Scaling. A weight is √2·cos((2x+1)uπ/16) × 2^13 (2^13 for u = 0), so the two passes gain 8 × 2^26. The first drops
// 11 bits and the second 18. Some weights are one off the nearest integer: they are what the Loeffler–Ligtenberg–
// Moschytz factorisation multiplies out to at 13 bits, which makes the result equal libjpeg's. It meets IEEE 1180.
//
// Overflow. One output's weights add up to at most 61214 in magnitude, so with any 16-bit input, the rounding and a
// level of up to 255 a sum stays below 2^31. Between the passes values saturate, which no real block comes near.
//
// Layout. A block is 64 coefficients of 16 bits, placed by `idctOffset` so that neither pass has to interleave:
//
//   bytes   0–63   columns 0 2 1 3    one vector each for the row pairs (0,2) (1,3) (4,6) (5,7)
//   bytes  64–127  columns 4 6 5 7    likewise
//
// Every transform leaves the block zeroed, ready for the next coefficients.
import { even32, odd32, zipHigh16, zipHigh32, zipHigh64, zipLow16, zipLow32, zipLow64 } from './simd';

export const BLOCK_BYTES: u32 = 128;

const FIRST_SHIFT = 11;
const SECOND_SHIFT = 18;

// For each of the outputs 0 to 3, the weights of the input pairs (0,2) (1,3) (4,6) (5,7), once for every lane.
// prettier-ignore
const WEIGHTS: usize = memory.data<i16>([
    8192,  10703,   8192,  10703,   8192,  10703,   8192,  10703,
   11363,   9633,  11363,   9633,  11363,   9633,  11363,   9633,
    8192,   4433,   8192,   4433,   8192,   4433,   8192,   4433,
    6437,   2260,   6437,   2260,   6437,   2260,   6437,   2260,

    8192,   4433,   8192,   4433,   8192,   4433,   8192,   4433,
    9633,  -2259,   9633,  -2259,   9633,  -2259,   9633,  -2259,
   -8192, -10704,  -8192, -10704,  -8192, -10704,  -8192, -10704,
  -11362,  -6436, -11362,  -6436, -11362,  -6436, -11362,  -6436,

    8192,  -4433,   8192,  -4433,   8192,  -4433,   8192,  -4433,
    6437, -11362,   6437, -11362,   6437, -11362,   6437, -11362,
   -8192,  10704,  -8192,  10704,  -8192,  10704,  -8192,  10704,
    2261,   9633,   2261,   9633,   2261,   9633,   2261,   9633,

    8192, -10703,   8192, -10703,   8192, -10703,   8192, -10703,
    2260,  -6436,   2260,  -6436,   2260,  -6436,   2260,  -6436,
    8192,  -4433,   8192,  -4433,   8192,  -4433,   8192,  -4433,
    9633, -11363,   9633, -11363,   9633, -11363,   9633, -11363,
], 16);
const FIRST_ROUNDING: usize = memory.data<i32>([1024, 1024, 1024, 1024], 16);
const TRANSPOSE_4X4: usize = memory.data<u8>([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15], 16);
const ALL_BUT_DC: usize = memory.data<i16>([0, -1, -1, -1, -1, -1, -1, -1], 16);

/** Where in a block, in bytes, the coefficient of index `8 × row + column` lies. */
export function idctOffset(index: u32): u32 {
  const row = index >> 3;
  const column = index & 7;
  const vector = (column & 4) | ((row & 4) >> 1) | (row & 1);
  const lane = ((column & 1) << 2) | (column & 2) | ((row & 2) >> 1);
  return 16 * vector + 2 * lane;
}

/** One output's share of the even (`parity` 0) or odd inputs. Unless `dense`, inputs 4 to 7 are zero. */
@inline
function weigh(low: v128, high: v128, output: usize, parity: usize, dense: bool): v128 {
  const weights = WEIGHTS + 64 * output + 16 * parity;
  const sum = i32x4.dot_i16x8_s(low, v128.load(weights));
  return dense ? i32x4.add(sum, i32x4.dot_i16x8_s(high, v128.load(weights, 32))) : sum;
}


@inline
function descalePair(a: v128, b: v128, shift: i32): v128 {
  return i16x8.narrow_i32x4_s(i32x4.shr_s(a, shift), i32x4.shr_s(b, shift));
}

/** Transforms four columns. They come out as pairs of columns: even and odd for rows 0–3, then for rows 4–7. */
@inline
function transformColumns(x02: v128, x13: v128, x46: v128, x57: v128, target: usize, dense: bool): void {
  const rounding = v128.load(FIRST_ROUNDING);
  const even0 = i32x4.add(weigh(x02, x46, 0, 0, dense), rounding);
  const odd0 = weigh(x13, x57, 0, 1, dense);
  const even1 = i32x4.add(weigh(x02, x46, 1, 0, dense), rounding);
  const odd1 = weigh(x13, x57, 1, 1, dense);
  const rows01 = descalePair(i32x4.add(even0, odd0), i32x4.add(even1, odd1), FIRST_SHIFT);
  const rows67 = descalePair(i32x4.sub(even1, odd1), i32x4.sub(even0, odd0), FIRST_SHIFT);
  const even2 = i32x4.add(weigh(x02, x46, 2, 0, dense), rounding);
  const odd2 = weigh(x13, x57, 2, 1, dense);
  const even3 = i32x4.add(weigh(x02, x46, 3, 0, dense), rounding);
  const odd3 = weigh(x13, x57, 3, 1, dense);
  const rows23 = descalePair(i32x4.add(even2, odd2), i32x4.add(even3, odd3), FIRST_SHIFT);
  const rows45 = descalePair(i32x4.sub(even3, odd3), i32x4.sub(even2, odd2), FIRST_SHIFT);
  v128.store(target, even32(rows01, rows23));
  v128.store(target, odd32(rows01, rows23), 16);
  v128.store(target, even32(rows45, rows67), 32);
  v128.store(target, odd32(rows45, rows67), 48);
}

/** Each argument holds two columns of four rows. */
@inline
function storePixels(c01: v128, c23: v128, c45: v128, c67: v128, target: usize, stride: usize): void {
  const transpose = v128.load(TRANSPOSE_4X4);
  const left = i8x16.swizzle(i8x16.narrow_i16x8_u(c01, c23), transpose);
  const right = i8x16.swizzle(i8x16.narrow_i16x8_u(c45, c67), transpose);
  const rows01 = zipLow32(left, right);
  const rows23 = zipHigh32(left, right);
  v128.store64_lane(target, rows01, 0);
  v128.store64_lane(target + stride, rows01, 1);
  v128.store64_lane(target + 2 * stride, rows23, 0);
  v128.store64_lane(target + 3 * stride, rows23, 1);
}


@inline
function storeResidual(c01: v128, c23: v128, c45: v128, c67: v128, target: usize, stride: usize): void {
  const c02 = zipLow16(c01, c23);
  const c13 = zipHigh16(c01, c23);
  const c46 = zipLow16(c45, c67);
  const c57 = zipHigh16(c45, c67);
  const left01 = zipLow16(c02, c13);
  const left23 = zipHigh16(c02, c13);
  const right01 = zipLow16(c46, c57);
  const right23 = zipHigh16(c46, c57);
  v128.store(target, zipLow64(left01, right01));
  v128.store(target + stride, zipHigh64(left01, right01));
  v128.store(target + 2 * stride, zipLow64(left23, right23));
  v128.store(target + 3 * stride, zipHigh64(left23, right23));
}

/** Transforms four rows into pixels (`u8`) or a residual (`i16`). */
@inline
function transformRows<Sample>(source: usize, rounding: v128, target: usize, stride: usize, dense: bool): void {
  const x02 = v128.load(source);
  const x13 = v128.load(source, 16);
  const x46 = dense ? v128.load(source, 64) : x02;
  const x57 = dense ? v128.load(source, 80) : x13;
  const even0 = i32x4.add(weigh(x02, x46, 0, 0, dense), rounding);
  const odd0 = weigh(x13, x57, 0, 1, dense);
  const even1 = i32x4.add(weigh(x02, x46, 1, 0, dense), rounding);
  const odd1 = weigh(x13, x57, 1, 1, dense);
  const c01 = descalePair(i32x4.add(even0, odd0), i32x4.add(even1, odd1), SECOND_SHIFT);
  const c67 = descalePair(i32x4.sub(even1, odd1), i32x4.sub(even0, odd0), SECOND_SHIFT);
  const even2 = i32x4.add(weigh(x02, x46, 2, 0, dense), rounding);
  const odd2 = weigh(x13, x57, 2, 1, dense);
  const even3 = i32x4.add(weigh(x02, x46, 3, 0, dense), rounding);
  const odd3 = weigh(x13, x57, 3, 1, dense);
  const c23 = descalePair(i32x4.add(even2, odd2), i32x4.add(even3, odd3), SECOND_SHIFT);
  const c45 = descalePair(i32x4.sub(even3, odd3), i32x4.sub(even2, odd2), SECOND_SHIFT);
  if (sizeof<Sample>() == 1) storePixels(c01, c23, c45, c67, target, stride);
  else storeResidual(c01, c23, c45, c67, target, stride);
}


@inline
function clearHalf(half: usize): void {
  const zero = i32x4.splat(0);
  v128.store(half, zero);
  v128.store(half, zero, 16);
  v128.store(half, zero, 32);
  v128.store(half, zero, 48);
}


@inline
function fillFlat<Sample>(value: i32, target: usize, stride: usize): void {
  const words = i16x8.splat(<i16>value);
  const bytes = i8x16.narrow_i16x8_u(words, words);
  for (let y = 0; y < 8; y += 2) {
    if (sizeof<Sample>() == 1) {
      v128.store64_lane(target, bytes, 0);
      v128.store64_lane(target + stride, bytes, 0);
    } else {
      v128.store(target, words);
      v128.store(target + stride, words);
    }
    target += 2 * stride;
  }
}


@inline
function scaled(coefficients: v128, steps: usize, vector: usize): v128 {
  return steps ? i16x8.mul(coefficients, v128.load(steps + 16 * vector)) : coefficients;
}

/** Flat blocks, and blocks with nothing outside the first four rows and columns, take short cuts. */
@inline
function transform<Sample>(block: usize, steps: usize, level: i32, target: usize, stride: usize): void {
  const rounding = i32x4.splat((level << SECOND_SHIFT) + (1 << (SECOND_SHIFT - 1)));
  const left02 = scaled(v128.load(block), steps, 0);
  const left13 = scaled(v128.load(block, 16), steps, 1);
  const left46 = v128.load(block, 32);
  const left57 = v128.load(block, 48);
  const right02 = v128.load(block, 64);
  const right13 = v128.load(block, 80);
  const right46 = v128.load(block, 96);
  const right57 = v128.load(block, 112);
  const right = v128.or(v128.or(right02, right13), v128.or(right46, right57));

  if (v128.any_true(v128.or(right, v128.or(left46, left57)))) {
    transformColumns(left02, left13, scaled(left46, steps, 2), scaled(left57, steps, 3), block, true);
    const x02 = scaled(right02, steps, 4);
    const x13 = scaled(right13, steps, 5);
    transformColumns(x02, x13, scaled(right46, steps, 6), scaled(right57, steps, 7), block + 64, true);
    transformRows<Sample>(block, rounding, target, stride, true);
    transformRows<Sample>(block + 32, rounding, target + 4 * stride, stride, true);
    clearHalf(block);
    clearHalf(block + 64);
  } else if (v128.any_true(v128.or(v128.and(left02, v128.load(ALL_BUT_DC)), left13))) {
    transformColumns(left02, left13, left02, left13, block, false);
    transformRows<Sample>(block, rounding, target, stride, false);
    transformRows<Sample>(block + 32, rounding, target + 4 * stride, stride, false);
    clearHalf(block);
  } else {
    const dc = min(max(<i32>i16x8.extract_lane_s(left02, 0), -8192), 8191);
    fillFlat<Sample>(((dc + 4) >> 3) + level, target, stride);
    clearHalf(block);
  }
}

/**
 * Transforms a block, adds `level` and stores it as clamped pixels. Unless `steps` is 0, the coefficients are first
 * multiplied by that table of 16-bit quantiser steps, which is laid out like a block.
 */
export function idctToPixels(block: usize, steps: usize, level: i32, target: usize, stride: usize): void {
  transform<u8>(block, steps, level, target, stride);
}

/** Transforms a block into 64 signed 16-bit differences, row by row. */
export function idctToResidual(block: usize, residual: usize): void {
  transform<i16>(block, 0, 0, residual, 16);
}
