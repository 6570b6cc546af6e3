// Rate-distortion quantisation: drops those of a block's levels that cost more bits than their error is worth.
// Lowering a level is not tried: within one size all levels cost the same.
//
// The trellis has two states, which keeps it in registers and free of branches: the path that keeps the level before,
// and the best path that does not. A path is one word, its cost above the place that follows its last level, so that
// one comparison picks both. Costs count from leaving every level zero, and fit because each level's gain is capped.
import { ZIGZAG } from '../../common/zigzag';
import { COST_RUN_BYTES, COST_SHIFT, COSTS, COSTS_PER_BIT } from './huffman';
import { categoryOf } from './lookups';
import { ROUNDER } from './quantise';

const PLACE_MASK = (1 << COST_SHIFT) - 1;
/** More than any level can cost, so one that gains this much is always kept. */
const GREATEST_GAIN = 128 * COSTS_PER_BIT;

/**
 * Returns the part of `mask`, which is not empty, that is worth coding. The other levels keep their values.
 * `costPerError` is what a squared error of one step is worth, in the code book's costs.
 */
export function thinBlock(
  coefficients: usize,
  quantiser: usize,
  book: usize,
  levels: usize,
  mask: u64,
  costPerError: f32,
): u64 {
  const rounder = load<f32>(ROUNDER);
  let keeping = COST_RUN_BYTES;
  let keepingMask: u64 = 0;
  let skipping = keeping;
  let skippingMask: u64 = 0;
  let ending = keeping;
  let endingMask: u64 = 0;

  do {
    const place = <i32>ctz(mask);
    const index = <usize>load<u8>(place, ZIGZAG);
    const exact = <f32>load<i16>(coefficients + index * 2) * load<f32>(quantiser + index * 4);
    const level = <i32>load<i16>(levels + index * 2);
    const gain = <f32>level * (exact + exact - <f32>level) * costPerError;
    // Past the range where the rounder is exact, the bits of a positive float still rise with it.
    const wholeGain = min(reinterpret<i32>(gain + rounder) - reinterpret<i32>(rounder), GREATEST_GAIN);

    const here = place * COST_RUN_BYTES;
    const costs = book + here + (categoryOf(level) >> 4) * 4;
    const afterKeeping = keeping + load<i32>(costs - (keeping & PLACE_MASK), COSTS);
    const afterSkipping = skipping + load<i32>(costs - (skipping & PLACE_MASK), COSTS);
    skipping = select(keeping, skipping, afterKeeping < afterSkipping);
    skippingMask = select(keepingMask, skippingMask, afterKeeping < afterSkipping);
    keeping = (min(afterKeeping, afterSkipping) & ~PLACE_MASK) + (here + COST_RUN_BYTES - (wholeGain << COST_SHIFT));
    const rest = mask & (mask - 1);
    keepingMask = skippingMask | (mask ^ rest);
    mask = rest;

    endingMask = select(keepingMask, endingMask, keeping < ending);
    ending = min(keeping, ending);
  } while (mask);
  // Only a path that ends on the last coefficient saves the EOB.
  return <i64>keepingMask < 0 && keeping < ending + load<i32>(book, COSTS) ? keepingMask : endingMask;
}
