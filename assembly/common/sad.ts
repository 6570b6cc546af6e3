// Sums of absolute and of squared differences between a block of a source tile and a prediction.
// The loops are short on purpose: V8 hoists all the loads of unrolled code, and then runs out of registers.
import { absoluteDifference8, even32, odd32, sumLanes16, sumLanes32 } from './simd';
import { words255 } from './splats';
import { TILE_STRIDE } from './tile';

/** The absolute differences of 16 bytes, added in pairs. */
@inline
export function pairedDifferences(a: v128, b: v128): v128 {
  return i16x8.extadd_pairwise_i8x16_u(absoluteDifference8(a, b));
}


@inline
function sadOfTwoRows(a: usize, b: usize, offset: usize): v128 {
  const upper = pairedDifferences(v128.load(a + offset), v128.load(b + offset));
  return i16x8.add(upper, pairedDifferences(v128.load(a + offset, TILE_STRIDE), v128.load(b + offset, TILE_STRIDE)));
}

/** `rows` rows of two tiles; `rows` is even and at most 24. */
export function tileSad(a: usize, b: usize, rows: i32): i32 {
  let sums = i16x8.splat(0);
  for (let at: usize = 0; at < <usize>rows * TILE_STRIDE; at += 2 * TILE_STRIDE)
    sums = i16x8.add(sums, sadOfTwoRows(a, b, at));
  return sumLanes16(sums);
}


@inline
function sadOfMean(sums: v128, row: v128, first: usize, second: usize): v128 {
  return i16x8.add(sums, pairedDifferences(row, i8x16.avgr_u(v128.load(first), v128.load(second))));
}

/**
 * Compares the same 16×8 block with four predictions, each the rounded mean of two blocks, whose addresses are the
 * lanes of `first` and `second`. Writes the four sums of the left 8×8 half to `to`, then those of the right.
 */
@inline
export function sadOfFourMeans(to: usize, source: usize, first: v128, second: v128, stride: usize): void {
  const firstA = i32x4.extract_lane(first, 0);
  const firstB = i32x4.extract_lane(first, 1);
  const firstC = i32x4.extract_lane(first, 2);
  const firstD = i32x4.extract_lane(first, 3);
  const secondA = i32x4.extract_lane(second, 0);
  const secondB = i32x4.extract_lane(second, 1);
  const secondC = i32x4.extract_lane(second, 2);
  const secondD = i32x4.extract_lane(second, 3);
  const end = source + 8 * TILE_STRIDE;
  let a = i16x8.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let down: usize = 0;
  do {
    const row = v128.load(source);
    a = sadOfMean(a, row, firstA + down, secondA + down);
    b = sadOfMean(b, row, firstB + down, secondB + down);
    c = sadOfMean(c, row, firstC + down, secondC + down);
    d = sadOfMean(d, row, firstD + down, secondD + down);
    source += TILE_STRIDE;
    down += stride;
  } while (source < end);
  const ab = i16x8.add(even32(a, b), odd32(a, b));
  const cd = i16x8.add(even32(c, d), odd32(c, d));
  v128.store(to, i32x4.extadd_pairwise_i16x8_s(even32(ab, cd)));
  v128.store(to, i32x4.extadd_pairwise_i16x8_s(odd32(ab, cd)), 16);
}


@inline
function squaredRow(a: usize, b: usize, offset: usize, lowBytes: v128): v128 {
  const difference = absoluteDifference8(v128.load(a + offset), v128.load(b + offset));
  const even = v128.and(difference, lowBytes);
  const odd = i16x8.shr_u(difference, 8);
  return i32x4.add(i32x4.dot_i16x8_s(even, even), i32x4.dot_i16x8_s(odd, odd));
}

/** The sum of squared differences over `rows` rows of two tiles; `rows` is even. */
export function tileSsd(a: usize, b: usize, rows: i32): i32 {
  const lowBytes = words255();
  let sums = i32x4.splat(0);
  for (const end = a + rows * TILE_STRIDE; a < end; a += 2 * TILE_STRIDE, b += 2 * TILE_STRIDE) {
    sums = i32x4.add(sums, i32x4.add(squaredRow(a, b, 0, lowBytes), squaredRow(a, b, TILE_STRIDE, lowBytes)));
  }
  return sumLanes32(sums);
}

/** The same for each of the four 8×8 luma blocks, in raster order. */
export function ssdQuadrants(a: usize, b: usize): v128 {
  const lowBytes = words255();
  const half = TILE_STRIDE * 8;
  let upper = i32x4.splat(0);
  let lower = upper;
  for (const end = a + half; a < end; a += 2 * TILE_STRIDE, b += 2 * TILE_STRIDE) {
    upper = i32x4.add(upper, i32x4.add(squaredRow(a, b, 0, lowBytes), squaredRow(a, b, TILE_STRIDE, lowBytes)));
    lower = i32x4.add(
      lower,
      i32x4.add(squaredRow(a, b, half, lowBytes), squaredRow(a, b, half + TILE_STRIDE, lowBytes)),
    );
  }
  return i32x4.add(even32(upper, lower), odd32(upper, lower));
}

/** How well a tile's luma predicts itself: the lesser of its SADs against the samples two below and two across, on every fourth row. */
export function tileActivity(tile: usize): i32 {
  let down = i16x8.splat(0);
  let across = down;
  for (const end = tile + TILE_STRIDE * 16; tile < end; tile += 4 * TILE_STRIDE) {
    const row = v128.load(tile);
    down = i16x8.add(down, pairedDifferences(row, v128.load(tile, 2 * TILE_STRIDE)));
    across = i16x8.add(across, pairedDifferences(row, v128.shuffle<u16>(row, row, 1, 0, 3, 2, 5, 4, 7, 6)));
  }
  return 4 * min(sumLanes16(down), sumLanes16(across));
}
