// From full-size component rows to packed pixels, eight at a time. Rows are read and written in whole vectors.
//
// YCbCr is JFIF's (T.871): R = Y + 1.402 Cr, G = Y − 0.34414 Cb − 0.71414 Cr, B = Y + 1.772 Cb, each rounded once.
// Whole multiples are taken out so that the factors fit 16 bits. At 8 bits the result equals libjpeg's.
import { even32, odd32, zipHigh16, zipHigh32, zipHigh64, zipLow16, zipLow32, zipLow64 } from '../../common/simd';
import { loadSamples, storeSamples } from './samples';

/** How pixels are packed. The values are shared with the bindings. */
export const enum Packing {
  Rgb,
  Rgba,
  Bgra,
}

/** 1.402 − 1 and 1.772 − 2, over 2^15. */
const RED_FROM_CR: i16 = 13173;
const BLUE_FROM_CB: i16 = -7471;
/** −0.34414 and 1 − 0.71414, over 2^16. */
const GREEN_FROM_CB: i16 = -22554;
const GREEN_FROM_CR: i16 = 18734;

// For each packing, where its bytes come from in a vector of 8-bit channels (RRRR GGGG BBBB AAAA), and in one of
// 16-bit channels (RR GG BB AA).
// prettier-ignore
const BYTE_ORDERS: usize = memory.data<u8>([
  0, 4, 8, 1, 5, 9, 2, 6, 10, 3, 7, 11, 0, 0, 0, 0,       0, 1, 4, 5, 8, 9, 2, 3, 6, 7, 10, 11, 0, 0, 0, 0,
  0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15,   0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15,
  8, 4, 0, 12, 9, 5, 1, 13, 10, 6, 2, 14, 11, 7, 3, 15,   8, 9, 4, 5, 0, 1, 12, 13, 10, 11, 6, 7, 2, 3, 14, 15,
], 16);


@inline
function clampTo(samples: v128, maxSample: v128): v128 {
  return i16x8.min_s(i16x8.max_s(samples, i16x8.splat(0)), maxSample);
}

/** Stores eight pixels, `step` bytes of each vector; 8-bit ones are clamped on the way. Returns where the next go. */
@inline
function storePixels<Sample>(
  target: usize,
  red: v128,
  green: v128,
  blue: v128,
  alpha: v128,
  order: v128,
  step: usize,
): usize {
  if (sizeof<Sample>() == 1) {
    const front = i8x16.narrow_i16x8_u(red, green);
    const back = i8x16.narrow_i16x8_u(blue, alpha);
    v128.store(target, i8x16.swizzle(even32(front, back), order));
    v128.store(target + step, i8x16.swizzle(odd32(front, back), order));
    return target + 2 * step;
  }
  const lowFront = zipLow32(red, green);
  const lowBack = zipLow32(blue, alpha);
  const highFront = zipHigh32(red, green);
  const highBack = zipHigh32(blue, alpha);
  v128.store(target, i8x16.swizzle(zipLow64(lowFront, lowBack), order));
  v128.store(target + step, i8x16.swizzle(zipHigh64(lowFront, lowBack), order));
  v128.store(target + 2 * step, i8x16.swizzle(zipLow64(highFront, highBack), order));
  v128.store(target + 3 * step, i8x16.swizzle(zipHigh64(highFront, highBack), order));
  return target + 4 * step;
}

/** Ink times black over the largest sample, rounded: (t + (t >> bits)) >> bits divides by 2^bits − 1. */
@inline
function darken<Sample>(ink: v128, black: v128): v128 {
  if (sizeof<Sample>() == 1) {
    const product = i16x8.add(i16x8.mul(ink, black), i16x8.splat(128));
    return i16x8.shr_u(i16x8.add(product, i16x8.shr_u(product, 8)), 8);
  }
  const low = i32x4.add(i32x4.extmul_low_i16x8_u(ink, black), i32x4.splat(2048));
  const high = i32x4.add(i32x4.extmul_high_i16x8_u(ink, black), i32x4.splat(2048));
  return i16x8.narrow_i32x4_u(
    i32x4.shr_u(i32x4.add(low, i32x4.shr_u(low, 12)), 12),
    i32x4.shr_u(i32x4.add(high, i32x4.shr_u(high, 12)), 12),
  );
}

/** Inlined once with the usual flags as constants, which leaves a loop without branches. */
@inline
function convert<Sample>(
  first: usize,
  second: usize,
  third: usize,
  black: usize,
  target: usize,
  width: usize,
  maxValue: i32,
  isYCbCr: bool,
  packing: Packing,
): void {
  const order = v128.load(BYTE_ORDERS + 32 * packing + 16 * (sizeof<Sample>() - 1));
  const step: usize = packing == Packing.Rgb ? 12 : 16;
  const maxSample = i16x8.splat(<i16>maxValue);
  const centre = i16x8.splat(sizeof<Sample>() == 1 ? 128 : 2048);
  const greenFactors = i32x4.splat(((<i32>GREEN_FROM_CR) << 16) | ((<i32>GREEN_FROM_CB) & 0xffff));
  const half = i32x4.splat(1 << 15);
  for (let x: usize = 0; x < width; x += 8) {
    let red = loadSamples<Sample>(first, x);
    let green = loadSamples<Sample>(second, x);
    let blue = loadSamples<Sample>(third, x);
    if (isYCbCr) {
      const luma = red;
      const cb = i16x8.sub(green, centre);
      const cr = i16x8.sub(blue, centre);
      const low = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(zipLow16(cb, cr), greenFactors), half), 16);
      const high = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(zipHigh16(cb, cr), greenFactors), half), 16);
      red = i16x8.add(i16x8.add(luma, cr), i16x8.q15mulr_sat_s(cr, i16x8.splat(RED_FROM_CR)));
      green = i16x8.add(i16x8.sub(luma, cr), i16x8.narrow_i32x4_s(low, high));
      blue = i16x8.add(i16x8.add(luma, i16x8.add(cb, cb)), i16x8.q15mulr_sat_s(cb, i16x8.splat(BLUE_FROM_CB)));
      if (sizeof<Sample>() == 2 || black) {
        red = clampTo(red, maxSample);
        green = clampTo(green, maxSample);
        blue = clampTo(blue, maxSample);
      }
    }
    if (black) {
      // As Adobe's programs write them, CMYK samples say how little ink there is, but YCCK's first three how much.
      const inversion = isYCbCr ? maxSample : i16x8.splat(0);
      const key = loadSamples<Sample>(black, x);
      red = darken<Sample>(v128.xor(red, inversion), key);
      green = darken<Sample>(v128.xor(green, inversion), key);
      blue = darken<Sample>(v128.xor(blue, inversion), key);
    }
    target = storePixels<Sample>(target, red, green, blue, maxSample, order, step);
  }
}

/** Converts one row. `black` is 0 unless there are four components. `maxValue` is the largest sample, and the alpha. */
export function convertRow<Sample>(
  first: usize,
  second: usize,
  third: usize,
  black: usize,
  target: usize,
  width: usize,
  maxValue: i32,
  isYCbCr: bool,
  packing: Packing,
): void {
  if (isYCbCr && !black) convert<Sample>(first, second, third, 0, target, width, maxValue, true, packing);
  else convert<Sample>(first, second, third, black, target, width, maxValue, isYCbCr, packing);
}

/** Turns 12-bit samples into sensor counts in place: min(offset + round(sample × scale / 65536), maxCount). */
export function restoreCounts(row: usize, width: usize, offset: u32, scale: u32, maxCount: u32): void {
  const whole = i32x4.splat(scale >> 16);
  const fraction = i32x4.splat(scale & 0xffff);
  const half = i32x4.splat(1 << 15);
  const base = i16x8.splat(<i16>offset);
  const limit = i16x8.splat(<i16>maxCount);
  for (let x: usize = 0; x < width; x += 8) {
    const samples = loadSamples<u16>(row, x);
    const low = i32x4.extend_low_i16x8_u(samples);
    const high = i32x4.extend_high_i16x8_u(samples);
    const scaled = i16x8.narrow_i32x4_u(
      i32x4.add(i32x4.mul(low, whole), i32x4.shr_u(i32x4.add(i32x4.mul(low, fraction), half), 16)),
      i32x4.add(i32x4.mul(high, whole), i32x4.shr_u(i32x4.add(i32x4.mul(high, fraction), half), 16)),
    );
    storeSamples<u16>(row, x, i16x8.min_u(i16x8.add_sat_u(scaled, base), limit));
  }
}
