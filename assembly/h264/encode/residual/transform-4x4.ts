// The forward 4×4 transform fused with quantisation and zigzag, on the pairs of inverse-transform.ts.
// A difference is within ±255 and each pass gains at most 6, so coefficients are within ±9180.
import { zipHigh16, zipHigh32, zipHigh64, zipLow16, zipLow32, zipLow64 } from '../../../common/simd';
import { TILE_STRIDE } from '../../../common/tile';
import { Samples } from '../../inverse-transform';
import { Quantiser } from './quantiser';

/** Table 8-13, the zigzag scan, as 4·x + y. */
const ZIGZAG_4X4 = memory.data<u8>([0, 4, 1, 2, 5, 8, 12, 9, 6, 3, 7, 10, 13, 14, 11, 15], 16);

/** What quantising a pair finds besides its levels. */
@unmanaged
export class PairReport {
  /** Unquantised, and set even when no level is. */
  firstDc: i32;
  secondDc: i32;
  /** The squared error that coding each block's levels removes, in the quantiser's gain units. */
  firstGain: i32;
  secondGain: i32;
  /** Laid out like the levels. */
  coefficients0: v128;
  coefficients1: v128;
  coefficients2: v128;
  coefficients3: v128;
  /** What the last levels that were chosen gain, less the worth of their bits. */
  value: f32;
}


@inline
function differenceRow(source: usize, prediction: usize, y: usize, samples: Samples): v128 {
  if (samples != Samples.Packed) {
    return i16x8.sub(v128.load8x8_u(source + y * TILE_STRIDE), v128.load8x8_u(prediction + y * TILE_STRIDE));
  }
  const row = i16x8.extend_low_i8x16_u(v128.load32_zero(source + 4 * y));
  return i16x8.sub(row, i16x8.extend_low_i8x16_u(v128.load32_zero(prediction + 4 * y)));
}


@inline
function excess(coefficients: v128, threshold: v128): v128 {
  return i16x8.sub_sat_u(i16x8.abs(coefficients), threshold);
}

/** Shrinking toward zero and then rounding gives a dead zone with no separate handling of signs. */
@inline
function quantise(coefficients: v128, shrink: v128, reciprocal: v128): v128 {
  const clamped = i16x8.max_s(i16x8.min_s(coefficients, shrink), i16x8.neg(shrink));
  return i16x8.q15mulr_sat_s(i16x8.sub(coefficients, clamped), reciprocal);
}

/** For a coefficient of c steps and its level l: c² − (c − l)² = l·(2c − l). */
@inline
function gainOf(levels: v128, coefficients: v128, fineReciprocal: v128, unit: v128): v128 {
  return i32x4.dot_i16x8_s(
    levels,
    i16x8.sub(i16x8.q15mulr_sat_s(coefficients, fineReciprocal), i16x8.mul(levels, unit)),
  );
}

/** A bit for each nonzero byte of a block, in zigzag order. */
@inline
export function zigzagMask(levelBytes: v128): u32 {
  return i8x16.bitmask(i8x16.eq(i8x16.swizzle(levelBytes, v128.load(ZIGZAG_4X4)), i8x16.splat(0))) ^ 0xffff;
}


@inline
function storeLevels(to: usize, levels: v128, samples: Samples): void {
  if (samples == Samples.Packed) v128.store64_lane(to, levels, 0);
  else v128.store(to, levels);
}

/** Returns the two blocks' masks. When both are empty, `levels`, the gains and the coefficients are left as they were. */
@inline
function quantisePair(
  levels: usize,
  source: usize,
  prediction: usize,
  quantiser: Quantiser,
  report: PairReport,
  samples: Samples,
): u32 {
  const r0 = differenceRow(source, prediction, 0, samples);
  const r1 = differenceRow(source, prediction, 1, samples);
  const r2 = differenceRow(source, prediction, 2, samples);
  const r3 = differenceRow(source, prediction, 3, samples);
  let outerSum = i16x8.add(r0, r3);
  let outerDifference = i16x8.sub(r0, r3);
  let innerSum = i16x8.add(r1, r2);
  let innerDifference = i16x8.sub(r1, r2);
  const v0 = i16x8.add(outerSum, innerSum);
  const v1 = i16x8.add(i16x8.shl(outerDifference, 1), innerDifference);
  const v2 = i16x8.sub(outerSum, innerSum);
  const v3 = i16x8.sub(outerDifference, i16x8.shl(innerDifference, 1));

  const upperLow = zipLow16(v0, v1);
  const upperHigh = zipHigh16(v0, v1);
  const lowerLow = zipLow16(v2, v3);
  const lowerHigh = zipHigh16(v2, v3);
  const a = zipLow32(upperLow, lowerLow);
  const b = zipHigh32(upperLow, lowerLow);
  const c = samples == Samples.Packed ? i16x8.splat(0) : zipLow32(upperHigh, lowerHigh);
  const d = samples == Samples.Packed ? i16x8.splat(0) : zipHigh32(upperHigh, lowerHigh);
  // Interleaved chroma is already sorted into columns; luma needs one more step.
  const column0 = samples == Samples.Chroma ? a : zipLow64(a, c);
  const column1 = samples == Samples.Chroma ? b : zipHigh64(a, c);
  const column2 = samples == Samples.Chroma ? c : zipLow64(b, d);
  const column3 = samples == Samples.Chroma ? d : zipHigh64(b, d);
  outerSum = i16x8.add(column0, column3);
  outerDifference = i16x8.sub(column0, column3);
  innerSum = i16x8.add(column1, column2);
  innerDifference = i16x8.sub(column1, column2);
  const c0 = i16x8.add(outerSum, innerSum);
  const c1 = i16x8.add(i16x8.shl(outerDifference, 1), innerDifference);
  const c2 = i16x8.sub(outerSum, innerSum);
  const c3 = i16x8.sub(outerDifference, i16x8.shl(innerDifference, 1));
  report.firstDc = i16x8.extract_lane_s(c0, 0);
  report.secondDc = i16x8.extract_lane_s(c0, 4);

  const lowExcess = v128.or(excess(c0, quantiser.threshold0), excess(c1, quantiser.threshold1));
  const highExcess = v128.or(excess(c2, quantiser.threshold2), excess(c3, quantiser.threshold3));
  if (!v128.any_true(v128.or(lowExcess, highExcess))) return 0;

  report.coefficients0 = c0;
  report.coefficients1 = c1;
  report.coefficients2 = c2;
  report.coefficients3 = c3;
  const l0 = quantise(c0, quantiser.shrink0, quantiser.evenReciprocal);
  const l1 = quantise(c1, quantiser.shrink1, quantiser.oddReciprocal);
  const l2 = quantise(c2, quantiser.shrink2, quantiser.evenReciprocal);
  const l3 = quantise(c3, quantiser.shrink3, quantiser.oddReciprocal);
  storeLevels(levels, l0, samples);
  storeLevels(levels + 16, l1, samples);
  storeLevels(levels + 32, l2, samples);
  storeLevels(levels + 48, l3, samples);

  const unit = quantiser.gainUnit;
  const evenFine = quantiser.evenFineReciprocal;
  const oddFine = quantiser.oddFineReciprocal;
  const evenGains = i32x4.add(gainOf(l0, c0, evenFine, unit), gainOf(l2, c2, evenFine, unit));
  const halves = i32x4.add(evenGains, i32x4.add(gainOf(l1, c1, oddFine, unit), gainOf(l3, c3, oddFine, unit)));
  const gains = i32x4.add(halves, i64x2.shr_u(halves, 32));
  report.firstGain = i32x4.extract_lane(gains, 0);
  report.secondGain = i32x4.extract_lane(gains, 2);

  const even = i8x16.narrow_i16x8_s(l0, l2);
  const odd = i8x16.narrow_i16x8_s(l1, l3);
  const low = zipLow32(even, odd);
  const high = zipHigh32(even, odd);
  const first = zigzagMask(zipLow64(low, high));
  return samples == Samples.Packed ? first : first | (zigzagMask(zipHigh64(low, high)) << 16);
}

export function quantiseLumaPair(
  levels: usize,
  source: usize,
  prediction: usize,
  quantiser: Quantiser,
  report: PairReport,
): u32 {
  return quantisePair(levels, source, prediction, quantiser, report, Samples.Luma);
}

export function quantiseChromaPair(
  levels: usize,
  source: usize,
  prediction: usize,
  quantiser: Quantiser,
  report: PairReport,
): u32 {
  return quantisePair(levels, source, prediction, quantiser, report, Samples.Chroma);
}

export function quantisePackedBlock(
  levels: usize,
  source: usize,
  prediction: usize,
  quantiser: Quantiser,
  report: PairReport,
): u32 {
  return quantisePair(levels, source, prediction, quantiser, report, Samples.Packed);
}
