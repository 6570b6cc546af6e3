// Adjusts a block's levels until each of its decoded samples lies within bounds.
//
// The block is decoded exactly, in floats. Each turn moves the one level, by one, that removes the most weighted
// squared excess for its cost. When none helps, the samples still outside weigh more, which shifts the dead end.
import { ZIGZAG } from '../../common/zigzag';
import { STEPS } from './quantise';

// A workspace, each part 64 floats row by row. The caller fills the first two, in 12-bit samples.
export const LOWER = 0;
export const UPPER = 256;
const DECODED = 512;
const WEIGHTS = 768;
/** How far each sample is outside its bounds, times its weight. */
const PULLS = 1024;
const PRODUCT = 1280;
const SPECTRUM = 1536;
/** cos((2x + 1)uπ/16), scaled for the doubled coefficients of the forward DCT: by u then x, and by x then u. */
const BASIS = 1792;
const BASIS_TRANSPOSED = 2048;

export const UNBOUNDED: f32 = 1e6;
/** The search aims this many samples inside the bounds, so that it crosses them rather than nears them. */
const OVERSHOOT: f32 = 0.25;
/** No level is moved to where it, or its product with its step, would pass what decoders hold. */
const GREATEST_COEFFICIENT: f32 = 32700;

/** cos(kπ/16) */
// prettier-ignore
const COSINES: usize = memory.data<f32>([
  1, 0.98078528, 0.92387953, 0.83146961, 0.70710678, 0.55557023, 0.38268343, 0.19509032, 0,
]);

export function prepareWorkspace(workspace: usize): void {
  for (let u = 0; u < 8; u++) {
    for (let x = 0; x < 8; x++) {
      const angle = abs(((u ? (2 * x + 1) * u + 16 : 20) & 31) - 16);
      const cosine = angle <= 8 ? load<f32>(COSINES + angle * 4) : -load<f32>(COSINES + (16 - angle) * 4);
      const weight: f32 = cosine * 0.35355339;
      store<f32>(workspace + u * 32 + x * 4, weight, BASIS);
      store<f32>(workspace + x * 32 + u * 4, weight, BASIS_TRANSPOSED);
    }
  }
}

/** product = left × right, all 8×8. */
function multiply(left: usize, right: usize, product: usize): void {
  for (let row: usize = 0; row < 256; row += 32) {
    let low = f32x4.splat(0);
    let high = low;
    for (let term: usize = 0; term < 32; term += 4) {
      const factor = v128.load32_splat(left + row + term);
      low = f32x4.add(low, f32x4.mul(factor, v128.load(right + term * 8)));
      high = f32x4.add(high, f32x4.mul(factor, v128.load(right + term * 8, 16)));
    }
    v128.store(product + row, low);
    v128.store(product + row, high, 16);
  }
}

function decode(levels: usize, quantiser: usize, workspace: usize): void {
  for (let at: usize = 0; at < 256; at += 16) {
    const values = f32x4.convert_i32x4_s(v128.load16x4_s(levels + at / 2));
    v128.store(workspace + at, f32x4.mul(values, v128.load(quantiser + at, STEPS)), SPECTRUM);
  }
  multiply(workspace + SPECTRUM, workspace + BASIS, workspace + PRODUCT);
  multiply(workspace + BASIS_TRANSPOSED, workspace + PRODUCT, workspace + DECODED);
}

/** How far four samples lie above (or, negative, below) the bounds at `at`, drawn in by `inset`. */
@inline
function excessOf(samples: v128, at: usize, inset: v128): v128 {
  const lower = f32x4.add(v128.load(at, LOWER), inset);
  return f32x4.sub(samples, f32x4.pmin(f32x4.pmax(samples, lower), f32x4.sub(v128.load(at, UPPER), inset)));
}

function isInside(workspace: usize): bool {
  const zero = f32x4.splat(0);
  let outside = zero;
  for (let at = workspace; at < workspace + 256; at += 16) {
    outside = v128.or(outside, f32x4.ne(excessOf(v128.load(at, DECODED), at, zero), zero));
  }
  return !v128.any_true(outside);
}

/** The weighted squared excess if coefficient `index` changed by `change`. With `commit`, it does. */
@inline
function tryChange(workspace: usize, index: usize, change: f32, commit: bool): f32 {
  const inset = f32x4.splat(OVERSHOOT);
  const across = workspace + (index & 7) * 32;
  const down = workspace + (index >> 3) * 32;
  let sums = f32x4.splat(0);
  for (let half: usize = 0; half < 32; half += 16) {
    const wave = f32x4.mul(v128.load(across + half, BASIS), f32x4.splat(change));
    for (let y: usize = 0; y < 8; y++) {
      const at = workspace + y * 32 + half;
      const samples = f32x4.add(v128.load(at, DECODED), f32x4.mul(wave, v128.load32_splat(down + y * 4, BASIS)));
      const excess = excessOf(samples, at, inset);
      const pull = f32x4.mul(excess, v128.load(at, WEIGHTS));
      sums = f32x4.add(sums, f32x4.mul(excess, pull));
      if (commit) v128.store(at, samples, DECODED);
      if (commit) v128.store(at, pull, PULLS);
    }
  }
  const pairs = f32x4.add(sums, v128.shuffle<u32>(sums, sums, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** Roughly what moving a level by `direction` costs: its squared error in steps, and its bits at a usual price. */
@inline
function costOf(level: i32, direction: i32, exact: f32): f32 {
  const bitsCost: f32 = level == 0 ? 0.6 : 0.15;
  return max<f32>(0, 1 + 2 * <f32>direction * (<f32>level - exact)) + bitsCost;
}

/** Makes the best move. False if none helps. */
function improve(coefficients: usize, quantiser: usize, levels: usize, workspace: usize): bool {
  const penalty = tryChange(workspace, 0, 0, true);
  // The pulls' spectrum is half the penalty's slope along each coefficient.
  multiply(workspace + PULLS, workspace + BASIS_TRANSPOSED, workspace + PRODUCT);
  multiply(workspace + BASIS, workspace + PRODUCT, workspace + SPECTRUM);

  let bestMerit: f32 = 0;
  let bestIndex: usize = 0;
  let bestDirection = 0;
  for (let place: usize = 0; place < 64; place++) {
    const index = <usize>load<u8>(place, ZIGZAG);
    const slope = load<f32>(workspace + index * 4, SPECTRUM);
    const direction = slope > 0 ? -1 : 1;
    const step = load<f32>(quantiser + index * 4, STEPS);
    const level = <i32>load<i16>(levels + index * 2);
    const cost = costOf(level, direction, <f32>load<i16>(coefficients + index * 2) / step);
    // The penalty is convex, so its slope bounds what a move can gain.
    if (min<f32>(penalty, abs(slope) * step * 2) <= bestMerit * cost) continue;
    if (level * direction >= 0 && <f32>abs(level + direction) * step > GREATEST_COEFFICIENT) continue;
    const merit = (penalty - tryChange(workspace, index, <f32>direction * step, false)) / cost;
    if (merit <= bestMerit) continue;
    bestMerit = merit;
    bestIndex = index;
    bestDirection = direction;
  }
  if (bestDirection == 0) return false;
  store<i16>(levels + bestIndex * 2, <i32>load<i16>(levels + bestIndex * 2) + bestDirection);
  tryChange(workspace, bestIndex, <f32>bestDirection * load<f32>(quantiser + bestIndex * 4, STEPS), true);
  return true;
}

function weighOutsiders(workspace: usize): void {
  const zero = f32x4.splat(0);
  for (let at = workspace; at < workspace + 256; at += 16) {
    const weights = v128.load(at, WEIGHTS);
    const outside = f32x4.ne(excessOf(v128.load(at, DECODED), at, zero), zero);
    v128.store(at, f32x4.add(weights, v128.and(f32x4.add(weights, weights), outside)), WEIGHTS);
  }
}

/** Returns whether the block is within the workspace's bounds after at most `turns` turns, which is below 64. */
export function fitBlock(coefficients: usize, quantiser: usize, levels: usize, workspace: usize, turns: i32): bool {
  decode(levels, quantiser, workspace);
  if (isInside(workspace)) return true;
  for (let at = workspace; at < workspace + 256; at += 16) v128.store(at, f32x4.splat(1), WEIGHTS);
  for (; turns > 0; turns--) {
    if (!improve(coefficients, quantiser, levels, workspace)) weighOutsiders(workspace);
    else if (isInside(workspace)) return true;
  }
  return false;
}
