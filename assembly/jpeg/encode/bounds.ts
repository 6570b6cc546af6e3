// Holds decoded samples to bounds: all of them to an error, or those of small targets to their contrast.
import { ZIGZAG } from '../../common/zigzag';
import { BLOCK_BYTES, Component, Encoder, theEncoder } from './encoder';
import { fitBlock, LOWER, prepareWorkspace, UNBOUNDED, UPPER } from './fit';
import { maskOf, QUANTISER_BYTES } from './quantise';
import { LEAST_SAMPLE } from './rows';
import { Target, targetAt } from './targets';

const LANE_NUMBERS: usize = memory.data<i32>([0, 1, 2, 3], 16);
const TURNS = 40;
/** Shares of a target's contrast: the error allowed at its peak, and in the pixels that touch the peak. */
const PEAK_TOLERANCE: f32 = 0.04;
const FLANK_TOLERANCE: f32 = 0.25;
/** Factors on those for each attempt at a block: for its most prominent target, and for the others, which yield first. */
const LATITUDES: usize = memory.data<f32>([1, 1, 1, 2, 1.5, 4, 2, 8]);
const ATTEMPTS = 4;

/** The block of `component` whose corner is at column `x` and row `y` of that component's samples. */
function blockAt(encoder: Encoder, component: i32, x: i32, y: i32): usize {
  const shiftX = component ? 0 : encoder.shiftX;
  const shiftY = component ? 0 : encoder.shiftY;
  const blocksPerMcu = encoder.lumaBlocksPerMcu + encoder.componentCount - 1;
  const inMcu = component ? encoder.lumaBlocksPerMcu + component - 1 : ((x >> 3) & shiftX) + ((y >> 3) & shiftY) * 2;
  return (y >> (3 + shiftY)) * encoder.blocksPerStrip + (x >> (3 + shiftX)) * blocksPerMcu + inMcu;
}

/** Decoders clamp, so a bound at or past the end of the range holds by itself. */
export function openClampedBounds(encoder: Encoder): void {
  const least = f32x4.splat(<f32>LEAST_SAMPLE);
  const greatest = f32x4.splat(<f32>encoder.greatestSample);
  for (let at = encoder.scratch; at < encoder.scratch + 256; at += 16) {
    const lower = v128.load(at, LOWER);
    const upper = v128.load(at, UPPER);
    v128.store(at, v128.bitselect(f32x4.splat(-UNBOUNDED), lower, f32x4.le(lower, least)), LOWER);
    v128.store(at, v128.bitselect(f32x4.splat(UNBOUNDED), upper, f32x4.ge(upper, greatest)), UPPER);
  }
}

/** Fits a block to the bounds in the scratch buffer, and brings its mask up to date. */
function fit(encoder: Encoder, component: i32, block: usize): bool {
  const levels = encoder.levels + block * BLOCK_BYTES;
  const mask = encoder.masks + block * 8;
  // The trellis leaves the levels that it dropped in place.
  for (let dropped = maskOf(levels) & ~load<u64>(mask); dropped; dropped &= dropped - 1) {
    store<i16>(levels + <usize>load<u8>(<usize>ctz(dropped), ZIGZAG) * 2, 0);
  }
  openClampedBounds(encoder);
  const quantiser = encoder.quantisers + i32(component > 0) * QUANTISER_BYTES;
  const inside = fitBlock(encoder.coefficients + block * BLOCK_BYTES, quantiser, levels, encoder.scratch, TURNS);
  store<u64>(mask, maskOf(levels));
  return inside;
}

function clearBounds(workspace: usize): void {
  for (let at = workspace; at < workspace + 256; at += 16) {
    v128.store(at, f32x4.splat(-UNBOUNDED), LOWER);
    v128.store(at, f32x4.splat(UNBOUNDED), UPPER);
  }
}

/** Narrows the bounds of the four samples at `at`, in the lanes given. */
@inline
function narrow(at: usize, bound: usize, limits: v128, lanes: v128): void {
  const old = v128.load(at + bound);
  v128.store(
    at + bound,
    v128.bitselect(bound == LOWER ? f32x4.pmax(old, limits) : f32x4.pmin(old, limits), old, lanes),
  );
}

/** Which of the four columns from `x` on lie from `left` to `right`. */
@inline
function lanesWithin(x: i32, left: i32, right: i32): v128 {
  const columns = i32x4.add(i32x4.splat(x), v128.load(LANE_NUMBERS));
  return v128.and(i32x4.ge_s(columns, i32x4.splat(left)), i32x4.le_s(columns, i32x4.splat(right)));
}

/** Holds the samples of `lanes` at `at` within `tolerance` of `samples`. */
@inline
function hold(at: usize, samples: v128, tolerance: f32, lanes: v128): void {
  narrow(at, LOWER, f32x4.sub(samples, f32x4.splat(tolerance)), lanes);
  narrow(at, UPPER, f32x4.add(samples, f32x4.splat(tolerance)), lanes);
}


@inline
function loadFour(component: Component, x: i32, y: i32): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_s(component.samples + y * component.stride + x * 2));
}

/** Bounds the block at (`left`, `top`) to within `error` of its samples, as far as they lie inside the picture. */
export function holdBlock(
  workspace: usize,
  component: Component,
  left: i32,
  top: i32,
  width: i32,
  bottom: i32,
  error: f32,
): void {
  clearBounds(workspace);
  for (let x = left; x < left + 8; x += 4) {
    const inPicture = lanesWithin(x, 0, width - 1);
    for (let y = top; y < min(top + 8, bottom); y++) {
      hold(workspace + (y - top) * 32 + (x - left) * 4, loadFour(component, x, y), error, inPicture);
    }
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
        holdBlock(encoder.scratch, component, left, top, width, bottom, error);
        if (!fit(encoder, index, blockAt(encoder, index, left, top))) return false;
      }
    }
  }
  return true;
}

/** Narrows the bounds of the luma block at (`left`, `top`) so that `target` keeps its peak, and nothing outshines it. */
export function addTarget(
  encoder: Encoder,
  target: Target,
  left: i32,
  top: i32,
  leastTolerance: f32,
  latitude: f32,
): void {
  const luma = encoder.component(0);
  const tolerance = max<f32>(leastTolerance, target.contrast * PEAK_TOLERANCE) * latitude;
  const flank = max<f32>(tolerance, target.contrast * FLANK_TOLERANCE * latitude);
  const peak = f32x4.splat(<f32>load<i16>(luma.samples + target.y * luma.stride + target.x * 2));
  const bottom = min(min(top + 7, encoder.height - 1), target.y + target.reach);
  for (let x = left; x < left + 8; x += 4) {
    const inReach = lanesWithin(x, target.x - target.reach, min(encoder.width - 1, target.x + target.reach));
    for (let y = max(top, target.y - target.reach); y <= bottom; y++) {
      const at = encoder.scratch + (y - top) * 32 + (x - left) * 4;
      const samples = loadFour(luma, x, y);
      if (target.isDark)
        narrow(at, LOWER, f32x4.sub(peak, f32x4.splat(tolerance)), v128.and(inReach, f32x4.ge(samples, peak)));
      else narrow(at, UPPER, f32x4.add(peak, f32x4.splat(tolerance)), v128.and(inReach, f32x4.le(samples, peak)));
      if (abs(y - target.y) > 1) continue;
      hold(at, samples, flank, v128.and(inReach, lanesWithin(x, target.x - 1, target.x + 1)));
      if (y == target.y) hold(at, samples, tolerance, lanesWithin(x, target.x, target.x));
    }
  }
}

/** Whether the target's reach overlaps the eight pixels from `start` on, given its place along that axis. */
@inline
function overlaps(target: Target, place: i32, start: i32): bool {
  return <u32>(place + target.reach - start) < <u32>(2 * target.reach + 8);
}

/** Fits a luma block to its targets among the ranks listed from `first` to `end`; failing that, more loosely. */
function protectBlock(encoder: Encoder, left: i32, top: i32, first: usize, end: usize, leastTolerance: f32): bool {
  for (let latitudes = LATITUDES; latitudes < LATITUDES + ATTEMPTS * 8; latitudes += 8) {
    clearBounds(encoder.scratch);
    for (let entry = first; entry < end; entry += 2) {
      const target = targetAt(load<u16>(entry));
      const latitude = load<f32>(latitudes + i32(entry > first) * 4);
      if (overlaps(target, target.x, left)) addTarget(encoder, target, left, top, leastTolerance, latitude);
    }
    if (fit(encoder, 0, blockAt(encoder, 0, left, top))) return true;
  }
  return false;
}

/** Restores the peaks of `count` targets in a quantised strip. Returns the best rank that it failed, or `count`. */
export function protectStrip(strip: i32, count: i32, leastTolerance: f32): i32 {
  const encoder = theEncoder();
  const bottom = min(encoder.height, (strip + 1) * encoder.stripHeight);
  let kept = count;
  prepareWorkspace(encoder.scratch);
  for (let top = strip * encoder.stripHeight; top < bottom; top += 8) {
    // The ranks of the targets in this row of blocks.
    let end = encoder.exchange;
    for (let rank = 0; rank < count; rank++) {
      store<u16>(end, rank);
      end += i32(overlaps(targetAt(rank), targetAt(rank).y, top)) * 2;
    }
    for (let left = 0; left < encoder.width; left += 8) {
      for (let entry = encoder.exchange; entry < end; entry += 2) {
        const rank = <i32>load<u16>(entry);
        if (!overlaps(targetAt(rank), targetAt(rank).x, left)) continue;
        if (!protectBlock(encoder, left, top, entry, end, leastTolerance)) kept = min(kept, rank);
        break;
      }
    }
  }
  return kept;
}
