// Plain twins of the wavelet kernels. Floats are rounded to single precision after each operation, as the kernels' are.
import type { Memory } from '../kernels/harness.js';
import { FACTORS_97, synthesise } from './fcw/field.js';

const { fround } = Math;
const roundUp = (count: number, step: number) => Math.ceil(count / step) * step;
const indexes = (count: number, step = 1) => Array.from({ length: roundUp(count, step) }, (_, index) => index);
const clamp = (value: number, greatest: number) => Math.max(0, Math.min(value, greatest));
const nearestEven = (value: number) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

function liftFloats({ f32 }: Memory, target, before, after, count, step, inverse) {
  const factor = fround(inverse ? -FACTORS_97[step] : FACTORS_97[step]);
  for (let x = 0; x < count; x++)
    f32[target / 4 + x] += fround(factor * fround(f32[before / 4 + x] + f32[after / 4 + x]));
}

export function lift97(memory: Memory, target, before, after, count, step, inverse) {
  liftFloats(memory, target, before, after, roundUp(count, 8), step, inverse);
}

export function lift53({ i32 }: Memory, target, before, after, count, step, inverse) {
  for (const x of indexes(count, 8)) {
    const sum = i32[before / 4 + x] + i32[after / 4 + x];
    i32[target / 4 + x] += (inverse ? -1 : 1) * (step ? Math.floor((sum + 2) / 4) : -Math.floor(sum / 2));
  }
}

export function liftSixRows(memory: Memory, outer, inner, stride, count, inverse) {
  const row = (index: number) => (index & 1 ? inner : outer) - (index >> 1) * stride;
  for (let turn = 0; turn < 4; turn++) {
    liftFloats(memory, row(turn + 1), row(turn + 2), row(turn), roundUp(count, 4), inverse ? 3 - turn : turn, inverse);
  }
}

export function synthesiseRow({ f32 }: Memory, low, high, row, width) {
  const line = indexes(width).map((x) => f32[(x & 1 ? high : low) / 4 + (x >> 1)]);
  f32.set(synthesise(line, false, fround), row / 4);
}

export function splitRow({ i32 }: Memory, even, odd, row, pairs) {
  for (const x of indexes(2 * pairs, 8)) i32[(x & 1 ? odd : even) / 4 + (x >> 1)] = i32[row / 4 + x];
}

export function mergeRow({ i32 }: Memory, even, odd, row, pairs) {
  for (const x of indexes(2 * pairs, 8)) i32[row / 4 + x] = i32[(x & 1 ? odd : even) / 4 + (x >> 1)];
}

export function unpackChannel({ u8, i32 }: Memory, line, pixels, count, pixelBytes, first, sampleBytes) {
  for (const x of indexes(count, 4)) {
    const at = pixels + x * pixelBytes + first;
    i32[line / 4 + x] = u8[at] + (sampleBytes === 2 ? 256 * u8[at + 1] : 0);
  }
}

export const bitsInUse = ({ i32 }: Memory, line, count) =>
  indexes(count).reduce((bits, x) => bits | i32[line / 4 + x], 0);

function mapColors(samples: Int32Array | Float32Array, lines: number[], count: number, change) {
  for (const x of indexes(count, 4)) {
    change(...lines.map((line) => samples[line / 4 + x])).forEach(
      (value, index) => (samples[lines[index] / 4 + x] = value),
    );
  }
}

export function separateColors({ i32 }: Memory, first, second, third, count, isReversible) {
  mapColors(i32, [first, second, third], count, (r, g, b) =>
    isReversible ? [Math.floor((r + 2 * g + b) / 4), b - g, r - g] : [r + g + b, r - b, r - 2 * g + b],
  );
}

export function mixColors({ i32, f32 }: Memory, first, second, third, count, isReversible) {
  mapColors(isReversible ? i32 : f32, [first, second, third], count, (a, b, c) => {
    const green = isReversible ? a - Math.floor((b + c) / 4) : fround(fround(a - c) * fround(1 / 3));
    return isReversible ? [green + c, green, green + b] : [green + fround(c + b) / 2, green, green + fround(c - b) / 2];
  });
}

export function toFloats({ i32, f32 }: Memory, line, count) {
  for (const x of indexes(count, 4)) f32[line / 4 + x] = i32[line / 4 + x];
}

export function scaleFloats({ f32 }: Memory, line, count, factor) {
  for (const x of indexes(count, 4)) f32[line / 4 + x] *= fround(factor);
}

function quantise(i32: Int32Array, row: number, count: number, magnitudeAt: (at: number) => number) {
  let all = 0;
  for (const x of indexes(count, 4)) {
    const magnitude = magnitudeAt(row / 4 + x);
    i32[row / 4 + x] = magnitude + (i32[row / 4 + x] < 0 ? 2 ** 31 : 0);
    all |= magnitude;
  }
  return all;
}

export const quantiseFloats = ({ i32, f32 }: Memory, row, count, weight) =>
  quantise(i32, row, count, (at) => Math.floor(fround(Math.abs(f32[at]) * fround(weight))));

export const quantiseIntegers = ({ i32 }: Memory, row, count, floor) =>
  quantise(i32, row, count, (at) => Math.abs(i32[at]) * 2 ** floor);

export function gatherRow({ i32 }: Memory, parents, row, count, leadingOnly) {
  for (const x of indexes(2 * count, 8)) {
    const magnitude = i32[row / 4 + x] & 0x7fffffff;
    i32[parents / 4 + (x >> 1)] |= leadingOnly && magnitude ? 2 ** (31 - Math.clz32(magnitude)) : magnitude;
  }
}

export function limitSamples({ i32, f32 }: Memory, line, count, greatest, areFloats) {
  for (const x of indexes(count, 4)) {
    i32[line / 4 + x] = clamp(areFloats ? nearestEven(f32[line / 4 + x]) : i32[line / 4 + x], greatest);
  }
}

export function floatsToBytes({ u8, f32 }: Memory, pixels, line, count) {
  for (const x of indexes(count, 16)) u8[pixels + x] = clamp(nearestEven(f32[line / 4 + x]), 255);
}

export function packPixels({ u8, u16, i32 }: Memory, pixels, a, b, c, d, count, channels, sampleBytes) {
  for (const at of indexes(count * channels)) {
    (sampleBytes === 2 ? u16 : u8)[pixels / sampleBytes + at] =
      i32[[a, b, c, d][at % channels] / 4 + Math.floor(at / channels)];
  }
}

export function applyStamp({ u8 }: Memory, cell, stride, stamp) {
  for (const dy of [-1, 0, 1])
    for (const at of indexes(16)) u8[cell - 4 + dy * stride + at] += u8[stamp + 16 * Math.abs(dy) + at];
}

export function dealGroups({ u8 }: Memory, cells, live, flags, spacing, groups, tier) {
  for (const group of indexes(groups).filter((group) => u8[live + group])) {
    u8[live + group] = 0;
    for (const round of indexes(5)) u8.subarray(flags + round * spacing + 8 * group).fill(0, 0, 8);
    for (let node = 64 * group; node < 64 * group + 64; node++) {
      const [lower, upper] = u8.subarray(cells + 2 * node);
      if (lower < 128) continue;
      const priority = lower - 128 + [8, 4, 0][tier] * (upper & 63) + [56, 8, 0][tier] + (upper >> 6 === 2 ? 30 : 0);
      const round = [80, 50, 32, 15].filter((least) => priority < least).length;
      u8[flags + round * spacing + (node >> 3)] |= 1 << (node & 7);
      u8[live + group] = 1;
    }
  }
}
