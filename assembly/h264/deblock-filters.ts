// The sample filters of 8.7.2.3 and 8.7.2.4, on 16 samples along an edge that runs horizontally in memory.
// `edge` is the address of q0. All but the strong luma filter work in unsigned bytes.
import { absoluteDifference8, floorAverage8 } from '../common/simd';
import { bytes1, bytes128 } from '../common/splats';

/** All ones where |a − b| ≤ limit. */
@inline
function within(a: v128, b: v128, limit: v128): v128 {
  return i8x16.eq(i8x16.sub_sat_u(absoluteDifference8(a, b), limit), i8x16.splat(0));
}

/** filterSamplesFlag. The limits are α − 1 and β − 1. */
@inline
function looksLikeBlocking(p1: v128, p0: v128, q0: v128, q1: v128, alphaLimit: v128, betaLimit: v128): v128 {
  const sides = i8x16.max_u(absoluteDifference8(p1, p0), absoluteDifference8(q1, q0));
  const excess = v128.or(i8x16.sub_sat_u(absoluteDifference8(p0, q0), alphaLimit), i8x16.sub_sat_u(sides, betaLimit));
  return i8x16.eq(excess, i8x16.splat(0));
}

/**
 * Moves p0 and q0 together by Δ = (4·(q0 − p0) + (p1 − q1) + 4) >> 3, at most `tc`. That is the rounded mean of
 * q0 − p0 and (p1 − q1) >> 2, both held with 128 added. The first saturates only where Δ is past any tc.
 */
@inline
function moveInnerSamples(edge: usize, stride: usize, p1: v128, p0: v128, q0: v128, q1: v128, tc: v128): void {
  const bias = bytes128();
  const outer = i8x16.avgr_u(i8x16.avgr_u(p1, v128.not(q1)), v128.not(bias));
  const inner = i8x16.sub_sat_u(i8x16.add_sat_u(bias, i8x16.sub_sat_u(q0, p0)), i8x16.sub_sat_u(p0, q0));
  const delta = i8x16.avgr_u(inner, outer);
  const up = i8x16.min_u(i8x16.sub_sat_u(delta, bias), tc);
  const down = i8x16.min_u(i8x16.sub_sat_u(bias, delta), tc);
  v128.store(edge - stride, i8x16.sub_sat_u(i8x16.add_sat_u(p0, up), down));
  v128.store(edge, i8x16.sub_sat_u(i8x16.add_sat_u(q0, down), up));
}


@inline
function moveToward(sample: v128, target: v128, most: v128): v128 {
  return i8x16.min_u(i8x16.max_u(target, i8x16.sub_sat_u(sample, most)), i8x16.add_sat_u(sample, most));
}

/** bS < 4. `tc0` is negative where bS is 0. */
@inline
export function filterLuma(edge: usize, stride: usize, alphaLimit: v128, betaLimit: v128, tc0: v128): void {
  const p1 = v128.load(edge - 2 * stride);
  const p0 = v128.load(edge - stride);
  const q0 = v128.load(edge);
  const q1 = v128.load(edge + stride);
  const filtered = v128.andnot(
    looksLikeBlocking(p1, p0, q0, q1, alphaLimit, betaLimit),
    i8x16.lt_s(tc0, i8x16.splat(0)),
  );
  const p2 = v128.load(edge - 3 * stride);
  const q2 = v128.load(edge + 2 * stride);
  const smoothP = v128.and(within(p2, p0, betaLimit), filtered);
  const smoothQ = v128.and(within(q2, q0, betaLimit), filtered);
  const middle = i8x16.avgr_u(p0, q0);
  const ones = bytes1();
  v128.store(edge - 2 * stride, moveToward(p1, floorAverage8(p2, middle, ones), v128.and(tc0, smoothP)));
  v128.store(edge + stride, moveToward(q1, floorAverage8(q2, middle, ones), v128.and(tc0, smoothQ)));
  moveInnerSamples(edge, stride, p1, p0, q0, q1, i8x16.sub(i8x16.sub(v128.and(tc0, filtered), smoothP), smoothQ));
}

/** bS < 4, on interleaved chroma. `tc0` is −1 where bS is 0. */
@inline
export function filterChroma(edge: usize, stride: usize, alphaLimit: v128, betaLimit: v128, tc0: v128): void {
  const p1 = v128.load(edge - 2 * stride);
  const p0 = v128.load(edge - stride);
  const q0 = v128.load(edge);
  const q1 = v128.load(edge + stride);
  const tc = v128.and(i8x16.add(tc0, bytes1()), looksLikeBlocking(p1, p0, q0, q1, alphaLimit, betaLimit));
  moveInnerSamples(edge, stride, p1, p0, q0, q1, tc);
}

/** (2·p1 + p0 + q1 + 2) >> 2. */
@inline
function weakMean(p1: v128, p0: v128, q1: v128): v128 {
  return i8x16.avgr_u(p1, floorAverage8(p0, q1, bytes1()));
}

/** bS = 4, on interleaved chroma. */
@inline
export function filterChromaStrong(edge: usize, stride: usize, alphaLimit: v128, betaLimit: v128): void {
  const p1 = v128.load(edge - 2 * stride);
  const p0 = v128.load(edge - stride);
  const q0 = v128.load(edge);
  const q1 = v128.load(edge + stride);
  const filtered = looksLikeBlocking(p1, p0, q0, q1, alphaLimit, betaLimit);
  v128.store(edge - stride, v128.bitselect(weakMean(p1, p0, q1), p0, filtered));
  v128.store(edge, v128.bitselect(weakMean(q1, q0, p1), q0, filtered));
}


@inline
function sumLow(a: v128, b: v128): v128 {
  return i16x8.add(i16x8.extend_low_i8x16_u(a), i16x8.extend_low_i8x16_u(b));
}


@inline
function sumHigh(a: v128, b: v128): v128 {
  return i16x8.add(i16x8.extend_high_i8x16_u(a), i16x8.extend_high_i8x16_u(b));
}

/** Divides by 2^`shift`, rounding, and packs to bytes. */
@inline
function roundToBytes(low: v128, high: v128, shift: i32): v128 {
  const zero = i16x8.splat(0);
  return i8x16.narrow_i16x8_u(
    i16x8.avgr_u(i16x8.shr_u(low, shift - 1), zero),
    i16x8.avgr_u(i16x8.shr_u(high, shift - 1), zero),
  );
}

/** One side of a strong luma edge: `near` is p0, and `away` steps to p1, p2 and p3. */
function filterSideStrong(near: usize, away: isize, q0: v128, q1: v128, filtered: v128, strong: v128): void {
  const p0 = v128.load(near);
  const p1 = v128.load(near + away);
  const weak = v128.bitselect(weakMean(p1, p0, q1), p0, filtered);
  const p2 = v128.load(near + 2 * away);
  const p3 = v128.load(near + 3 * away);
  // The three results share p2 + p1 + p0 + q0.
  const innerLow = i16x8.add(sumLow(p1, p0), i16x8.extend_low_i8x16_u(q0));
  const innerHigh = i16x8.add(sumHigh(p1, p0), i16x8.extend_high_i8x16_u(q0));
  const fourLow = i16x8.add(innerLow, i16x8.extend_low_i8x16_u(p2));
  const fourHigh = i16x8.add(innerHigh, i16x8.extend_high_i8x16_u(p2));
  const firstLow = i16x8.add(i16x8.add(fourLow, innerLow), i16x8.extend_low_i8x16_u(q1));
  const firstHigh = i16x8.add(i16x8.add(fourHigh, innerHigh), i16x8.extend_high_i8x16_u(q1));
  const thirdLow = i16x8.add(fourLow, i16x8.shl(sumLow(p3, p2), 1));
  const thirdHigh = i16x8.add(fourHigh, i16x8.shl(sumHigh(p3, p2), 1));
  v128.store(near, v128.bitselect(roundToBytes(firstLow, firstHigh, 3), weak, strong));
  v128.store(near + away, v128.bitselect(roundToBytes(fourLow, fourHigh, 2), p1, strong));
  v128.store(near + 2 * away, v128.bitselect(roundToBytes(thirdLow, thirdHigh, 3), p2, strong));
}

/** bS = 4. */
export function filterLumaStrong(edge: usize, stride: usize, alpha: i32, betaLimit: v128): void {
  const p1 = v128.load(edge - 2 * stride);
  const p0 = v128.load(edge - stride);
  const q0 = v128.load(edge);
  const q1 = v128.load(edge + stride);
  const filtered = looksLikeBlocking(p1, p0, q0, q1, i8x16.splat(<i8>(alpha - 1)), betaLimit);
  const smallStep = v128.and(filtered, within(p0, q0, i8x16.splat(<i8>((alpha >> 2) + 1))));
  const strongP = v128.and(smallStep, within(v128.load(edge - 3 * stride), p0, betaLimit));
  const strongQ = v128.and(smallStep, within(v128.load(edge + 2 * stride), q0, betaLimit));
  filterSideStrong(edge - stride, -stride, q0, q1, filtered, strongP);
  filterSideStrong(edge, stride, p0, p1, filtered, strongQ);
}
