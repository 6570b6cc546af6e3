// Scaling and the inverse 4×4 transform (8.5.12), on two blocks at once.
//
// A pair's levels are four vectors, one for each horizontal frequency:
//
//        lanes 0–3: first block     lanes 4–7: second block
//    0   x=0, y=0..3                x=0, y=0..3
//   16   x=1                        x=1
//   32   x=2                        x=2
//   48   x=3                        x=3
//
// For luma the blocks are neighbours in a row; for chroma they are Cb and Cr at one place. A conforming stream keeps
// every intermediate value within 16 bits. Additions saturate, so an encoder can tell from the results alone
// (see `SAFE_PEAK`) that its levels would break that rule.
import { zipHigh16, zipHigh32, zipHigh64, zipLow16, zipLow32, zipLow64 } from '../common/simd';
import { words32 } from '../common/splats';
import { TILE_CHROMA, TILE_STRIDE } from '../common/tile';

export const PAIR_BYTES: usize = 64;
/** From a pair's first block to its second. */
export const SECOND_BLOCK: usize = 8;

/** The zigzag scan as byte offsets into a pair, and the same for interleaved chroma DC. */
export const BLOCK_SCAN = memory.data<u8>([0, 16, 2, 4, 18, 32, 48, 34, 20, 6, 22, 36, 50, 52, 38, 54]);
export const CHROMA_DC_SCAN = memory.data<u8>([0, 4, 8, 12]);

/** Where a pair of luma blocks lies in a tile. */
@inline
export function lumaPairOffset(pair: i32): usize {
  return (pair >> 2) * 8 * TILE_STRIDE + (pair & 1) * 4 * TILE_STRIDE + (pair & 2) * 4;
}


@inline
export function chromaPairOffset(pair: i32): usize {
  return TILE_CHROMA + (pair >> 1) * 4 * TILE_STRIDE + (pair & 1) * 8;
}

/** How a pair's samples are stored. */
export const enum Samples {
  /** 8×4 samples of a tile. */
  Luma,
  /** 4×4 interleaved Cb and Cr samples of a tile. */
  Chroma,
  /** One 4×4 block in 16 bytes. Its levels are one half of a pair. */
  Packed,
}

/** No output is smaller than 5/6 of the largest intermediate value, so below this peak nothing saturated. */
const SAFE_PEAK: i16 = 27000;


@inline
export function loadLevels(address: usize, samples: Samples): v128 {
  return samples == Samples.Packed ? v128.load64_zero(address) : v128.load(address);
}


@inline
export function addToRows(row: usize, upper: v128, lower: v128): void {
  const first = i16x8.add(v128.load8x8_u(row), i16x8.shr_s(upper, 6));
  const bytes = i8x16.narrow_i16x8_u(first, i16x8.add(v128.load8x8_u(row + TILE_STRIDE), i16x8.shr_s(lower, 6)));
  v128.store64_lane(row, bytes, 0);
  v128.store64_lane(row + TILE_STRIDE, bytes, 1);
}


@inline
function magnitudeOf(a: v128, b: v128): v128 {
  return i16x8.max_u(i16x8.abs(a), i16x8.abs(b));
}

/**
 * Adds a pair's residual to the prediction at `pixels`. The scales are for even and odd horizontal frequencies;
 * `dc` is added to the first vector once it is scaled. With `guarded`, returns whether 16 bits may not have sufficed.
 */
@inline
export function addResidual(
  pixels: usize,
  levels: usize,
  evenScale: v128,
  oddScale: v128,
  dc: v128,
  samples: Samples,
  guarded: bool,
): bool {
  const d0 = i16x8.add(i16x8.mul(loadLevels(levels, samples), evenScale), dc);
  const d1 = i16x8.mul(loadLevels(levels + 16, samples), oddScale);
  const d2 = i16x8.mul(loadLevels(levels + 32, samples), evenScale);
  const d3 = i16x8.mul(loadLevels(levels + 48, samples), oddScale);
  return addCoefficients(pixels, d0, d1, d2, d3, samples, guarded);
}

/** The same for coefficients that are scaled already. */
@inline
export function addCoefficients(
  pixels: usize,
  d0: v128,
  d1: v128,
  d2: v128,
  d3: v128,
  samples: Samples,
  guarded: bool,
): bool {
  const e0 = i16x8.add_sat_s(d0, d2);
  const e1 = i16x8.sub_sat_s(d0, d2);
  const e2 = i16x8.sub_sat_s(i16x8.shr_s(d1, 1), d3);
  const e3 = i16x8.add_sat_s(d1, i16x8.shr_s(d3, 1));
  const column0 = i16x8.add_sat_s(e0, e3);
  const column1 = i16x8.add_sat_s(e1, e2);
  const column2 = i16x8.sub_sat_s(e1, e2);
  const column3 = i16x8.sub_sat_s(e0, e3);

  let f0: v128, f1: v128, f2: v128, f3: v128;
  if (samples == Samples.Chroma) {
    const evenCb = zipLow16(column0, column2);
    const evenCr = zipHigh16(column0, column2);
    const oddCb = zipLow16(column1, column3);
    const oddCr = zipHigh16(column1, column3);
    const evenUpper = zipLow16(evenCb, evenCr);
    const evenLower = zipHigh16(evenCb, evenCr);
    const oddUpper = zipLow16(oddCb, oddCr);
    const oddLower = zipHigh16(oddCb, oddCr);
    f0 = zipLow32(evenUpper, oddUpper);
    f1 = zipHigh32(evenUpper, oddUpper);
    f2 = zipLow32(evenLower, oddLower);
    f3 = zipHigh32(evenLower, oddLower);
  } else {
    const firstLeft = zipLow16(column0, column1);
    const firstRight = zipLow16(column2, column3);
    const firstUpper = zipLow32(firstLeft, firstRight);
    const firstLower = zipHigh32(firstLeft, firstRight);
    const secondLeft = zipHigh16(column0, column1);
    const secondRight = zipHigh16(column2, column3);
    const secondUpper = samples == Samples.Packed ? firstUpper : zipLow32(secondLeft, secondRight);
    const secondLower = samples == Samples.Packed ? firstLower : zipHigh32(secondLeft, secondRight);
    f0 = zipLow64(firstUpper, secondUpper);
    f1 = zipHigh64(firstUpper, secondUpper);
    f2 = zipLow64(firstLower, secondLower);
    f3 = zipHigh64(firstLower, secondLower);
  }

  const rounded = i16x8.add_sat_s(f0, words32());
  const g0 = i16x8.add_sat_s(rounded, f2);
  const g1 = i16x8.sub_sat_s(rounded, f2);
  const g2 = i16x8.sub_sat_s(i16x8.shr_s(f1, 1), f3);
  const g3 = i16x8.add_sat_s(f1, i16x8.shr_s(f3, 1));
  const h0 = i16x8.add_sat_s(g0, g3);
  const h1 = i16x8.add_sat_s(g1, g2);
  const h2 = i16x8.sub_sat_s(g1, g2);
  const h3 = i16x8.sub_sat_s(g0, g3);
  if (samples == Samples.Packed) {
    const upper = i16x8.add(v128.load8x8_u(pixels), i16x8.shr_s(zipLow64(h0, h1), 6));
    const lower = i16x8.add(v128.load8x8_u(pixels, 8), i16x8.shr_s(zipLow64(h2, h3), 6));
    v128.store(pixels, i8x16.narrow_i16x8_u(upper, lower));
  } else {
    addToRows(pixels, h0, h1);
    addToRows(pixels + 2 * TILE_STRIDE, h2, h3);
  }
  if (!guarded) return false;
  const peak = i16x8.max_u(magnitudeOf(h0, h1), magnitudeOf(h2, h3));
  return v128.any_true(i16x8.sub_sat_u(peak, i16x8.splat(SAFE_PEAK)));
}

/** The same for blocks that have only DC: `dc` holds, for each byte of a row, its block's scaled coefficient. */
@inline
export function addFlatResidual(pixels: usize, dc: v128): void {
  const rounded = i16x8.add_sat_s(dc, words32());
  addToRows(pixels, rounded, rounded);
  addToRows(pixels + 2 * TILE_STRIDE, rounded, rounded);
}

/** The 4×4 Hadamard transform of luma DC (8.5.10), in place on 32-bit values. The result is transposed. */
export function hadamard4x4(values: usize): void {
  hadamardColumns(values, v128.load(values), v128.load(values, 16), v128.load(values, 32), v128.load(values, 48));
  const upperLeft = zipLow32(v128.load(values), v128.load(values, 16));
  const upperRight = zipHigh32(v128.load(values), v128.load(values, 16));
  const lowerLeft = zipLow32(v128.load(values, 32), v128.load(values, 48));
  const lowerRight = zipHigh32(v128.load(values, 32), v128.load(values, 48));
  hadamardColumns(
    values,
    zipLow64(upperLeft, lowerLeft),
    zipHigh64(upperLeft, lowerLeft),
    zipLow64(upperRight, lowerRight),
    zipHigh64(upperRight, lowerRight),
  );
}


@inline
function hadamardColumns(to: usize, r0: v128, r1: v128, r2: v128, r3: v128): void {
  const upperSum = i32x4.add(r0, r1);
  const upperDifference = i32x4.sub(r0, r1);
  const lowerSum = i32x4.add(r2, r3);
  const lowerDifference = i32x4.sub(r2, r3);
  v128.store(to, i32x4.add(upperSum, lowerSum));
  v128.store(to, i32x4.sub(upperSum, lowerSum), 16);
  v128.store(to, i32x4.sub(upperDifference, lowerDifference), 32);
  v128.store(to, i32x4.add(upperDifference, lowerDifference), 48);
}

const ACROSS_SIGNS = memory.data<i16>([1, 1, -1, -1, 1, 1, -1, -1], 16);
const DOWN_SIGNS = memory.data<i16>([1, 1, 1, 1, -1, -1, -1, -1], 16);

/** The 2×2 transform of 8.5.11.1 on four Cb, Cr pairs. */
@inline
export function hadamard2x2(values: v128): v128 {
  const across = i16x8.add(v128.shuffle<u32>(values, values, 1, 0, 3, 2), i16x8.mul(values, v128.load(ACROSS_SIGNS)));
  return i16x8.add(v128.shuffle<u32>(across, across, 2, 3, 0, 1), i16x8.mul(across, v128.load(DOWN_SIGNS)));
}
