// Is a block worth coding? Its levels remove some squared error, and cost bits that could remove error elsewhere.
import { PairReport } from './forward-transform';
import { Quantiser } from './quantiser';

/** Later blocks and frames predict from an intra block, so its bits count for less. */
export const INTRA_BIT_WEIGHT: f32 = 0.4;

/** An estimate of what a block's levels cost more than an empty block, from their number and the zeros among them. */
@inline
export function estimateBits(mask: u32): f32 {
  const count = popcnt(mask);
  const zeros = 32 - clz(mask) - count;
  return 2 + 3 * <f32>count + 0.7 * <f32>zeros;
}

/** The error that a block removes, less the worth of its bits; zero for an empty block. */
@inline
export function blockValue(mask: u32, gain: i32, quantiser: Quantiser, errorPerBit: f32): f32 {
  return mask ? <f32>gain * quantiser.gainToError - errorPerBit * estimateBits(mask) : 0;
}

/** Stores a pair's masks at `to`, without the blocks that are not worth their bits. Returns the value of the rest. */
@inline
export function keepValuable(to: usize, masks: u32, report: PairReport, quantiser: Quantiser, errorPerBit: f32): f32 {
  if (masks == 0) {
    store<u32>(to, 0);
    return 0;
  }
  const first = blockValue(masks & 0xffff, report.firstGain, quantiser, errorPerBit);
  const second = blockValue(masks >> 16, report.secondGain, quantiser, errorPerBit);
  store<u32>(to, masks & ((-(<u32>(first > 0)) >>> 16) | (-(<u32>(second > 0)) << 16)));
  return (first + abs(first) + second + abs(second)) * 0.5;
}
