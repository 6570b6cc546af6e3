// Pixels to rows of 32-bit samples. Counts are rounded up to four, and up to 32 bytes past the pixels are read.
import { zipLow64 } from '../../common/simd';

/** Copies one channel, which starts `first` bytes into each pixel. */
export function unpackChannel(
  line: usize,
  pixels: usize,
  count: u32,
  pixelBytes: u32,
  first: u32,
  sampleBytes: u32,
): void {
  // Byte indexes of 128 and above select zero.
  const lane: u32 = sampleBytes == 1 ? 0x80808000 + first : 0x80800100 + first * 0x101;
  const step = pixelBytes * (sampleBytes == 1 ? 1 : 0x101);
  const picks = i32x4(lane, lane + step, lane + 2 * step, lane + 3 * step);
  for (const end = line + 4 * count; line < end; line += 16, pixels += 4 * pixelBytes) {
    const samples = i8x16.swizzle(v128.load(pixels), picks);
    if (pixelBytes <= 4) v128.store(line, samples);
    else v128.store(line, zipLow64(samples, i8x16.swizzle(v128.load(pixels + 2 * pixelBytes), picks)));
  }
}

/** The `or` of exactly `count` samples. */
export function bitsInUse(line: usize, count: u32): u32 {
  let lanes = i32x4.splat(0);
  const end = line + 4 * count;
  for (; line + 16 <= end; line += 16) lanes = v128.or(lanes, v128.load(line));
  let bits = orLanes(lanes);
  for (; line < end; line += 4) bits |= load<u32>(line);
  return bits;
}


@inline
export function orLanes(lanes: v128): u32 {
  const pairs = i64x2.extract_lane(lanes, 0) | i64x2.extract_lane(lanes, 1);
  return <u32>(pairs | (pairs >> 32));
}

/**
 * Decorrelates red, green and blue in place. For 9/7 the results R + G + B, R − B and R − 2G + B are orthogonal, so
 * the coders minimise the error in RGB; for 5/3 they are JPEG 2000's reversible ⌊(R + 2G + B) / 4⌋, B − G and R − G.
 */
export function separateColors(first: usize, second: usize, third: usize, count: u32, isReversible: bool): void {
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const red = v128.load(first + at);
    const green = v128.load(second + at);
    const blue = v128.load(third + at);
    const outer = i32x4.add(red, blue);
    const greens = i32x4.add(green, green);
    v128.store(first + at, isReversible ? i32x4.shr_s(i32x4.add(outer, greens), 2) : i32x4.add(outer, green));
    v128.store(second + at, isReversible ? i32x4.sub(blue, green) : i32x4.sub(red, blue));
    v128.store(third + at, isReversible ? i32x4.sub(red, green) : i32x4.sub(outer, greens));
  }
}

export function toFloats(line: usize, count: u32): void {
  for (const end = line + 4 * count; line < end; line += 16) v128.store(line, f32x4.convert_i32x4_s(v128.load(line)));
}
