// Holds decoded samples to bounds: all of them to an error, or those of small targets to their contrast.
import { ZIGZAG } from '../../common/zigzag';
import { BLOCK_BYTES, Encoder, theEncoder } from './encoder';
import { fitBlock, LOWER, prepareWorkspace, UNBOUNDED, UPPER } from './fit';
import { maskOf, QUANTISER_BYTES } from './quantise';
import { LEAST_SAMPLE } from './rows';
import { Target, targetAt } from './targets';

const TURNS = 40;
/** Shares of a target's contrast: the error allowed at its peak, and in the pixels that touch the peak. */
const PEAK_TOLERANCE: f32 = 0.04;
const FLANK_TOLERANCE: f32 = 0.25;

/** The block of `component` whose corner is at column `x` and row `y` of that component's samples. */
function blockAt(encoder: Encoder, component: i32, x: i32, y: i32): usize {
  const shiftX = component ? 0 : encoder.shiftX;
  const shiftY = component ? 0 : encoder.shiftY;
  const blocksPerMcu = encoder.lumaBlocksPerMcu + encoder.componentCount - 1;
  const inMcu = component ? encoder.lumaBlocksPerMcu + component - 1 : ((x >> 3) & shiftX) + ((y >> 3) & shiftY) * 2;
  return (y >> (3 + shiftY)) * encoder.blocksPerStrip + (x >> (3 + shiftX)) * blocksPerMcu + inMcu;
}

/** Fits a block to the bounds in the scratch buffer, and brings its mask up to date. */
function fit(encoder: Encoder, component: i32, block: usize): bool {
  const levels = encoder.levels + block * BLOCK_BYTES;
  const mask = encoder.masks + block * 8;
  // The trellis leaves the levels that it dropped in place.
  for (let dropped = maskOf(levels) & ~load<u64>(mask); dropped; dropped &= dropped - 1) {
    store<i16>(levels + <usize>load<u8>(<usize>ctz(dropped), ZIGZAG) * 2, 0);
  }
  const quantiser = encoder.quantisers + i32(component > 0) * QUANTISER_BYTES;
  const inside = fitBlock(encoder.coefficients + block * BLOCK_BYTES, quantiser, levels, encoder.scratch, TURNS);
  store<u64>(mask, maskOf(levels));
  return inside;
}

/** Decoders clamp, so a bound at or past the end of the range holds by itself. */
@inline
function setBounds(encoder: Encoder, at: usize, lower: f32, upper: f32): void {
  store<f32>(at, lower <= <f32>LEAST_SAMPLE ? -UNBOUNDED : lower, LOWER);
  store<f32>(at, upper >= <f32>encoder.greatestSample ? UNBOUNDED : upper, UPPER);
}

function clearBounds(workspace: usize): void {
  for (let at = workspace; at < workspace + 256; at += 16) {
    v128.store(at, f32x4.splat(-UNBOUNDED), LOWER);
    v128.store(at, f32x4.splat(UNBOUNDED), UPPER);
  }
}

/** Brings every sample of a quantised strip within `error` of its own. False as soon as a block will not go. */
export function boundStrip(strip: i32, error: f32): bool {
  const encoder = theEncoder();
  prepareWorkspace(encoder.scratch);
  for (let index = 0; index < encoder.componentCount; index++) {
    const component = encoder.component(index);
    const shiftX = index ? encoder.shiftX : 0;
    const shiftY = index ? encoder.shiftY : 0;
    const width = (encoder.width + shiftX) >> shiftX;
    const bottom = (min(encoder.height, (strip + 1) * encoder.stripHeight) + shiftY) >> shiftY;
    for (let top = (strip * encoder.stripHeight) >> shiftY; top < bottom; top += 8) {
      for (let left = 0; left < width; left += 8) {
        clearBounds(encoder.scratch);
        for (let y = 0; y < min(8, bottom - top); y++) {
          const row = component.samples + (top + y) * component.stride + left * 2;
          for (let x = 0; x < min(8, width - left); x++) {
            const sample = <f32>load<i16>(row + x * 2);
            setBounds(encoder, encoder.scratch + y * 32 + x * 4, sample - error, sample + error);
          }
        }
        if (!fit(encoder, index, blockAt(encoder, index, left, top))) return false;
      }
    }
  }
  return true;
}

/** Narrows the bounds of the luma block at (`left`, `top`) so that `target` keeps its peak, and nothing outshines it. */
function addTarget(encoder: Encoder, target: Target, left: i32, top: i32, leastTolerance: f32, latitude: f32): void {
  const luma = encoder.component(0);
  const tolerance = max<f32>(leastTolerance, target.contrast * PEAK_TOLERANCE) * latitude;
  const peak = <f32>load<i16>(luma.samples + target.y * luma.stride + target.x * 2);
  const right = min(min(left + 7, encoder.width - 1), target.x + target.reach);
  const bottom = min(min(top + 7, encoder.height - 1), target.y + target.reach);
  for (let y = max(top, target.y - target.reach); y <= bottom; y++) {
    for (let x = max(left, target.x - target.reach); x <= right; x++) {
      const sample = <f32>load<i16>(luma.samples + y * luma.stride + x * 2);
      const distance = max(abs(x - target.x), abs(y - target.y));
      const flank = distance == 1 ? max<f32>(tolerance, target.contrast * FLANK_TOLERANCE * latitude) : UNBOUNDED;
      let lower = sample - (distance == 0 ? tolerance : flank);
      let upper = sample + (distance == 0 ? tolerance : flank);
      if (target.isDark && sample >= peak) lower = max(lower, peak - tolerance);
      if (!target.isDark && sample <= peak) upper = min(upper, peak + tolerance);
      const at = encoder.scratch + (y - top) * 32 + (x - left) * 4;
      setBounds(encoder, at, max(lower, load<f32>(at, LOWER)), min(upper, load<f32>(at, UPPER)));
    }
  }
}


@inline
function touches(target: Target, left: i32, top: i32): bool {
  return <u32>(target.x + target.reach - left) < <u32>(2 * target.reach + 8) && crosses(target, top);
}


@inline
function crosses(target: Target, top: i32): bool {
  return <u32>(target.y + target.reach - top) < <u32>(2 * target.reach + 8);
}

/** Fits a luma block to those of the targets from `first` up to `end` that touch it; failing that, more loosely. */
function protectBlock(encoder: Encoder, left: i32, top: i32, first: i32, end: i32, leastTolerance: f32): bool {
  for (let latitude: f32 = 1; latitude <= 2; latitude++) {
    clearBounds(encoder.scratch);
    for (let index = first; index < end; index++) {
      const target = targetAt(index);
      if (touches(target, left, top)) addTarget(encoder, target, left, top, leastTolerance, latitude);
    }
    if (fit(encoder, 0, blockAt(encoder, 0, left, top))) return true;
  }
  return false;
}

/** Restores the peaks of the first `count` targets in a quantised strip. Returns the best rank that it failed, or `count`. */
export function protectStrip(strip: i32, count: i32, leastTolerance: f32): i32 {
  const encoder = theEncoder();
  const bottom = min(encoder.height, (strip + 1) * encoder.stripHeight);
  let kept = count;
  prepareWorkspace(encoder.scratch);
  for (let top = strip * encoder.stripHeight; top < bottom; top += 8) {
    for (let first = 0; first < count; first++) {
      const target = targetAt(first);
      if (!crosses(target, top)) continue;
      const right = min(encoder.width - 1, target.x + target.reach);
      for (let left = max(0, target.x - target.reach) & ~7; left <= right; left += 8) {
        // A block is fitted once, for all its targets, when the first of them comes up.
        let index = 0;
        while (!touches(targetAt(index), left, top)) index++;
        if (index < first) continue;
        if (!protectBlock(encoder, left, top, first, count, leastTolerance)) kept = min(kept, first);
      }
    }
  }
  return kept;
}
