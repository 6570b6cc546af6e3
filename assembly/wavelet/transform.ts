// The two-dimensional transform, a row at a time and in place in the bands. Each lifting step of the columns runs
// one row behind the step before it, so a level is one sweep through memory with six rows in the cache.
import { Band, bandAt, HH, HL, LEVELS, LH, LL, reversible, rowOf } from './layout';
import { lift53, lift97, liftSixRows, mergeRow, splitRow, synthesiseRow } from './lifting';


@inline
function stepCount(): i32 {
  return reversible ? 2 : 4;
}


@inline
function lift(target: usize, before: usize, after: usize, count: u32, step: i32, inverse: bool): void {
  if (reversible) lift53(target, before, after, count, step, inverse);
  else lift97(target, before, after, count, step, inverse);
}

/** Transforms one row that lies split into its even samples (`low`) and odd ones (`high`). Ends are mirrored. */
function liftAcross(low: usize, high: usize, lowCount: u32, highCount: u32, inverse: bool): void {
  if (highCount == 0) return;
  const steps = stepCount();
  for (let turn = 0; turn < steps; turn++) {
    const step = inverse ? steps - 1 - turn : turn;
    if (step & 1) {
      store<u32>(high - 4, load<u32>(high));
      store<u32>(high + 4 * highCount, load<u32>(high + 4 * highCount - 4));
      lift(low, high - 4, high, lowCount, step, inverse);
    } else {
      store<u32>(low + 4 * lowCount, load<u32>(low + 4 * lowCount - 4));
      lift(high, low, low + 4, highCount, step, inverse);
    }
  }
}

/** Takes each lifting step of the columns as far as row `front` allows. Even rows lie in `even`, odd ones in `odd`. */
function liftDown(even: Band, odd: Band, front: i32, inverse: bool): void {
  if (odd.height == 0) return;
  const steps = stepCount();
  const last = <i32>(even.height + odd.height) - 1;
  if (!reversible && front >= 5 && front <= last) {
    const outer = rowOf(front & 1 ? odd : even, front >> 1);
    liftSixRows(outer, rowOf(front & 1 ? even : odd, (front - 1) >> 1), 4 * even.pitch, even.width, inverse);
    return;
  }
  for (let turn = 0; turn < steps; turn++) {
    const y = front - 1 - turn;
    if (y < 0 || y > last) continue;
    const others = y & 1 ? even : odd;
    const above = rowOf(others, (y == 0 ? 1 : y - 1) >> 1);
    const below = rowOf(others, (y == last ? y - 1 : y + 1) >> 1);
    lift(rowOf(y & 1 ? odd : even, y >> 1), above, below, even.width, inverse ? steps - 1 - turn : turn, inverse);
  }
}

/** Takes row `y` of a level's input. Rows come in order; each finished low row goes on to the next level. */
export function pushRow(component: i32, level: i32, y: i32, row: usize): void {
  const ll = bandAt(component, level, LL);
  const hl = bandAt(component, level, HL);
  const lh = bandAt(component, level, LH);
  const hh = bandAt(component, level, HH);
  const low = rowOf(y & 1 ? lh : ll, y >> 1);
  const high = rowOf(y & 1 ? hh : hl, y >> 1);
  splitRow(low, high, row, ll.width);
  liftAcross(low, high, ll.width, hl.width, false);

  const steps = stepCount();
  const reach = y == <i32>(ll.height + lh.height) - 1 ? y + steps : y;
  for (let front = (y + 1) & ~1; front <= reach; front += 2) {
    liftDown(ll, lh, front, false);
    liftDown(hl, hh, front, false);
    const finished = (front - steps) >> 1;
    if (finished >= 0 && level < LEVELS) pushRow(component, level + 1, finished, rowOf(ll, finished));
  }
}

/** Undoes the columns' transform far enough to free row `y`, and returns that row. Rows are asked for in order. */
export function pullColumns(even: Band, odd: Band, y: i32): usize {
  if (y & 1) return rowOf(odd, y >> 1);
  const reach = y + stepCount() + 1;
  for (let front = y == 0 ? 1 : reach; front <= reach; front += 2) liftDown(even, odd, front, true);
  return rowOf(even, y >> 1);
}

/** Writes row `y` of a level's input to `row`. Rows are asked for in order, once the level's low band is whole. */
export function pullRow(component: i32, level: i32, y: i32, row: usize): void {
  const ll = bandAt(component, level, LL);
  const hl = bandAt(component, level, HL);
  const low = pullColumns(ll, bandAt(component, level, LH), y);
  const high = pullColumns(hl, bandAt(component, level, HH), y);
  if (!reversible && hl.width >= 3) {
    synthesiseRow(low, high, row, ll.width + hl.width);
    return;
  }
  liftAcross(low, high, ll.width, hl.width, true);
  mergeRow(low, high, row, ll.width);
}

/** Rebuilds the low bands from the coarsest level down to level `finest`. */
export function rebuildLowBands(component: i32, finest: i32): void {
  for (let level = LEVELS; level > finest; level--) {
    const target = bandAt(component, level - 1, LL);
    for (let y: u32 = 0; y < target.height; y++) pullRow(component, level, y, rowOf(target, y));
  }
}
