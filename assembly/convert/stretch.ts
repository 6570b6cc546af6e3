/**
 * Maps `count` 16-bit counts, a multiple of 8, to bytes: `low` to 0 and `low + span` to 255. The bytes may overwrite
 * the counts. Returns whether any count lay outside. A clipped count times the gain stays below 2³².
 */
export function stretchCounts(to: usize, from: usize, count: usize, low: i32, span: i32): bool {
  const least = i16x8.splat(<i16>low);
  const most = i16x8.splat(<i16>(low + span));
  const gain = i32x4.splat(<i32>(((<u32>255) << 24) / <u32>span));
  const half = i32x4.splat(1 << 23);
  let clipped = i32x4.splat(0);
  for (const end = to + count; to < end; to += 8, from += 16) {
    const counts = v128.load(from);
    const inside = i16x8.min_u(i16x8.max_u(counts, least), most);
    clipped = v128.or(clipped, v128.xor(counts, inside));
    const above = i16x8.sub(inside, least);
    const left = i32x4.shr_u(i32x4.add(i32x4.mul(i32x4.extend_low_i16x8_u(above), gain), half), 24);
    const right = i32x4.shr_u(i32x4.add(i32x4.mul(i32x4.extend_high_i16x8_u(above), gain), half), 24);
    const words = i16x8.narrow_i32x4_s(left, right);
    v128.store64_lane(to, i8x16.narrow_i16x8_u(words, words), 0);
  }
  return v128.any_true(clipped);
}
