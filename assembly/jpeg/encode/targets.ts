// Finds small targets by local contrast.
//
// A candidate is the brightest (or darkest) pixel of its 5×5 neighbourhood. Around it, at each of four distances, lie
// four pairs of 3×3 patches; taking the mean of opposite ones cancels any slope. Its isolation is how far it stands
// above the brightest pair, which is nothing along an edge or a line; its clutter is how much the pairs differ. It
// scores isolation / √(clutter + noise) at its best distance.
import { sumLanes32 } from '../../common/simd';
import { Encoder, TARGET_BYTES, theEncoder } from './encoder';

const DISTANCES: usize = memory.data<u8>([3, 5, 8, 12]);
/** The four axes, in quarters of a distance. */
const AXES: usize = memory.data<i8>([4, 0, 0, 4, 3, 3, 3, -3]);
const FIRST_THREE_LANES: usize = memory.data<i16>([1, 1, 1, 0, 0, 0, 0, 0], 16);

/** Multiples of the noise: what clutter never counts as less than, and the least isolation of a target. */
const NOISE_FLOOR: f32 = 3;
const LEAST_ISOLATION: f32 = 3;
/** Most infrared targets are warmer than their background. */
const DARK_HANDICAP: f32 = 0.5;


@unmanaged
export class Target {
  x: i32;
  y: i32;
  /** The target lies within this many pixels of its peak. */
  reach: i32;
  /** The peak's distance from the mean of its patches, in samples. */
  contrast: f32;
  score: f32;
  isDark: bool;
}

/** Targets are in falling order of score. */
@inline
export function targetAt(index: i32): Target {
  return changetype<Target>(theEncoder().targets + index * TARGET_BYTES);
}

/** The mean distance of a sample from the mean of its four neighbours, on every fourth row. */
export function measureNoise(encoder: Encoder): f32 {
  const luma = encoder.component(0);
  let sum: i64 = 0;
  let count: i64 = 0;
  for (let y = 1; y < encoder.height - 1; y += 4) {
    let sums = i32x4.splat(0);
    for (let x = 1; x + 8 < encoder.width; x += 8, count += 8) {
      const at = luma.samples + y * luma.stride + x * 2;
      const across = i16x8.add(v128.load(at - 2), v128.load(at + 2));
      const around = i16x8.add(across, i16x8.add(v128.load(at - luma.stride), v128.load(at + luma.stride)));
      sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(i16x8.abs(i16x8.sub(i16x8.shl(v128.load(at), 2), around))));
    }
    sum += sumLanes32(sums);
  }
  return count ? <f32>sum / <f32>(count * 4) : 0;
}


@inline
function contains(encoder: Encoder, x: i32, y: i32): bool {
  return <u32>x < <u32>encoder.width && <u32>y < <u32>encoder.height;
}

/** The mean of the 3×3 patch nearest to (`x`, `y`) inside the picture. */
@inline
export function patchMean(encoder: Encoder, x: i32, y: i32): f32 {
  const luma = encoder.component(0);
  const left = max(0, min(x - 1, encoder.width - 3));
  const at = luma.samples + max(0, min(y - 1, encoder.height - 3)) * luma.stride + left * 2;
  const columns = i16x8.add(i16x8.add(v128.load(at), v128.load(at + luma.stride)), v128.load(at + luma.stride * 2));
  return <f32>sumLanes32(i32x4.dot_i16x8_s(columns, v128.load(FIRST_THREE_LANES))) * (<f32>1 / 9);
}

/** Fills in the rest of a candidate from its place. It scores 0 unless its isolation reaches `leastIsolation`. */
function assess(encoder: Encoder, target: Target, noise: f32, leastIsolation: f32): void {
  const luma = encoder.component(0);
  const peak = <f32>load<i16>(luma.samples + target.y * luma.stride + target.x * 2);
  const sign: f32 = target.isDark ? -1 : 1;
  target.score = 0;
  for (let scale = 0; scale < 4; scale++) {
    const distance = <i32>load<u8>(DISTANCES + scale);
    let isolation = f32.MAX_VALUE;
    let deepest: f32 = 0;
    let sum: f32 = 0;
    let axes = 0;
    for (let axis = AXES; axis < AXES + 8 && isolation >= leastIsolation; axis += 2) {
      const dx = (<i32>load<i8>(axis) * distance) / 4;
      const dy = (<i32>load<i8>(axis, 1) * distance) / 4;
      // At the picture's edge, the patch inside stands for both.
      const ahead = contains(encoder, target.x + dx, target.y + dy) ? 1 : -1;
      const behind = contains(encoder, target.x - dx, target.y - dy) ? -1 : 1;
      if (ahead < behind) continue;
      const first = patchMean(encoder, target.x + ahead * dx, target.y + ahead * dy);
      const second = patchMean(encoder, target.x + behind * dx, target.y + behind * dy);
      const depth: f32 = (peak - (first + second) * 0.5) * sign;
      isolation = select(depth, isolation, depth < isolation);
      deepest = select(depth, deepest, depth > deepest);
      sum += depth;
      axes++;
    }
    if (axes == 0 || isolation < leastIsolation) continue;
    const weight: f32 = target.isDark ? DARK_HANDICAP : 1;
    const score = (weight * isolation) / sqrt(deepest - isolation + noise * NOISE_FLOOR);
    if (score <= target.score) continue;
    target.score = score;
    target.reach = distance + 2;
    target.contrast = sum / <f32>axes;
  }
}

/** Whether no sample within two pixels is beyond this one. Of equal ones, the first counts. */
function isPeak(encoder: Encoder, x: i32, y: i32, isDark: bool): bool {
  const luma = encoder.component(0);
  const sign = isDark ? -1 : 1;
  const centre = luma.samples + y * luma.stride + x * 2;
  const peak = <i32>load<i16>(centre) * sign;
  for (let row = max(0, y - 2); row <= min(encoder.height - 1, y + 2); row++) {
    for (let column = max(0, x - 2); column <= min(encoder.width - 1, x + 2); column++) {
      const at = luma.samples + row * luma.stride + column * 2;
      if (<i32>load<i16>(at) * sign + i32(at < centre) > peak) return false;
    }
  }
  return true;
}

/** The same for eight samples clear of the picture's edges: a bit for each bright peak, then for each dark one. */
@inline
export function findPeaks(centre: usize, stride: i32): i32 {
  let highestBefore = i16x8.max_s(v128.load(centre - 4), v128.load(centre - 2));
  let lowestBefore = i16x8.min_s(v128.load(centre - 4), v128.load(centre - 2));
  let highestAfter = i16x8.max_s(v128.load(centre + 4), v128.load(centre + 2));
  let lowestAfter = i16x8.min_s(v128.load(centre + 4), v128.load(centre + 2));
  for (let rows = stride; rows <= stride * 2; rows += stride) {
    for (let offset = rows - 4; offset <= rows + 4; offset += 2) {
      highestBefore = i16x8.max_s(highestBefore, v128.load(centre - offset));
      lowestBefore = i16x8.min_s(lowestBefore, v128.load(centre - offset));
      highestAfter = i16x8.max_s(highestAfter, v128.load(centre + offset));
      lowestAfter = i16x8.min_s(lowestAfter, v128.load(centre + offset));
    }
  }
  const samples = v128.load(centre);
  const bright = v128.andnot(i16x8.gt_s(samples, highestBefore), i16x8.gt_s(highestAfter, samples));
  const dark = v128.andnot(i16x8.gt_s(lowestBefore, samples), i16x8.gt_s(samples, lowestAfter));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(bright, dark));
}

function findPeaksNearEdge(encoder: Encoder, x: i32, y: i32): i32 {
  let peaks = 0;
  for (let lane = 0; lane < min(8, encoder.width - x); lane++) {
    peaks |= (i32(isPeak(encoder, x + lane, y, false)) | (i32(isPeak(encoder, x + lane, y, true)) << 8)) << lane;
  }
  return peaks;
}

/**
 * Lists the best `limit` targets of the whole picture's luma, and returns how many there are.
 * `unit` is the samples in one step of the input.
 */
export function findTargets(limit: i32, unit: f32): i32 {
  const encoder = theEncoder();
  if (encoder.width < 3 || encoder.height < 3) return 0;
  const luma = encoder.component(0);
  const noise = max(unit, measureNoise(encoder));
  const candidate = changetype<Target>(encoder.scratch);
  let leastIsolation = noise * LEAST_ISOLATION;
  let count = 0;
  for (let y = 0; y < encoder.height; y++) {
    for (let x = 0; x < encoder.width; x += 8) {
      const inside = x >= 2 && x + 10 <= encoder.width && y >= 2 && y + 2 < encoder.height;
      let peaks = inside
        ? findPeaks(luma.samples + y * luma.stride + x * 2, luma.stride)
        : findPeaksNearEdge(encoder, x, y);
      for (; peaks; peaks &= peaks - 1) {
        candidate.x = x + (ctz(peaks) & 7);
        candidate.y = y;
        candidate.isDark = ctz(peaks) >= 8;
        assess(encoder, candidate, noise, leastIsolation);
        let rank = count;
        while (rank > 0 && targetAt(rank - 1).score < candidate.score) rank--;
        if (candidate.score == 0 || rank == limit) continue;

        count = min(count + 1, limit);
        const place = changetype<usize>(targetAt(rank));
        memory.copy(place + TARGET_BYTES, place, (count - 1 - rank) * TARGET_BYTES);
        memory.copy(place, encoder.scratch, TARGET_BYTES);
        // Even without clutter, less isolation than this cannot make a full list.
        if (count == limit) leastIsolation = max(leastIsolation, targetAt(count - 1).score * sqrt(noise * NOISE_FLOOR));
      }
    }
  }
  return count;
}
