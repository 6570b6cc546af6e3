// Lane moves that are one instruction on x86 and Arm. Any other two-input shuffle costs about ten times as much.

/** a0 b0 a1 b1 … from the low halves, in bytes. */
@inline
export function zipLow8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}


@inline
export function zipHigh8(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
}


@inline
export function zipLow16(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
}


@inline
export function zipHigh16(a: v128, b: v128): v128 {
  return v128.shuffle<u16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
}


@inline
export function zipLow32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 4, 1, 5);
}


@inline
export function zipHigh32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 2, 6, 3, 7);
}


@inline
export function zipLow64(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 0, 2);
}


@inline
export function zipHigh64(a: v128, b: v128): v128 {
  return v128.shuffle<u64>(a, b, 1, 3);
}

/** a0 a2 b0 b2. */
@inline
export function even32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 2, 4, 6);
}

/** a1 a3 b1 b3. */
@inline
export function odd32(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 1, 3, 5, 7);
}

/** |a − b| in unsigned bytes. */
@inline
export function absoluteDifference8(a: v128, b: v128): v128 {
  return v128.or(i8x16.sub_sat_u(a, b), i8x16.sub_sat_u(b, a));
}

/** The sum of the four 32-bit lanes. */
@inline
export function sumLanes32(a: v128): i32 {
  const pairs = i32x4.add(a, v128.shuffle<u32>(a, a, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.add(pairs, v128.shuffle<u32>(pairs, pairs, 1, 0, 3, 2)), 0);
}

/** The least of the four 32-bit lanes, in every lane. */
@inline
export function leastLane32(a: v128): v128 {
  const pairs = i32x4.min_s(a, v128.shuffle<u32>(a, a, 2, 3, 0, 1));
  return i32x4.min_s(pairs, v128.shuffle<u32>(pairs, pairs, 1, 0, 3, 2));
}

/** The sum of the eight unsigned 16-bit lanes. */
@inline
export function sumLanes16(a: v128): i32 {
  return sumLanes32(i32x4.extadd_pairwise_i16x8_u(a));
}

/** Eight bytes from each of two places. */
@inline
export function loadHalves(low: usize, high: usize): v128 {
  return zipLow64(v128.load64_zero(low), v128.load64_zero(high));
}

/** (a + b) >> 1 in unsigned bytes: the rounding average, less the half that it rounded up. */
@inline
export function floorAverage8(a: v128, b: v128, ones: v128): v128 {
  return i8x16.sub(i8x16.avgr_u(a, b), v128.and(v128.xor(a, b), ones));
}

/** The last four bytes of `before`, then the first twelve of `a`: for a 4×4 block of bytes, the row above each. */
@inline
export function rowsAbove(before: v128, a: v128): v128 {
  return v128.shuffle<u32>(before, a, 3, 4, 5, 6);
}

/** For a 4×4 block of bytes, the byte left of each; the first column's come from the block `before`. */
@inline
export function columnsLeft(before: v128, a: v128): v128 {
  return v128.or(i32x4.shr_u(before, 24), i32x4.shl(a, 8));
}

/** The sums of the 32-bit lanes of four vectors, one in each lane. */
@inline
export function sumEach32(a: v128, b: v128, c: v128, d: v128): v128 {
  const ab = i32x4.add(zipLow32(a, b), zipHigh32(a, b));
  const cd = i32x4.add(zipLow32(c, d), zipHigh32(c, d));
  return i32x4.add(zipLow64(ab, cd), zipHigh64(ab, cd));
}
