// Chooses a block's levels for the least error plus bits, at CABAC's prices.
//
// The walk goes from the highest frequency down, as the levels are coded, along two paths: one that is still empty,
// and the best that has a level. Each coefficient may start the second anew, join it at its nearest level or one
// less, or stay zero. The path carries the contexts of its levels with it.
import { Category } from '../../cabac-contexts';
import { levelContexts } from '../entropy/cabac-residual';
import { BIT, Prices } from '../entropy/prices';
import { PairReport } from './transform-4x4';


@inline
function levelBits(prices: Prices, contexts: i32, ones: i32, larger: i32, level: i32): i32 {
  if (level == 1) return prices.of(contexts + ones, 0);
  const first = prices.of(contexts + ones, 1) + (min(level, 15) - 2) * prices.of(contexts + 5 + larger, 1);
  return first + (level < 15 ? prices.of(contexts + 5 + larger, 0) : BIT * (63 - 2 * clz(level - 14)));
}

/** In squared steps, how a level changes the error of a coefficient. */
@inline
function errorChange(level: i32, steps: f32): f32 {
  return <f32>level * (<f32>level - 2 * steps);
}

/**
 * `candidates` has a bit for each coefficient worth asking about, in zigzag order; `scan` gives their offsets in
 * `coefficients` and `levels`, and `perStep` their reciprocal steps. Writes the candidates' levels and
 * `report.value`, and returns the mask of those that are not zero.
 */
export function trellis(
  prices: Prices,
  category: Category,
  levels: usize,
  coefficients: usize,
  candidates: u64,
  scan: usize,
  perStep: usize,
  step: f32,
  errorPerBit: f32,
  report: PairReport,
): u64 {
  const lambda = errorPerBit / (step * step * <f32>BIT);
  const contexts = levelContexts(category);
  let cost = f32.MAX_VALUE;
  let mask: u64 = 0;
  let ones = 1;
  let larger = 0;
  for (let rest = candidates; rest;) {
    const index = 63 - <i32>clz(rest);
    const bit = (<u64>1) << index;
    const offset = load<u8>(scan + index);
    const coefficient = <i32>load<i16>(coefficients + offset);
    const steps = <f32>abs(coefficient) * load<f32>(perStep + 4 * index);
    const rounded = max(1, <i32>(steps + 0.5));
    const joined = cost + lambda * <f32>prices.asInner(category, index);
    const started = lambda * <f32>prices.asLast(category, index);
    rest ^= bit;

    let chosen = 0;
    let starts = false;
    for (let level = rounded; level > 0 && level >= rounded - 1; level--) {
      const change = errorChange(level, steps);
      const joining = joined + change + lambda * <f32>levelBits(prices, contexts, ones, larger, level);
      const starting = started + change + lambda * <f32>levelBits(prices, contexts, 1, 0, level);
      const least = select(starting, joining, starting < joining);
      const isBetter = least < cost;
      chosen = select(level, chosen, isBetter);
      starts = select<bool>(starting < joining, starts, isBetter);
      cost = select(least, cost, isBetter);
    }
    store<i16>(levels + offset, coefficient < 0 ? -chosen : chosen);
    mask = select<u64>(0, mask, starts) | select<u64>(bit, 0, chosen);
    ones = select(1, ones, starts);
    larger = min(select(0, larger, starts) + <i32>(chosen > 1), 4);
    ones = select(0, ones + (chosen & (<i32>(<u32>(ones - 1) < 3))), chosen > 1);
  }
  if (cost >= 0) mask = 0;
  for (let dropped = candidates ^ mask; dropped; dropped &= dropped - 1)
    store<i16>(levels + load<u8>(scan + <usize>ctz(dropped)), 0);
  report.value = mask ? -cost * step * step : 0;
  return mask;
}
