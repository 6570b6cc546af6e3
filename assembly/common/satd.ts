// SATD: half the sum of the absolute 4×4 Hadamard coefficients of a difference.
//
// Splitting a row into its even and odd bytes puts the first horizontal butterfly between whole vectors, and the
// last one is never computed: |a + b| + |a − b| = 2·max(|a|, |b|). So nothing is transposed. A term is at most
// 8·255, and a 16×16 block adds 32 of them in a lane, which fits 16 bits unsigned.
import { even32, loadHalves, odd32, sumLanes32, zipHigh64, zipLow64 } from './simd';
import { lowWords, words255 } from './splats';
import { TILE_STRIDE } from './tile';

/** In the low word of each 32-bit lane, the larger magnitude of its two words. */
@inline
function largerOfPairs(a: v128): v128 {
  const magnitudes = i16x8.abs(a);
  return i16x8.max_s(magnitudes, i32x4.shr_u(magnitudes, 16));
}


@inline
export function finishButterflies(a: v128, b: v128): v128 {
  return i16x8.add(largerOfPairs(i16x8.add(a, b)), largerOfPairs(i16x8.sub(a, b)));
}


@inline
function transformColumns(r0: v128, r1: v128, r2: v128, r3: v128): v128 {
  const sums = finishButterflies(i16x8.add(r0, r1), i16x8.add(r2, r3));
  return i16x8.add(sums, finishButterflies(i16x8.sub(r0, r1), i16x8.sub(r2, r3)));
}


@inline
function evenDifferences(a: v128, b: v128, lowBytes: v128): v128 {
  return i16x8.sub(v128.and(a, lowBytes), v128.and(b, lowBytes));
}


@inline
function oddDifferences(a: v128, b: v128): v128 {
  return i16x8.sub(i16x8.shr_u(a, 8), i16x8.shr_u(b, 8));
}

/** 16 bytes of one row, or 8 of it and 8 of the row four below. */
@inline
function loadRow(address: usize, stride: usize, width: i32): v128 {
  return width == 16 ? v128.load(address) : loadHalves(address, address + 4 * stride);
}


@inline
function predictRow(first: usize, second: usize, stride: usize, width: i32, averaged: bool): v128 {
  const row = loadRow(first, stride, width);
  return averaged ? i8x16.avgr_u(row, loadRow(second, stride, width)) : row;
}

/** Four 4×4 blocks (16×4 or 8×8); each one's SATD is the low word of a 32-bit lane. */
@inline
function satdOfFour(source: usize, first: usize, second: usize, stride: usize, width: i32, averaged: bool): v128 {
  const lowBytes = words255();
  let s = loadRow(source, TILE_STRIDE, width);
  let p = predictRow(first, second, stride, width, averaged);
  const even0 = evenDifferences(s, p, lowBytes);
  const odd0 = oddDifferences(s, p);
  s = loadRow(source + TILE_STRIDE, TILE_STRIDE, width);
  p = predictRow(first + stride, second + stride, stride, width, averaged);
  const even1 = evenDifferences(s, p, lowBytes);
  const odd1 = oddDifferences(s, p);
  s = loadRow(source + 2 * TILE_STRIDE, TILE_STRIDE, width);
  p = predictRow(first + 2 * stride, second + 2 * stride, stride, width, averaged);
  const even2 = evenDifferences(s, p, lowBytes);
  const odd2 = oddDifferences(s, p);
  s = loadRow(source + 3 * TILE_STRIDE, TILE_STRIDE, width);
  p = predictRow(first + 3 * stride, second + 3 * stride, stride, width, averaged);
  const even3 = evenDifferences(s, p, lowBytes);
  const odd3 = oddDifferences(s, p);
  return i16x8.add(
    transformColumns(i16x8.add(even0, odd0), i16x8.add(even1, odd1), i16x8.add(even2, odd2), i16x8.add(even3, odd3)),
    transformColumns(i16x8.sub(even0, odd0), i16x8.sub(even1, odd1), i16x8.sub(even2, odd2), i16x8.sub(even3, odd3)),
  );
}


@inline
function satd(source: usize, first: usize, second: usize, stride: usize, width: i32, height: i32, averaged: bool): i32 {
  const rows: usize = width == 16 ? 4 : 8;
  const end = source + height * TILE_STRIDE;
  let sums = i16x8.splat(0);
  do {
    sums = i16x8.add(sums, satdOfFour(source, first, second, stride, width, averaged));
    source += rows * TILE_STRIDE;
    first += rows * stride;
    second += rows * stride;
  } while (source < end);
  return sumLanes32(v128.and(sums, lowWords()));
}

/** The luma of two tiles. */
export function tileSatd(source: usize, prediction: usize): i32 {
  return satd(source, prediction, prediction, TILE_STRIDE, 16, 16, false);
}

/** A block 16 wide and 8 or 16 high, against the rounded mean of two blocks. */
export function satdAveraged16(source: usize, first: usize, second: usize, stride: usize, height: i32): i32 {
  return satd(source, first, second, stride, 16, height, true);
}

/** A block 8 wide and 8 or 16 high, against the rounded mean of two blocks. */
export function satdAveraged8(source: usize, first: usize, second: usize, stride: usize, height: i32): i32 {
  return satd(source, first, second, stride, 8, height, true);
}

/** Two 4×4 blocks that are one vector each. The low words of the four 32-bit lanes add up to the SATD. */
@inline
export function packedSatdTerms(source: v128, prediction: v128, lowBytes: v128): v128 {
  const even = evenDifferences(source, prediction, lowBytes);
  const odd = oddDifferences(source, prediction);
  const sums = i16x8.add(even, odd);
  const differences = i16x8.sub(even, odd);
  const upperRows = zipLow64(sums, differences);
  const lowerRows = zipHigh64(sums, differences);
  const a = i16x8.add(upperRows, lowerRows);
  const b = i16x8.sub(upperRows, lowerRows);
  return finishButterflies(even32(a, b), odd32(a, b));
}
