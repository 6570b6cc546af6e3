// MPEG-4's inverse 8×8 DCT, for encoding and decoding: rows, then columns, as matrix products on 16-bit pairs.
//
// The standard only bounds the transform's error (IEEE 1180), so two different ones drift apart along a GOP. This one
// rounds as FFmpeg's default does, which makes or plays most streams: with it there is no drift at all.
// JPEG's (common/idct.ts) has to round as libjpeg does, and takes columns first.
//
// Scaling. A weight is √2·cos((2x+1)uπ/16) × 2^14, with 16383 for 2^14, so the two passes gain 8 × 2^28. The first
// drops 11 bits and the second 20. A row with only its first coefficient is multiplied by exactly 8.
//
// Overflow. One output's weights add up to 122424 in magnitude, so the first pass is safe for coefficients of 12 bits.
// The second wraps only where the result would lie beyond ±2048, which no picture's residual does.
//
// Layout. A block is 64 coefficients of 16 bits, placed by `idctOffset` so that neither pass has to interleave:
//
//   bytes   0–63   rows 0 2 1 3    one vector each for the column pairs (0,2) (1,3) (4,6) (5,7)
//   bytes  64–127  rows 4 6 5 7    likewise
//
// Every transform leaves the block zeroed, ready for the next coefficients.
import { idctOffset as columnsFirstOffset } from '../common/idct';
import { even32, odd32 } from '../common/simd';

export const BLOCK_BYTES: u32 = 128;

const ROW_SHIFT = 11;
const COLUMN_SHIFT = 20;
const DC_WEIGHT = 16383;

// For each of the outputs 0 to 3, the weights of the input pairs (0,2) (1,3) (4,6) (5,7), once for every lane.
// prettier-ignore
const WEIGHTS: usize = memory.data<i16>([
   16383,  21407,  16383,  21407,  16383,  21407,  16383,  21407,
   22725,  19266,  22725,  19266,  22725,  19266,  22725,  19266,
   16383,   8867,  16383,   8867,  16383,   8867,  16383,   8867,
   12873,   4520,  12873,   4520,  12873,   4520,  12873,   4520,

   16383,   8867,  16383,   8867,  16383,   8867,  16383,   8867,
   19266,  -4520,  19266,  -4520,  19266,  -4520,  19266,  -4520,
  -16383, -21407, -16383, -21407, -16383, -21407, -16383, -21407,
  -22725, -12873, -22725, -12873, -22725, -12873, -22725, -12873,

   16383,  -8867,  16383,  -8867,  16383,  -8867,  16383,  -8867,
   12873, -22725,  12873, -22725,  12873, -22725,  12873, -22725,
  -16383,  21407, -16383,  21407, -16383,  21407, -16383,  21407,
    4520,  19266,   4520,  19266,   4520,  19266,   4520,  19266,

   16383, -21407,  16383, -21407,  16383, -21407,  16383, -21407,
    4520, -12873,   4520, -12873,   4520, -12873,   4520, -12873,
   16383,  -8867,  16383,  -8867,  16383,  -8867,  16383,  -8867,
   19266, -22725,  19266, -22725,  19266, -22725,  19266, -22725,
], 16);
const ROW_ROUNDING: usize = memory.data<i32>([1024, 1024, 1024, 1024], 16);
/** 32 × `DC_WEIGHT`: nearly a half. */
const COLUMN_ROUNDING: usize = memory.data<i32>([524256, 524256, 524256, 524256], 16);
const ALL_BUT_DC: usize = memory.data<i16>([0, -1, -1, -1, -1, -1, -1, -1], 16);

const enum Output {
  Put,
  Add,
  Residual,
}

/** Where in a block, in bytes, the coefficient of index `8 × row + column` lies. */
@inline
export function idctOffset(index: u32): u32 {
  return columnsFirstOffset(((index & 7) << 3) | (index >> 3));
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

/** Transforms four rows in place. They come out as pairs of rows: even and odd for columns 0–3, then for 4–7. */
@inline
function transformRows(half: usize, dense: bool): void {
  const x02 = v128.load(half);
  const x13 = v128.load(half, 16);
  const x46 = dense ? v128.load(half, 32) : x13;
  const x57 = dense ? v128.load(half, 48) : x13;
  const lowOthers = v128.or(i32x4.shr_u(x02, 16), x13);
  const isFlat = i32x4.eq(dense ? v128.or(lowOthers, v128.or(x46, x57)) : lowOthers, i32x4.splat(0));
  // Adding a flat row's coefficient once more makes its weight 2^14.
  const rounding = i32x4.add(v128.load(ROW_ROUNDING), v128.and(isFlat, i32x4.shr_s(i32x4.shl(x02, 16), 16)));
  const even0 = i32x4.add(weigh(x02, x46, 0, 0, dense), rounding);
  const odd0 = weigh(x13, x57, 0, 1, dense);
  const even1 = i32x4.add(weigh(x02, x46, 1, 0, dense), rounding);
  const odd1 = weigh(x13, x57, 1, 1, dense);
  const columns01 = descalePair(i32x4.add(even0, odd0), i32x4.add(even1, odd1), ROW_SHIFT);
  const columns67 = descalePair(i32x4.sub(even1, odd1), i32x4.sub(even0, odd0), ROW_SHIFT);
  const even2 = i32x4.add(weigh(x02, x46, 2, 0, dense), rounding);
  const odd2 = weigh(x13, x57, 2, 1, dense);
  const even3 = i32x4.add(weigh(x02, x46, 3, 0, dense), rounding);
  const odd3 = weigh(x13, x57, 3, 1, dense);
  const columns23 = descalePair(i32x4.add(even2, odd2), i32x4.add(even3, odd3), ROW_SHIFT);
  const columns45 = descalePair(i32x4.sub(even3, odd3), i32x4.sub(even2, odd2), ROW_SHIFT);
  v128.store(half, even32(columns01, columns23));
  v128.store(half, odd32(columns01, columns23), 16);
  v128.store(half, even32(columns45, columns67), 32);
  v128.store(half, odd32(columns45, columns67), 48);
}


@inline
function storeTwoRows(first: usize, firstRow: v128, second: usize, secondRow: v128, output: Output): void {
  if (output == Output.Residual) {
    v128.store(first, firstRow);
    v128.store(second, secondRow);
    return;
  }
  if (output == Output.Add) {
    firstRow = i16x8.add(firstRow, v128.load8x8_u(first));
    secondRow = i16x8.add(secondRow, v128.load8x8_u(second));
  }
  const pixels = i8x16.narrow_i16x8_u(firstRow, secondRow);
  v128.store64_lane(first, pixels, 0);
  v128.store64_lane(second, pixels, 1);
}

/** Rows `y` and 7 − `y` of the result, which share their products. */
@inline
function transformColumns(block: usize, y: usize, target: usize, stride: usize, output: Output, dense: bool): void {
  const rounding = v128.load(COLUMN_ROUNDING);
  const leftEven = i32x4.add(weigh(v128.load(block), v128.load(block, 64), y, 0, dense), rounding);
  const leftOdd = weigh(v128.load(block, 16), v128.load(block, 80), y, 1, dense);
  const rightEven = i32x4.add(weigh(v128.load(block, 32), v128.load(block, 96), y, 0, dense), rounding);
  const rightOdd = weigh(v128.load(block, 48), v128.load(block, 112), y, 1, dense);
  const upper = descalePair(i32x4.add(leftEven, leftOdd), i32x4.add(rightEven, rightOdd), COLUMN_SHIFT);
  const lower = descalePair(i32x4.sub(leftEven, leftOdd), i32x4.sub(rightEven, rightOdd), COLUMN_SHIFT);
  storeTwoRows(target + y * stride, upper, target + (7 - y) * stride, lower, output);
}


@inline
function transformAll(block: usize, target: usize, stride: usize, output: Output, dense: bool): void {
  transformRows(block, dense);
  if (dense) transformRows(block + 64, dense);
  transformColumns(block, 0, target, stride, output, dense);
  transformColumns(block, 1, target, stride, output, dense);
  transformColumns(block, 2, target, stride, output, dense);
  transformColumns(block, 3, target, stride, output, dense);
  clearHalf(block);
  if (dense) clearHalf(block + 64);
}


@inline
function clearHalf(half: usize): void {
  const zero = i32x4.splat(0);
  v128.store(half, zero);
  v128.store(half, zero, 16);
  v128.store(half, zero, 32);
  v128.store(half, zero, 48);
}

/** Flat blocks, and blocks with nothing outside the first four rows and columns, take short cuts. */
@inline
function transform(block: usize, target: usize, stride: usize, output: Output): void {
  const right = v128.or(v128.load(block, 32), v128.load(block, 48));
  const lowerLeft = v128.or(v128.load(block, 64), v128.load(block, 80));
  const lowerRight = v128.or(v128.load(block, 96), v128.load(block, 112));
  if (v128.any_true(v128.or(right, v128.or(lowerLeft, lowerRight)))) {
    transformAll(block, target, stride, output, true);
  } else if (v128.any_true(v128.or(v128.and(v128.load(block), v128.load(ALL_BUT_DC)), v128.load(block, 16)))) {
    transformAll(block, target, stride, output, false);
  } else {
    const value = (DC_WEIGHT * (8 * <i32>load<i16>(block) + 32)) >> COLUMN_SHIFT;
    const row = i16x8.splat(<i16>value);
    for (let y = 0; y < 8; y += 2, target += 2 * stride) storeTwoRows(target, row, target + stride, row, output);
    store<i16>(block, 0);
  }
}

/** Transforms an intra block into clamped pixels. */
export function idctPut(block: usize, target: usize, stride: usize): void {
  transform(block, target, stride, Output.Put);
}

/** Transforms an inter block and adds it to the prediction at `target`. */
export function idctAdd(block: usize, target: usize, stride: usize): void {
  transform(block, target, stride, Output.Add);
}

/** Transforms a block into 64 signed 16-bit differences, row by row. */
export function idctToResidual(block: usize, residual: usize): void {
  transform(block, residual, 16, Output.Residual);
}
