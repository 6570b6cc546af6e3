// Row kernels that bring any other input to 12-bit samples centred on zero. All work in whole vectors, so they may
// read and write up to seven samples past `count`.
import { zipHigh16, zipLow16 } from '../../common/simd';
import { ROUNDER, roundToIntegers } from './quantise';

export const LEAST_SAMPLE: i16 = -2048;


@inline
function clampSamples(samples: v128, least: v128, greatest: v128): v128 {
  return i16x8.min_s(i16x8.max_s(samples, least), greatest);
}

/** sample = (value − black) × gain + base, for bytes `step` apart. `gain` is below 128. */
export function scaleBytes(
  source: usize,
  step: usize,
  target: usize,
  count: usize,
  black: i32,
  gain: f32,
  base: i32,
  greatest: i32,
): void {
  // A difference of ±255 still fits when shifted up by 7, which leaves the gain 8 bits of fraction.
  const factors = i16x8.splat(<i16>nearest(gain * 256));
  const blacks = i16x8.splat(<i16>black);
  const bases = i16x8.splat(<i16>base);
  const floor = i16x8.splat(LEAST_SAMPLE);
  const ceiling = i16x8.splat(<i16>greatest);
  for (const end = target + count * 2; target < end; target += 16, source += step * 8) {
    let values: v128;
    if (step == 1) values = v128.load8x8_u(source);
    else if (step == 2) values = i16x8.shr_u(i16x8.shl(v128.load(source), 8), 8);
    else values = gather<u8>(source, step);
    const scaled = i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(values, blacks), 7), factors);
    v128.store(target, clampSamples(i16x8.add(scaled, bases), floor, ceiling));
  }
}


@inline
function gather<T>(source: usize, step: usize): v128 {
  let values = i16x8.splat(<i16>load<T>(source));
  values = i16x8.replace_lane(values, 1, <i16>load<T>(source + step));
  values = i16x8.replace_lane(values, 2, <i16>load<T>(source + step * 2));
  values = i16x8.replace_lane(values, 3, <i16>load<T>(source + step * 3));
  values = i16x8.replace_lane(values, 4, <i16>load<T>(source + step * 4));
  values = i16x8.replace_lane(values, 5, <i16>load<T>(source + step * 5));
  values = i16x8.replace_lane(values, 6, <i16>load<T>(source + step * 6));
  return i16x8.replace_lane(values, 7, <i16>load<T>(source + step * 7));
}

/** The same for 16-bit values. `gain` is at most 32, which keeps the products where `roundToIntegers` is exact. */
export function scaleWords(
  source: usize,
  step: usize,
  target: usize,
  count: usize,
  black: i32,
  gain: f32,
  base: i32,
  greatest: i32,
): void {
  const rounder = v128.load32_splat(ROUNDER);
  const gains = f32x4.splat(gain);
  const blacks = i32x4.splat(black);
  const bases = i16x8.splat(<i16>base);
  const floor = i16x8.splat(LEAST_SAMPLE);
  const ceiling = i16x8.splat(<i16>greatest);
  for (const end = target + count * 2; target < end; target += 16, source += step * 8) {
    const values = step == 2 ? v128.load(source) : gather<u16>(source, step);
    const low = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(i32x4.extend_low_i16x8_u(values), blacks)), gains);
    const high = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(i32x4.extend_high_i16x8_u(values), blacks)), gains);
    const scaled = i16x8.narrow_i32x4_s(roundToIntegers(low, rounder), roundToIntegers(high, rounder));
    v128.store(target, clampSamples(i16x8.add_sat_s(scaled, bases), floor, ceiling));
  }
}

/** The least of `count` 16-bit values in the low half of the result, the greatest in the high half. Exact in `count`. */
export function findRange(source: usize, count: usize): u32 {
  let lows = v128.load16_splat(source);
  let highs = lows;
  const end = source + count * 2;
  for (; source + 16 <= end; source += 16) {
    const values = v128.load(source);
    lows = i16x8.min_u(lows, values);
    highs = i16x8.max_u(highs, values);
  }
  for (; source < end; source += 2) {
    lows = i16x8.min_u(lows, v128.load16_splat(source));
    highs = i16x8.max_u(highs, v128.load16_splat(source));
  }
  for (let turn = 0; turn < 7; turn++) {
    lows = i16x8.min_u(lows, v128.shuffle<u16>(lows, lows, 1, 2, 3, 4, 5, 6, 7, 0));
    highs = i16x8.max_u(highs, v128.shuffle<u16>(highs, highs, 1, 2, 3, 4, 5, 6, 7, 0));
  }
  return (<u32>i16x8.extract_lane_u(lows, 0)) | ((<u32>i16x8.extract_lane_u(highs, 0)) << 16);
}

/** A weighted sum of Cb and Cr, given as interleaved pairs. Weights are × 2¹⁴ and below 2. */
@inline
function weigh(lowPairs: v128, highPairs: v128, weights: v128, half: v128): v128 {
  const low = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(lowPairs, weights), half), 14);
  return i16x8.narrow_i32x4_s(low, i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(highPairs, weights), half), 14));
}

/**
 * Changes the colour matrix of `count` chroma samples in place, and of the luma that they cover. `matrix` holds three
 * pairs of weights of (Cb, Cr): what luma gains, the new Cb and the new Cr. With `fromGbr` the planes hold green,
 * blue and red, and the weights apply to the differences from green.
 */
export function changeMatrix(
  luma: usize,
  lumaStride: usize,
  cb: usize,
  cr: usize,
  count: usize,
  shiftX: i32,
  shiftY: i32,
  matrix: usize,
  fromGbr: bool,
  greatest: i32,
): void {
  const lumaWeights = v128.load32_splat(matrix);
  const cbWeights = v128.load32_splat(matrix, 4);
  const crWeights = v128.load32_splat(matrix, 8);
  const half = i32x4.splat(1 << 13);
  const floor = i16x8.splat(LEAST_SAMPLE);
  const ceiling = i16x8.splat(<i16>greatest);
  for (let at: usize = 0; at < count * 2; at += 16) {
    const greens = fromGbr ? v128.load(luma + at) : i16x8.splat(0);
    const blues = i16x8.sub(v128.load(cb + at), greens);
    const reds = i16x8.sub(v128.load(cr + at), greens);
    const low = zipLow16(blues, reds);
    const high = zipHigh16(blues, reds);
    v128.store(cb + at, clampSamples(weigh(low, high, cbWeights, half), floor, ceiling));
    v128.store(cr + at, clampSamples(weigh(low, high, crWeights, half), floor, ceiling));
    const gained = weigh(low, high, lumaWeights, half);
    for (let row = 0, line = luma + (at << shiftX); row <= shiftY; row++, line += lumaStride) {
      const first = shiftX ? zipLow16(gained, gained) : gained;
      v128.store(line, clampSamples(i16x8.add(v128.load(line), first), floor, ceiling));
      if (!shiftX) continue;
      v128.store(line, clampSamples(i16x8.add(v128.load(line, 16), zipHigh16(gained, gained)), floor, ceiling), 16);
    }
  }
}

/** Makes `count` samples from the mean of two rows: half as many as they have if `shift` is 1, twice as many if −1. */
export function resampleRows(upper: usize, lower: usize, target: usize, count: usize, shift: i32): void {
  const two = i16x8.splat(2);
  for (let at: usize = 0; at < count * 2; at += 16) {
    const from = shift > 0 ? at * 2 : at >> -shift;
    let sums = i16x8.add(v128.load(upper + from), v128.load(lower + from));
    if (shift > 0) {
      const more = i16x8.add(v128.load(upper + from, 16), v128.load(lower + from, 16));
      sums = i16x8.narrow_i32x4_s(i32x4.extadd_pairwise_i16x8_s(sums), i32x4.extadd_pairwise_i16x8_s(more));
    } else {
      sums = i16x8.shl(shift < 0 ? zipLow16(sums, sums) : sums, 1);
    }
    v128.store(target + at, i16x8.shr_s(i16x8.add(sums, two), 2));
  }
}
