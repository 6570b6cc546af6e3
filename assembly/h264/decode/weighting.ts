// Weighted sample prediction (8.4.2.3) on blocks of tiles, 8 or 16 bytes wide. The result replaces the first block.
import { zipHigh16, zipLow16 } from '../../common/simd';
import { TILE_STRIDE } from '../../common/tile';


@inline
function storeRow(to: usize, row: v128, width: i32): void {
  if (width == 16) v128.store(to, row);
  else v128.store64_lane(to, row, 0);
}

/** a + (b − a)·weight / 64, rounded. The weight, up to 128, is scaled to use 15 bits and the difference by 4. */
@inline
function blendWords(a: v128, b: v128, scaledWeight: v128): v128 {
  return i16x8.add(a, i16x8.q15mulr_sat_s(i16x8.shl(i16x8.sub(b, a), 2), scaledWeight));
}

/** The default mean (`weight` 32) and implicit weights: `weight` is the second block's share of 64. */
export function blendBlocks(first: usize, second: usize, width: i32, height: i32, weight: i32): void {
  const end = first + height * TILE_STRIDE;
  if (weight == 32) {
    for (; first < end; first += 2 * TILE_STRIDE, second += 2 * TILE_STRIDE) {
      storeRow(first, i8x16.avgr_u(v128.load(first), v128.load(second)), width);
      storeRow(first + TILE_STRIDE, i8x16.avgr_u(v128.load(first, TILE_STRIDE), v128.load(second, TILE_STRIDE)), width);
    }
    return;
  }
  const scaledWeight = i16x8.splat(<i16>(weight << 7));
  for (; first < end; first += TILE_STRIDE, second += TILE_STRIDE) {
    const low = blendWords(v128.load8x8_u(first), v128.load8x8_u(second), scaledWeight);
    const high = blendWords(v128.load8x8_u(first, 8), v128.load8x8_u(second, 8), scaledWeight);
    storeRow(first, i8x16.narrow_i16x8_u(low, high), width);
  }
}


@inline
function weighWords(a: v128, b: v128, weights: v128, rounding: v128, shift: i32, offsets: v128): v128 {
  const low = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(zipLow16(a, b), weights), rounding), shift);
  const high = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(zipHigh16(a, b), weights), rounding), shift);
  return i16x8.add_sat_s(i16x8.narrow_i32x4_s(low, high), offsets);
}

/**
 * Explicit weights: ((a·w0 + b·w1 + half) >> shift) + offset. Each weight and offset is two signed words, for the
 * even and the odd bytes, which in chroma are Cb and Cr.
 */
export function weighBlocks(
  first: usize,
  second: usize,
  width: i32,
  height: i32,
  firstWeights: i32,
  secondWeights: i32,
  shift: i32,
  offsets: i32,
): void {
  const weights = zipLow16(i32x4.splat(firstWeights), i32x4.splat(secondWeights));
  const rounding = i32x4.splat((1 << shift) >> 1);
  const offset = i32x4.splat(offsets);
  for (const end = first + height * TILE_STRIDE; first < end; first += TILE_STRIDE, second += TILE_STRIDE) {
    const low = weighWords(v128.load8x8_u(first), v128.load8x8_u(second), weights, rounding, shift, offset);
    const high = weighWords(v128.load8x8_u(first, 8), v128.load8x8_u(second, 8), weights, rounding, shift, offset);
    storeRow(first, i8x16.narrow_i16x8_u(low, high), width);
  }
}
