/**
 * One row as a weighted sum of `count` rows. The weights are 16-bit, none is negative, and they add up to 256, so a sum
 * with its rounding is at most 255 × 256 + 128 and fits 16 bits. It reads and writes whole vectors of 16 samples.
 */
export function blendRows(
  target: usize,
  source: usize,
  stride: usize,
  width: usize,
  weights: usize,
  count: usize,
): void {
  for (let x: usize = 0; x < width; x += 16) {
    let low = i16x8.splat(128);
    let high = low;
    for (let row: usize = 0, from = source + x; row < count; row++, from += stride) {
      const weight = v128.load16_splat(weights + 2 * row);
      low = i16x8.add(low, i16x8.mul(weight, v128.load8x8_u(from)));
      high = i16x8.add(high, i16x8.mul(weight, v128.load8x8_u(from, 8)));
    }
    v128.store(target + x, i8x16.narrow_i16x8_u(i16x8.shr_u(low, 8), i16x8.shr_u(high, 8)));
  }
}
