// Plain twins of the tracker's kernels. Float sums are taken four lanes at a time, in the kernels' order, so that the
// results are equal to the bit.
import type { Memory } from '../kernels/harness.js';

const float = Math.fround;
const SIDE = 32;
const CELLS = SIDE * SIDE;
const PATCH_SIDE = 68;

const mean = (a: number, b: number) => (a + b + 1) >> 1;
const mix = (from: number, to: number, share: number) => float(from + float(float(to - from) * share));
const indices = (count: number) => Array.from({ length: count }, (_, index) => index);

function laneSums(terms: number[], lanes = [0, 0, 0, 0]) {
  terms.forEach((term, index) => (lanes[index & 3] = float(lanes[index & 3] + float(term))));
  return lanes;
}
const sumOfLanes = (lanes: number[]) => float(float(lanes[0] + lanes[2]) + float(lanes[1] + lanes[3]));
const sum = (terms: number[]) => sumOfLanes(laneSums(terms));

export function halveBytes({ u8, u16 }: Memory, to: number, upper: number, lower: number, count: number) {
  const pair = (at: number) => u8[at] + u8[at + 1];
  for (let x = 0; x < count; x++) u16[to / 2 + x] = 16 * (pair(upper + 2 * x) + pair(lower + 2 * x));
}

export function halveWords({ u16 }: Memory, to: number, upper: number, lower: number, count: number) {
  const column = (x: number) => mean(u16[upper / 2 + x], u16[lower / 2 + x]);
  for (let x = 0; x < count; x++) u16[to / 2 + x] = (column(2 * x) + column(2 * x + 1)) >> 1;
}

export function rgbToLuma8({ u8 }: Memory, pixels: number, count: number, channels: number) {
  for (let x = 0, at = pixels; x < count; x++, at += channels)
    u8[pixels + x] = (u8[at] + 2 * u8[at + 1] + u8[at + 2]) >> 2;
}

export function extractDetail(
  { u8, u16 }: Memory,
  to: number,
  from: number,
  stride: number,
  count: number,
  shift: number,
) {
  for (let x = 0, at = from / 2; x < count; x++, at++) {
    const detail = u16[at] - mean(mean(u16[at - 2], u16[at + 2]), mean(u16[at - stride], u16[at + stride]));
    u8[to + x] = 128 + Math.sign(detail) * Math.min(40, Math.abs(detail) >> shift);
  }
}

export function detailSad({ u8 }: Memory, a: number, b: number, stride: number) {
  let total = 0;
  for (let y = 0; y < 16; y += 2)
    for (let x = 0; x < 16; x++) total += Math.abs(u8[a + y * stride + x] - u8[b + y * stride + x]);
  return total;
}

export function sumFlowTerms({ u16 }: Memory, to: number, now: number, before: number, stride: number) {
  const places = indices(128).map((index) => (index >> 4) * stride + (index & 15));
  const both = (at: number) => u16[now / 2 + at] + u16[before / 2 + at];
  const x = places.map((at) => both(at + 1) - both(at - 1));
  const y = places.map((at) => both(at + stride / 2) - both(at - stride / 2));
  const d = places.map((at) => u16[before / 2 + at] - u16[now / 2 + at]);
  const times = (a: number[], b: number[]) => a.map((value, index) => value * b[index]);
  const terms = [times(x, x), times(x, y), times(y, y), times(x, d), times(y, d), times(d, d), x, y, d];
  new Float64Array(u16.buffer, to, terms.length).set(terms.map(sum));
}

export function ringContrast(
  { u16 }: Memory,
  to: number,
  from: number,
  stride: number,
  count: number,
  threshold: number,
) {
  const square = indices(49).map((index) => [(index % 7) - 3, Math.floor(index / 7) - 3]);
  const ring = square.filter(([x, y]) => Math.round(Math.hypot(x, y)) === 3).map(([x, y]) => (y * stride) / 2 + x);
  let found = 0;
  for (let x = 0, at = from / 2; x < count; x++, at++) {
    const around = ring.map((offset) => u16[at + offset]);
    const contrast = Math.max(u16[at] - Math.max(...around), Math.min(...around) - u16[at]);
    u16[to / 2 + x] = Math.max(0, contrast - threshold);
    if (contrast > threshold) found = 1;
  }
  return found;
}

export function limitChanges(
  { u16 }: Memory,
  ...[changes, now, before, stride, right, down, brighter, count]: number[]
) {
  for (let x = 0, at = now / 2; x < count; x++, at++) {
    const earlier = [0, right, down, right + down].map((offset) => u16[(before + offset) / 2 + x]);
    const value = Math.max(0, Math.min(65535, u16[at] - brighter));
    const outside = Math.max(value - Math.max(...earlier), Math.min(...earlier) - value);
    const slope = mean(Math.abs(u16[at - 1] - u16[at + 1]), Math.abs(u16[at - stride / 2] - u16[at + stride / 2]));
    u16[changes / 2 + x] = Math.min(u16[changes / 2 + x], Math.max(0, outside - (slope >> 2)));
  }
}

export function mixRows({ u8, u16, f32 }: Memory, ...[to, upper, lower, count, share, hasBytes]: number[]) {
  const sample = (row: number, x: number) => (hasBytes ? u8[row + x] : u16[row / 2 + x]);
  for (let x = 0; x < count; x++)
    f32[to / 4 + x] = mix(sample(upper, x), sample(lower, x), float(share)) * (hasBytes ? 64 : 1);
}

export function mixColumns({ i32, f32 }: Memory, to: number, addresses: number, shares: number, count: number) {
  for (let x = 0; x < count; x++) {
    const at = i32[addresses / 4 + x] / 4;
    f32[to / 4 + x] = mix(f32[at], f32[at + 1], f32[shares / 4 + x]);
  }
}

export function blendFloats({ f32 }: Memory, to: number, latest: number, count: number, rate: number) {
  for (let x = 0; x < count; x++) f32[to / 4 + x] = mix(f32[to / 4 + x], f32[latest / 4 + x], float(rate));
}

export const dotFloats = ({ f32 }: Memory, a: number, b: number, count: number) =>
  sum(indices(count).map((x) => f32[a / 4 + x] * f32[b / 4 + x]));

const gradientAt = (f32: Float32Array, at: number) =>
  [f32[at + 1] - f32[at - 1], f32[at + PATCH_SIDE] - f32[at - PATCH_SIDE]].map(float);

export function computeFeatures({ f32 }: Memory, ...[to, patch, , knee, top, bottom]: number[]) {
  function featuresAt(at: number) {
    const [x, y] = gradientAt(f32, at);
    const size = float(float(Math.sqrt(float(float(x * x) + float(y * y)))) + knee / 1024);
    const perSquare = float(1 / float(size * float(size + knee)));
    const perLength = float(perSquare * size);
    const doubled = [float(float(x * x) - float(y * y)) * perSquare, float(2 * x * y) * perSquare];
    return [x * perLength, y * perLength, ...doubled, size * perLength].map(float);
  }
  for (let cell = top * SIDE; cell < bottom * SIDE; cell++) {
    const corner = patch / 4 + (2 * (cell >> 5) + 2) * PATCH_SIDE + 2 * (cell & 31) + 2;
    const [a, b, c, d] = [0, PATCH_SIDE, 1, PATCH_SIDE + 1].map((offset) => featuresAt(corner + offset));
    for (let plane = 0; plane < 5; plane++)
      f32[to / 4 + plane * CELLS + cell] = float(a[plane] + b[plane]) + float(c[plane] + d[plane]);
  }
}

export function applyWindow({ f32 }: Memory, features: number, acrossAt: number, downAt: number) {
  const [across, down] = [acrossAt, downAt].map((at) => [...f32.subarray(at / 4, at / 4 + SIDE)]);
  const weightOf = (window: number[]) =>
    indices(8).reduce((total, i) => total + sum(window.slice(4 * i, 4 * i + 4)), 0);
  for (let plane = 0; plane < 5; plane++) {
    const cells = f32.subarray(features / 4 + plane * CELLS).subarray(0, CELLS);
    const rowLanes = (y: number) => laneSums(across.map((weight, x) => weight * cells[y * SIDE + x]));
    const total = sum(down.flatMap((weight, y) => rowLanes(y).map((lane) => lane * weight)));
    const level = float(total / (weightOf(across) * weightOf(down)));
    cells.forEach((value, cell) => (cells[cell] = float(value - level) * float(across[cell & 31] * down[cell >> 5])));
  }
  f32.fill(0, features / 4 + 5 * CELLS, features / 4 + 6 * CELLS);
}

export function centralGradient({ f32 }: Memory, patch: number, columns: number, rows: number) {
  const width = 4 * Math.ceil(columns / 4);
  const corner = patch / 4 + ((PATCH_SIDE - rows) >> 1) * PATCH_SIDE + (PATCH_SIDE - width) / 2;
  const lanes = [0, 0, 0, 0];
  for (let index = 0; index < width * rows; index++) {
    for (const part of gradientAt(f32, corner + Math.floor(index / width) * PATCH_SIDE + (index % width))) {
      lanes[index & 3] = float(lanes[index & 3] + float(part * part));
    }
  }
  return Math.sqrt(sumOfLanes(lanes) / (width * rows));
}

export function correlate({ f32 }: Memory, ...[to, target, seen, gain, adds]: number[]) {
  for (let cell = 0; cell < CELLS; cell++) {
    const [a, b, c, d] = [target, target + 4 * CELLS, seen, seen + 4 * CELLS].map((plane) => f32[plane / 4 + cell]);
    [float(a * c) + float(b * d), float(a * d) - float(b * c)].forEach((part, plane) => {
      const [at, value] = [to / 4 + plane * CELLS + cell, float(float(part) * f32[gain / 4 + cell])];
      f32[at] = adds ? f32[at] + value : value;
    });
  }
}
