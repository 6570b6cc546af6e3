// The brightness of RGB pixels as (R + 2G + B) / 4, which reads BGR equally well. Both work in place.

const GATHER = memory.data<u8>([0, 1, 1, 2, 3, 4, 4, 5, 6, 7, 7, 8, 9, 10, 10, 11], 16);
const GATHER_WITH_ALPHA = memory.data<u8>([0, 1, 1, 2, 4, 5, 5, 6, 8, 9, 9, 10, 12, 13, 13, 14], 16);


@inline
function sumsOfFour(pixels: usize, gather: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_s(i16x8.extadd_pairwise_i8x16_u(i8x16.swizzle(v128.load(pixels), gather)));
}

export function rgbToLuma8(pixels: usize, count: usize, channels: usize): void {
  const gather = v128.load(channels == 3 ? GATHER : GATHER_WITH_ALPHA);
  for (let from = pixels, to = pixels; to < pixels + count; from += 8 * channels, to += 8) {
    const sums = i16x8.narrow_i32x4_u(sumsOfFour(from, gather), sumsOfFour(from + 4 * channels, gather));
    const means = i16x8.shr_u(sums, 2);
    v128.store64_lane(to, i8x16.narrow_i16x8_u(means, means), 0);
  }
}

export function rgbToLuma16(pixels: usize, count: usize, channels: usize): void {
  for (let from = pixels, to = pixels; to < pixels + 2 * count; from += 2 * channels, to += 2) {
    const sum = <u32>load<u16>(from) + 2 * <u32>load<u16>(from, 2) + <u32>load<u16>(from, 4);
    store<u16>(to, sum >> 2);
  }
}
