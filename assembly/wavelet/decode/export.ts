// Rows of 32-bit samples to pixels. Counts are rounded up to four or sixteen, so rows are written in order and up to
// 32 bytes past the last one are overwritten.
import { zipHigh32, zipLow32 } from '../../common/simd';

/** Adding 1.5 · 2²³ to a small float rounds it to the nearest whole number, which then fills the low bits. */
const ROUNDER: f32 = 12582912;

const DROP_FOURTH_BYTES = memory.data<u8>([0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 128, 128, 128, 128], 16);
const DROP_FOURTH_WORDS = memory.data<u8>([0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13, 128, 128, 128, 128], 16);

/** The inverse of `separateColors`: on integers for 5/3, on floats for 9/7. */
export function mixColors(first: usize, second: usize, third: usize, count: u32, isReversible: bool): void {
  const half = f32x4.splat(0.5);
  const oneThird = f32x4.splat(1.0 / 3.0);
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const light = v128.load(first + at);
    const across = v128.load(second + at);
    const along = v128.load(third + at);
    if (isReversible) {
      const green = i32x4.sub(light, i32x4.shr_s(i32x4.add(across, along), 2));
      v128.store(first + at, i32x4.add(along, green));
      v128.store(second + at, green);
      v128.store(third + at, i32x4.add(across, green));
    } else {
      const green = f32x4.mul(f32x4.sub(light, along), oneThird);
      v128.store(first + at, f32x4.add(green, f32x4.mul(f32x4.add(along, across), half)));
      v128.store(second + at, green);
      v128.store(third + at, f32x4.add(green, f32x4.mul(f32x4.sub(along, across), half)));
    }
  }
}

export function scaleFloats(line: usize, count: u32, factor: f32): void {
  const factors = f32x4.splat(factor);
  for (const end = line + 4 * count; line < end; line += 16) v128.store(line, f32x4.mul(v128.load(line), factors));
}

/** Turns floats or integers into integers from 0 to `greatest`, in place. */
export function limitSamples(line: usize, count: u32, greatest: i32, areFloats: bool): void {
  const rounder = f32x4.splat(ROUNDER);
  // Positive floats are ordered as their bits are, and negative ones are below them all.
  const bottom = areFloats ? rounder : i32x4.splat(0);
  const top = i32x4.add(bottom, i32x4.splat(greatest));
  for (const end = line + 4 * count; line < end; line += 16) {
    const samples = areFloats ? f32x4.add(v128.load(line), rounder) : v128.load(line);
    v128.store(line, i32x4.sub(i32x4.min_s(i32x4.max_s(samples, bottom), top), bottom));
  }
}


@inline
function rounded(floats: v128, rounder: v128): v128 {
  return i32x4.sub(i32x4.max_s(f32x4.add(floats, rounder), rounder), rounder);
}

/** `limitSamples` and `packPixels` in one step, for the commonest case: floats to one channel of bytes. */
export function floatsToBytes(pixels: usize, line: usize, count: u32): void {
  const rounder = f32x4.splat(ROUNDER);
  for (const end = pixels + count; pixels < end; pixels += 16, line += 64) {
    const low = i16x8.narrow_i32x4_s(rounded(v128.load(line), rounder), rounded(v128.load(line, 16), rounder));
    const high = i16x8.narrow_i32x4_s(rounded(v128.load(line, 32), rounder), rounded(v128.load(line, 48), rounder));
    v128.store(pixels, i8x16.narrow_i16x8_u(low, high));
  }
}

/** Interleaves the first `channels` of the lines `a` to `d`, whose samples fit `sampleBytes`. All four are read. */
export function packPixels(
  pixels: usize,
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  count: u32,
  channels: u32,
  sampleBytes: u32,
): void {
  const pixelBytes = channels * sampleBytes;
  const bits = 8 * sampleBytes;
  for (let at: usize = 0; at < 4 * count; at += 16, pixels += 4 * pixelBytes) {
    let front = v128.load(a + at);
    if (channels > 1) front = v128.or(front, i32x4.shl(v128.load(b + at), bits));
    if (channels <= 2) {
      if (pixelBytes <= 2) front = i16x8.narrow_i32x4_u(front, front);
      v128.store(pixels, pixelBytes == 1 ? i8x16.narrow_i16x8_u(front, front) : front);
      continue;
    }
    const back = v128.or(v128.load(c + at), i32x4.shl(v128.load(d + at), bits));
    if (sampleBytes == 1) {
      const all = v128.or(front, i32x4.shl(back, 16));
      v128.store(pixels, channels == 4 ? all : i8x16.swizzle(all, v128.load(DROP_FOURTH_BYTES)));
    } else {
      const low = zipLow32(front, back);
      const high = zipHigh32(front, back);
      v128.store(pixels, channels == 4 ? low : i8x16.swizzle(low, v128.load(DROP_FOURTH_WORDS)));
      v128.store(pixels + 2 * pixelBytes, channels == 4 ? high : i8x16.swizzle(high, v128.load(DROP_FOURTH_WORDS)));
    }
  }
}
