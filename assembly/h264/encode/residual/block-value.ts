// Is a block worth coding? Its levels remove some squared error, and cost bits that could remove error elsewhere.
import { Category } from '../../cabac-contexts';
import { BLOCK_SCAN, SECOND_BLOCK } from '../../inverse-transform';
import { Worker } from '../worker';
import { Quantiser } from './quantiser';
import { PairReport } from './transform-4x4';
import { trellis } from './trellis';

/** Later blocks predict from an intra block, so its bits count for less; more so where they are only guessed. */
@inline
export function intraErrorPerBit(worker: Worker, quantiser: Quantiser): f32 {
  return quantiser.errorPerBit * (worker.encoder.usesCabac ? 0.9 : 0.4);
}

/** An estimate of what a block's levels cost more than an empty block, from their number and the zeros among them. */
@inline
function estimateBits(mask: u32): f32 {
  const count = popcnt(mask);
  const zeros = 32 - clz(mask) - count;
  return 2 + 3 * <f32>count + 0.7 * <f32>zeros;
}

/**
 * Decides the levels of the block that `worker.report` describes, the first of a pair or the second. Returns their
 * mask, and leaves their value in the report: the error that they remove, less the worth of their bits.
 */
@inline
export function chooseLevels(
  worker: Worker,
  category: Category,
  levels: usize,
  mask: u32,
  second: bool,
  quantiser: Quantiser,
  errorPerBit: f32,
): u32 {
  const report = worker.report;
  report.value = 0;
  if (mask == 0) return 0;
  if (worker.encoder.usesCabac) {
    const coefficients =
      changetype<usize>(report) + offsetof<PairReport>('coefficients0') + (second ? SECOND_BLOCK : 0);
    const prices = worker.encoder.prices;
    return <u32>(
      trellis(
        prices,
        category,
        levels,
        coefficients,
        mask,
        BLOCK_SCAN,
        quantiser.perStep,
        quantiser.step,
        errorPerBit,
        report,
      )
    );
  }
  const value =
    <f32>(second ? report.secondGain : report.firstGain) * quantiser.gainToError - errorPerBit * estimateBits(mask);
  report.value = (value + abs(value)) * 0.5;
  return select<u32>(mask, 0, value > 0);
}

/** Stores a pair's masks, without the levels that are not worth their bits. Returns the value of the rest. */
@inline
export function keepValuable(
  worker: Worker,
  category: Category,
  pair: i32,
  masks: u32,
  quantiser: Quantiser,
  errorPerBit: f32,
): f32 {
  if (masks) return choosePair(worker, category, pair, masks, quantiser, errorPerBit);
  worker.residual.setPairMasks(pair, 0);
  return 0;
}

function choosePair(
  worker: Worker,
  category: Category,
  pair: i32,
  masks: u32,
  quantiser: Quantiser,
  errorPerBit: f32,
): f32 {
  const levels = worker.residual.levels(pair);
  const first = chooseLevels(worker, category, levels, masks & 0xffff, false, quantiser, errorPerBit);
  const value = worker.report.value;
  const second = chooseLevels(worker, category, levels + SECOND_BLOCK, masks >> 16, true, quantiser, errorPerBit);
  worker.residual.setPairMasks(pair, first | (second << 16));
  return value + worker.report.value;
}
