// Between a block of a tile and its coefficients. Blocks 0 to 3 are luma, 4 is Cb and 5 is Cr.
import { forwardDct } from '../../common/forward-dct';
import { sumLanes32 } from '../../common/simd';
import { words255 } from '../../common/splats';
import { TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { ZIGZAG } from '../../common/zigzag';
import { idctAdd, idctOffset, idctToResidual } from '../idct';
import { ALTERNATE_HORIZONTAL_SCAN, ALTERNATE_VERTICAL_SCAN } from '../scans';

/** For each scan, 16 swizzles: one from each quarter of a block to each quarter of the sequence. */
export const ZIGZAG_SWIZZLES: usize = memory.data(256, 16);
export const HORIZONTAL_SWIZZLES: usize = memory.data(256, 16);
export const VERTICAL_SWIZZLES: usize = memory.data(256, 16);
/** Where the inverse transform wants each place of the zigzag sequence. */
export const IDCT_OFFSETS: usize = memory.data(64);

function buildSwizzles(swizzles: usize, scan: usize): void {
  memory.fill(swizzles, 0xff, 256);
  for (let place = 0; place < 64; place++) {
    const index = <i32>load<u8>(scan + place);
    store<u8>(swizzles + 64 * (place >> 4) + (index & 48) + (place & 15), index & 15);
  }
}

export function buildScans(): void {
  buildSwizzles(ZIGZAG_SWIZZLES, ZIGZAG);
  buildSwizzles(HORIZONTAL_SWIZZLES, ALTERNATE_HORIZONTAL_SCAN);
  buildSwizzles(VERTICAL_SWIZZLES, ALTERNATE_VERTICAL_SCAN);
  for (let place = 0; place < 64; place++) store<u8>(IDCT_OFFSETS + place, idctOffset(load<u8>(ZIGZAG + place)));
}


@inline
function lumaOffset(block: i32): usize {
  return 8 * (block & 1) + 4 * (block & 2) * TILE_STRIDE;
}

/** Writes 16 times the DCT of source − prediction, row by row. */
export function transformBlock(coefficients: usize, source: usize, prediction: usize, block: i32): void {
  if (block < 4) {
    source += lumaOffset(block);
    prediction += lumaOffset(block);
    for (let at: usize = 0; at < 128; at += 64) {
      storeLumaDifference(coefficients + at, source + at, prediction + at, 0);
      storeLumaDifference(coefficients + at, source + at, prediction + at, 16);
      storeLumaDifference(coefficients + at, source + at, prediction + at, 32);
      storeLumaDifference(coefficients + at, source + at, prediction + at, 48);
    }
  } else {
    const lowBytes = words255();
    source += TILE_CHROMA + (block & 1);
    prediction += TILE_CHROMA + (block & 1);
    for (let at: usize = 0; at < 128; at += 32) {
      storeChromaDifference(coefficients + at, source + at, prediction + at, 0, lowBytes);
      storeChromaDifference(coefficients + at, source + at, prediction + at, 16, lowBytes);
    }
  }
  forwardDct(coefficients, 16, coefficients);
}


@inline
function storeLumaDifference(to: usize, source: usize, prediction: usize, at: usize): void {
  v128.store(to + at, i16x8.shl(i16x8.sub(v128.load8x8_u(source + at), v128.load8x8_u(prediction + at)), 3));
}


@inline
function storeChromaDifference(to: usize, source: usize, prediction: usize, at: usize, lowBytes: v128): void {
  const samples = v128.and(v128.load(source + at), lowBytes);
  v128.store(to + at, i16x8.shl(i16x8.sub(samples, v128.and(v128.load(prediction + at), lowBytes)), 3));
}


@inline
function twoRowsAbove(rows: usize, limit: v128): v128 {
  const upper = i16x8.gt_s(i16x8.abs(v128.load(rows)), limit);
  return i8x16.narrow_i16x8_s(upper, i16x8.gt_s(i16x8.abs(v128.load(rows, 16)), limit));
}


@inline
function sixteenPlaces(a: v128, b: v128, c: v128, d: v128, swizzles: usize): u64 {
  const upper = v128.or(i8x16.swizzle(a, v128.load(swizzles)), i8x16.swizzle(b, v128.load(swizzles, 16)));
  const lower = v128.or(i8x16.swizzle(c, v128.load(swizzles, 32)), i8x16.swizzle(d, v128.load(swizzles, 48)));
  return <u64>i8x16.bitmask(v128.or(upper, lower));
}

/** A bit for each place in a scan whose value is above `threshold` in magnitude. */
export function placesAbove(block: usize, threshold: i32, swizzles: usize): u64 {
  const limit = i16x8.splat(<i16>threshold);
  const a = twoRowsAbove(block, limit);
  const b = twoRowsAbove(block + 32, limit);
  const c = twoRowsAbove(block + 64, limit);
  const d = twoRowsAbove(block + 96, limit);
  if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) return 0;
  const first = sixteenPlaces(a, b, c, d, swizzles) | (sixteenPlaces(a, b, c, d, swizzles + 64) << 16);
  return first | (sixteenPlaces(a, b, c, d, swizzles + 128) << 32) | (sixteenPlaces(a, b, c, d, swizzles + 192) << 48);
}

/** A coefficient's magnitude in quarters, whose squares are the sixteenths that all costs are counted in. */
@inline
export function quartersOf(coefficient: i32): i32 {
  return (abs(coefficient) + 2) >> 2;
}

/** The sum of the squares of `quartersOf`. */
export function blockEnergy(coefficients: usize): i32 {
  const zero = i16x8.splat(0);
  let sums = zero;
  for (const end = coefficients + 128; coefficients < end; coefficients += 16) {
    const quarters = i16x8.avgr_u(i16x8.shr_u(i16x8.abs(v128.load(coefficients)), 1), zero);
    sums = i32x4.add(sums, i32x4.dot_i16x8_s(quarters, quarters));
  }
  return sumLanes32(sums);
}

/** Adds the inverse transform of `coefficients`, which it clears, to a block of a tile. `residual` is scratch. */
export function addInverse(tile: usize, block: i32, coefficients: usize, residual: usize): void {
  if (block < 4) return idctAdd(coefficients, tile + lumaOffset(block), TILE_STRIDE);
  idctToResidual(coefficients, residual);
  const shift = 8 * (block & 1);
  const lowBytes = words255();
  const others = i16x8.shl(lowBytes, 8 - shift);
  const zero = i16x8.splat(0);
  for (let at: usize = 0; at < 128; at += 16) {
    const pairs = v128.load(tile + at, TILE_CHROMA);
    const sums = i16x8.add(v128.and(i16x8.shr_u(pairs, shift), lowBytes), v128.load(residual + at));
    const samples = i16x8.shl(i16x8.min_s(i16x8.max_s(sums, zero), lowBytes), shift);
    v128.store(tile + at, v128.or(samples, v128.and(pairs, others)), TILE_CHROMA);
  }
}
