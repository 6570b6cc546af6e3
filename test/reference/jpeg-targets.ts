// Twins of the kernels that score small targets and bound a block's samples. All take an encoder first.
import type { Memory } from '../kernels/harness.js';

/** This far past the encoder, its picture is described again for the twins. */
export const DESCRIPTION = 512;
const UNBOUNDED = 1e6;
const { fround } = Math;

function pictureOf({ i16, i32, f32 }: Memory, [encoder, ...rest]: number[]) {
  const [samples, stride, width, height, greatest, bounds] = i32.subarray((encoder + DESCRIPTION) / 4);
  const [lower, upper] = [0, 64].map((start) => f32.subarray(bounds / 4 + start, bounds / 4 + start + 64));
  const sample = (x: number, y: number) => i16[(samples + y * stride) / 2 + x];
  /** Decoders clamp, so bounds past the ends of the range are dropped. */
  function openClamped() {
    lower.set(lower.map((bound) => (bound <= -2048 ? -UNBOUNDED : bound)));
    upper.set(upper.map((bound) => (bound >= greatest ? UNBOUNDED : bound)));
  }
  return { sample, width, height, lower, upper, openClamped, rest };
}

export function measureNoise(memory: Memory, ...args: number[]) {
  const { sample, width, height } = pictureOf(memory, args);
  let [sum, count] = [0, 0];
  for (let y = 1; y < height - 1; y += 4) {
    for (let x = 1; x <= ((width - 2) & ~7); x++, count++) {
      sum += Math.abs(sample(x, y) - (sample(x - 1, y) + sample(x + 1, y) + sample(x, y - 1) + sample(x, y + 1)) / 4);
    }
  }
  return count && fround(sum / count);
}

export function patchMean(memory: Memory, ...args: number[]) {
  const { sample, width, height, rest } = pictureOf(memory, args);
  const [x, y] = [width, height].map((side, axis) => Math.max(1, Math.min(side - 2, rest[axis])));
  let sum = 0;
  for (let at = 0; at < 9; at++) sum += sample(x + (at % 3) - 1, y + Math.floor(at / 3) - 1);
  return fround(sum * fround(1 / 9));
}

export function boundByError(memory: Memory, ...args: number[]) {
  const { sample, width, height, lower, upper, openClamped, rest } = pictureOf(memory, args);
  const [left, top, error] = rest;
  for (let at = 0; at < 64; at++) {
    const [x, y] = [left + (at & 7), top + (at >> 3)];
    const isShown = x < width && y < height;
    lower[at] = isShown ? sample(x, y) - error : -UNBOUNDED;
    upper[at] = isShown ? sample(x, y) + error : UNBOUNDED;
  }
  openClamped();
}

export function boundByTarget(memory: Memory, ...args: number[]) {
  const { sample, width, height, lower, upper, openClamped, rest } = pictureOf(memory, args);
  const [left, top, target, leastTolerance, latitude] = rest;
  const [peakX, peakY, reach, , , isDark] = memory.i32.subarray(target / 4);
  const contrast = memory.f32[target / 4 + 3];
  const tolerance = fround(Math.max(leastTolerance, fround(contrast * fround(0.04))) * latitude);
  const flank = Math.max(tolerance, (contrast / 4) * latitude);
  const peak = sample(peakX, peakY);
  for (let at = 0; at < 64; at++) {
    const [x, y] = [left + (at & 7), top + (at >> 3)];
    const distance = Math.max(Math.abs(x - peakX), Math.abs(y - peakY));
    if (x >= width || y >= height || distance > reach) continue;
    if (isDark && sample(x, y) >= peak) lower[at] = Math.max(lower[at], peak - tolerance);
    if (!isDark && sample(x, y) <= peak) upper[at] = Math.min(upper[at], peak + tolerance);
    if (distance > 1) continue;
    lower[at] = Math.max(lower[at], sample(x, y) - (distance ? flank : tolerance));
    upper[at] = Math.min(upper[at], sample(x, y) + (distance ? flank : tolerance));
  }
  openClamped();
}
