// The edges of the deblocking filter (8.7). `strengths` holds an edge's four bS values, one a byte.
// A vertical edge is transposed into `scratch`, filtered there like a horizontal one, and transposed back.
import { zipHigh16, zipHigh32, zipHigh64, zipHigh8, zipLow16, zipLow32, zipLow64, zipLow8 } from '../common/simd';
import { filterChroma, filterChromaStrong, filterLuma, filterLumaStrong } from './deblock-filters';

export const DEBLOCK_SCRATCH_BYTES: usize = 128;
/** Below this index α and β are zero, and nothing is filtered. */
const FIRST_INDEX = 16;
export const STRONG_EDGE: u32 = 0x04040404;

/** Table 8-16 from index 16 on. */
// prettier-ignore
const ALPHA = memory.data<u8>([
  4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36,
  40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255,
]);
// prettier-ignore
const BETA = memory.data<u8>([
  2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9,
  10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18,
]);

/** Table 8-17 from index 16 on: tC0 for bS 1, 2 and 3, after a −1 for bS 0. */
// prettier-ignore
const TC0 = memory.data<i8>([
  -1, 0, 0, 0,    -1, 0, 0, 1,    -1, 0, 0, 1,    -1, 0, 0, 1,     -1, 0, 0, 1,     -1, 0, 1, 1,
  -1, 0, 1, 1,    -1, 1, 1, 1,    -1, 1, 1, 1,    -1, 1, 1, 1,     -1, 1, 1, 1,     -1, 1, 1, 2,
  -1, 1, 1, 2,    -1, 1, 1, 2,    -1, 1, 1, 2,    -1, 1, 2, 3,     -1, 1, 2, 3,     -1, 2, 2, 3,
  -1, 2, 2, 4,    -1, 2, 3, 4,    -1, 2, 3, 4,    -1, 3, 3, 5,     -1, 3, 4, 6,     -1, 3, 4, 6,
  -1, 4, 5, 7,    -1, 4, 5, 8,    -1, 4, 6, 9,    -1, 5, 7, 10,    -1, 6, 8, 11,    -1, 6, 8, 13,
  -1, 7, 10, 14,  -1, 8, 11, 16,  -1, 9, 12, 18,  -1, 10, 13, 20,  -1, 11, 15, 23,  -1, 13, 17, 25,
]);


@inline
function limitFrom(table: usize, index: i32): v128 {
  return i8x16.add(v128.load8_splat(table + index - FIRST_INDEX), i8x16.splat(-1));
}

/** tC0 for each of the 16 bytes along an edge. */
@inline
function clipsOf(strengths: u32, index: i32): v128 {
  const four = i8x16.swizzle(v128.load32_zero(TC0 + 4 * (index - FIRST_INDEX)), i32x4.splat(strengths));
  const eight = zipLow8(four, four);
  return zipLow16(eight, eight);
}


@inline
function filterLumaEdge(edge: usize, stride: usize, strengths: u32, indexA: i32, indexB: i32): void {
  const betaLimit = limitFrom(BETA, indexB);
  if (strengths == STRONG_EDGE) filterLumaStrong(edge, stride, load<u8>(ALPHA + indexA - FIRST_INDEX), betaLimit);
  else filterLuma(edge, stride, limitFrom(ALPHA, indexA), betaLimit, clipsOf(strengths, indexA));
}


@inline
function filterChromaEdge(edge: usize, stride: usize, strengths: u32, indexA: i32, indexB: i32): void {
  const alphaLimit = limitFrom(ALPHA, indexA);
  const betaLimit = limitFrom(BETA, indexB);
  if (strengths == STRONG_EDGE) filterChromaStrong(edge, stride, alphaLimit, betaLimit);
  else filterChroma(edge, stride, alphaLimit, betaLimit, clipsOf(strengths, indexA));
}

export function deblockLumaAbove(edge: usize, stride: usize, strengths: u32, indexA: i32, indexB: i32): void {
  if (min(indexA, indexB) >= FIRST_INDEX) filterLumaEdge(edge, stride, strengths, indexA, indexB);
}

export function deblockChromaAbove(edge: usize, stride: usize, strengths: u32, indexA: i32, indexB: i32): void {
  if (min(indexA, indexB) >= FIRST_INDEX) filterChromaEdge(edge, stride, strengths, indexA, indexB);
}


@inline
function zipRows8(row: usize, stride: usize): v128 {
  return zipLow8(v128.load64_zero(row), v128.load64_zero(row + stride));
}


@inline
function zipRows16(row: usize, stride: usize): v128 {
  return zipLow16(v128.load64_zero(row), v128.load64_zero(row + stride));
}

/** Four vectors that hold four columns of four rows each become four whole columns. */
@inline
function storeColumns(to: usize, a: v128, b: v128, c: v128, d: v128): void {
  const upperLeft = zipLow32(a, b);
  const upperRight = zipHigh32(a, b);
  const lowerLeft = zipLow32(c, d);
  const lowerRight = zipHigh32(c, d);
  v128.store(to, zipLow64(upperLeft, lowerLeft));
  v128.store(to, zipHigh64(upperLeft, lowerLeft), 16);
  v128.store(to, zipLow64(upperRight, lowerRight), 32);
  v128.store(to, zipHigh64(upperRight, lowerRight), 48);
}


@inline
export function storeFourRows(row: usize, stride: usize, rows: v128): void {
  v128.store32_lane(row, rows, 0);
  v128.store32_lane(row + stride, rows, 1);
  v128.store32_lane(row + 2 * stride, rows, 2);
  v128.store32_lane(row + 3 * stride, rows, 3);
}

/** Writes four columns of 16 back to a plane. */
@inline
function restoreColumns(row: usize, stride: usize, columns: usize): void {
  const upperLeft = zipLow8(v128.load(columns), v128.load(columns, 16));
  const lowerLeft = zipHigh8(v128.load(columns), v128.load(columns, 16));
  const upperRight = zipLow8(v128.load(columns, 32), v128.load(columns, 48));
  const lowerRight = zipHigh8(v128.load(columns, 32), v128.load(columns, 48));
  storeFourRows(row, stride, zipLow16(upperLeft, upperRight));
  storeFourRows(row + 4 * stride, stride, zipHigh16(upperLeft, upperRight));
  storeFourRows(row + 8 * stride, stride, zipLow16(lowerLeft, lowerRight));
  storeFourRows(row + 12 * stride, stride, zipHigh16(lowerLeft, lowerRight));
}

export function deblockLumaLeft(
  edge: usize,
  stride: usize,
  strengths: u32,
  indexA: i32,
  indexB: i32,
  scratch: usize,
): void {
  if (min(indexA, indexB) < FIRST_INDEX) return;
  const start = edge - 4;
  const a = zipRows8(start, stride);
  const b = zipRows8(start + 2 * stride, stride);
  const c = zipRows8(start + 4 * stride, stride);
  const d = zipRows8(start + 6 * stride, stride);
  const e = zipRows8(start + 8 * stride, stride);
  const f = zipRows8(start + 10 * stride, stride);
  const g = zipRows8(start + 12 * stride, stride);
  const h = zipRows8(start + 14 * stride, stride);
  storeColumns(scratch, zipLow16(a, b), zipLow16(c, d), zipLow16(e, f), zipLow16(g, h));
  storeColumns(scratch + 64, zipHigh16(a, b), zipHigh16(c, d), zipHigh16(e, f), zipHigh16(g, h));
  filterLumaEdge(scratch + 64, 16, strengths, indexA, indexB);
  if (strengths == STRONG_EDGE) {
    restoreColumns(start, stride, scratch);
    restoreColumns(edge, stride, scratch + 64);
  } else {
    restoreColumns(edge - 2, stride, scratch + 32);
  }
}

export function deblockChromaLeft(
  edge: usize,
  stride: usize,
  strengths: u32,
  indexA: i32,
  indexB: i32,
  scratch: usize,
): void {
  if (min(indexA, indexB) < FIRST_INDEX) return;
  const start = edge - 4;
  storeColumns(
    scratch,
    zipRows16(start, stride),
    zipRows16(start + 2 * stride, stride),
    zipRows16(start + 4 * stride, stride),
    zipRows16(start + 6 * stride, stride),
  );
  filterChromaEdge(scratch + 32, 16, strengths, indexA, indexB);
  const p0 = v128.load(scratch, 16);
  const q0 = v128.load(scratch, 32);
  storeFourRows(edge - 2, stride, zipLow16(p0, q0));
  storeFourRows(edge - 2 + 4 * stride, stride, zipHigh16(p0, q0));
}
