// Sums of absolute and of squared differences between a block of a source tile and a prediction.
// "Averaged" kernels predict with the rounded mean of two blocks, which is how sub-sample positions are formed.
import { absoluteDifference8, even32, loadHalves, odd32, sumLanes16, sumLanes32 } from './simd';
import { words255 } from './splats';
import { TILE_STRIDE } from './tile';

/** The absolute differences of 16 bytes, added in pairs. */
@inline
export function pairedDifferences(a: v128, b: v128): v128 {
  return i16x8.extadd_pairwise_i8x16_u(absoluteDifference8(a, b));
}


@inline
function sadRow(source: usize, first: usize, second: usize, averaged: bool): v128 {
  const prediction = averaged ? i8x16.avgr_u(v128.load(first), v128.load(second)) : v128.load(first);
  return pairedDifferences(v128.load(source), prediction);
}


@inline
function sad16x4(source: usize, first: usize, second: usize, stride: usize, averaged: bool): v128 {
  let sums = sadRow(source, first, second, averaged);
  sums = i16x8.add(sums, sadRow(source + TILE_STRIDE, first + stride, second + stride, averaged));
  sums = i16x8.add(sums, sadRow(source + 2 * TILE_STRIDE, first + 2 * stride, second + 2 * stride, averaged));
  return i16x8.add(sums, sadRow(source + 3 * TILE_STRIDE, first + 3 * stride, second + 3 * stride, averaged));
}

/** Lanes 0–3 hold the left 8×8 block's sum, lanes 4–7 the right one's. */
@inline
export function sad16x8(source: usize, first: usize, second: usize, stride: usize, averaged: bool): v128 {
  const top = sad16x4(source, first, second, stride, averaged);
  return i16x8.add(top, sad16x4(source + 4 * TILE_STRIDE, first + 4 * stride, second + 4 * stride, stride, averaged));
}


@inline
function sad8x2(source: usize, first: usize, second: usize, stride: usize): v128 {
  const prediction = i8x16.avgr_u(loadHalves(first, first + stride), loadHalves(second, second + stride));
  return pairedDifferences(loadHalves(source, source + TILE_STRIDE), prediction);
}


@inline
function sad8x8(source: usize, first: usize, second: usize, stride: usize): v128 {
  let sums = sad8x2(source, first, second, stride);
  sums = i16x8.add(sums, sad8x2(source + 2 * TILE_STRIDE, first + 2 * stride, second + 2 * stride, stride));
  sums = i16x8.add(sums, sad8x2(source + 4 * TILE_STRIDE, first + 4 * stride, second + 4 * stride, stride));
  return i16x8.add(sums, sad8x2(source + 6 * TILE_STRIDE, first + 6 * stride, second + 6 * stride, stride));
}

/** A block 16 wide and 8 or 16 high. */
export function sad16(source: usize, block: usize, stride: usize, height: i32): i32 {
  const top = sad16x8(source, block, block, stride, false);
  if (height == 8) return sumLanes16(top);
  return sumLanes16(i16x8.add(top, sad16x8(source + 8 * TILE_STRIDE, block + 8 * stride, 0, stride, false)));
}

/** A block 16 wide and 8 or 16 high. */
export function sadAveraged16(source: usize, first: usize, second: usize, stride: usize, height: i32): i32 {
  const top = sad16x8(source, first, second, stride, true);
  if (height == 8) return sumLanes16(top);
  const bottom = sad16x8(source + 8 * TILE_STRIDE, first + 8 * stride, second + 8 * stride, stride, true);
  return sumLanes16(i16x8.add(top, bottom));
}

/** A block 8 wide and 8 or 16 high. */
export function sadAveraged8(source: usize, first: usize, second: usize, stride: usize, height: i32): i32 {
  const top = sad8x8(source, first, second, stride);
  if (height == 8) return sumLanes16(top);
  return sumLanes16(i16x8.add(top, sad8x8(source + 8 * TILE_STRIDE, first + 8 * stride, second + 8 * stride, stride)));
}

/** The sums of the four 8×8 luma blocks of two tiles, in raster order. */
export function sadQuadrants(source: usize, prediction: usize): v128 {
  const top = i32x4.extadd_pairwise_i16x8_u(sad16x8(source, prediction, 0, TILE_STRIDE, false));
  const half = 8 * TILE_STRIDE;
  const bottom = i32x4.extadd_pairwise_i16x8_u(sad16x8(source + half, prediction + half, 0, TILE_STRIDE, false));
  return i32x4.add(even32(top, bottom), odd32(top, bottom));
}


@inline
function squaredRow(a: usize, b: usize, lowBytes: v128): v128 {
  const difference = absoluteDifference8(v128.load(a), v128.load(b));
  const even = v128.and(difference, lowBytes);
  const odd = i16x8.shr_u(difference, 8);
  return i32x4.add(i32x4.dot_i16x8_s(even, even), i32x4.dot_i16x8_s(odd, odd));
}

/** The sum of squared differences over `rows` rows of two tiles; `rows` is a multiple of 4. */
export function tileSsd(a: usize, b: usize, rows: i32): i32 {
  const lowBytes = words255();
  let sums = i32x4.splat(0);
  for (const end = a + rows * TILE_STRIDE; a < end; a += 4 * TILE_STRIDE, b += 4 * TILE_STRIDE) {
    sums = i32x4.add(sums, i32x4.add(squaredRow(a, b, lowBytes), squaredRow(a + 16, b + 16, lowBytes)));
    sums = i32x4.add(sums, i32x4.add(squaredRow(a + 32, b + 32, lowBytes), squaredRow(a + 48, b + 48, lowBytes)));
  }
  return sumLanes32(sums);
}
