// Intra and inter prediction by the equations of H.264 8.3 and 8.4.2.2.
import type { Memory } from '../kernels/harness.js';
import { satdOfBlock } from './metrics.js';

export const clip = (value: number) => Math.max(0, Math.min(255, value));

const [HAS_LEFT, HAS_ABOVE] = [1, 2];
const [EDGE_LEFT, EDGE_ABOVE] = [16, 48];

/** One plane of 16×16 luma (`step` 1) or of 8×8 interleaved chroma (`step` 2). */
function predictPlane({ u8 }: Memory, to: number, edge: number, step: number, mode: string, available: number) {
  const size = 16 / step;
  const left = (y: number) => u8[edge + EDGE_LEFT + y * step];
  const above = (x: number) => u8[edge + EDGE_ABOVE + x * step];
  const half = size / 2;
  const slope = (side: (i: number) => number) => {
    let sum = 0;
    for (let i = 0; i < half; i++) sum += (i + 1) * (side(half + i) - side(half - 2 - i));
    return ((step === 1 ? 5 : 34) * sum + 32) >> 6;
  };
  const dc = (x: number, y: number, count: number) => {
    // Chroma blocks off the diagonal prefer the side that they touch.
    const preferred = x > y ? HAS_ABOVE : x < y ? HAS_LEFT : 0;
    const sides = available & preferred || available & 3;
    let sum = 0;
    for (let i = 0; i < count; i++)
      sum += (sides & HAS_LEFT ? left(y + i) : 0) + (sides & HAS_ABOVE ? above(x + i) : 0);
    return sides ? Math.round(sum / (sides === 3 ? 2 * count : count)) : 128;
  };
  const means = mode !== 'dc' ? [] : step === 1 ? [dc(0, 0, 16)] : [dc(0, 0, 4), dc(4, 0, 4), dc(0, 4, 4), dc(4, 4, 4)];
  const [a, b, c] = mode === 'plane' ? [16 * (left(size - 1) + above(size - 1)), slope(above), slope(left)] : [0, 0, 0];
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      let value;
      if (mode === 'plane') value = clip((a + b * (x - half + 1) + c * (y - half + 1) + 16) >> 5);
      else if (mode === 'dc') value = means[step === 1 ? 0 : 2 * (y >> 2) + (x >> 2)];
      else value = mode === 'vertical' ? above(x) : left(y);
      u8[to + 16 * y + x * step] = value;
    }
  }
}

export function predictLuma16x16(memory: Memory, to: number, edge: number, mode: number, available: number) {
  predictPlane(memory, to, edge, 1, ['vertical', 'horizontal', 'dc', 'plane'][mode], available);
}

export function predictChroma(memory: Memory, to: number, edge: number, mode: number, available: number) {
  const name = ['dc', 'horizontal', 'vertical', 'plane'][mode];
  for (let plane = 0; plane < 2; plane++) predictPlane(memory, to + plane, edge + plane, 2, name, available);
}

/** From p[−1, 7] up to the corner, then along to p[15, −1]. A 4×4 block uses the middle. */
const line = new Uint8Array(25);
const p = (x: number, y: number) => line[y < 0 ? 9 + x : 7 - y];
const two = (a: number, b: number) => (a + b + 1) >> 1;
const three = (a: number, b: number, c: number) => (a + 2 * b + c + 2) >> 2;

function blockDc(size: number, available: number) {
  let sum = 0;
  for (let i = 0; i < size; i++) sum += (available & HAS_LEFT ? p(-1, i) : 0) + (available & HAS_ABOVE ? p(i, -1) : 0);
  return available & 3 ? Math.round(sum / ((available & 3) === 3 ? 2 * size : size)) : 128;
}

/** 8.3.1.2 and 8.3.2.2, which differ only in the size. */
function blockSample(size: number, mode: number, x: number, y: number) {
  if (mode === 0) return p(x, -1);
  if (mode === 1) return p(-1, y);
  if (mode === 3) return three(p(x + y, -1), p(x + y + 1, -1), p(Math.min(2 * size - 1, x + y + 2), -1));
  if (mode === 4) {
    if (x > y) return three(p(x - y - 2, -1), p(x - y - 1, -1), p(x - y, -1));
    return x < y ? three(p(-1, y - x - 2), p(-1, y - x - 1), p(-1, y - x)) : three(p(0, -1), p(-1, -1), p(-1, 0));
  }
  if (mode === 5) {
    const z = 2 * x - y;
    const at = x - (y >> 1);
    if (z >= 0) return z % 2 ? three(p(at - 2, -1), p(at - 1, -1), p(at, -1)) : two(p(at - 1, -1), p(at, -1));
    return z === -1 ? three(p(-1, 0), p(-1, -1), p(0, -1)) : three(p(-1, -z - 1), p(-1, -z - 2), p(-1, -z - 3));
  }
  if (mode === 6) {
    const z = 2 * y - x;
    const at = y - (x >> 1);
    if (z >= 0) return z % 2 ? three(p(-1, at - 2), p(-1, at - 1), p(-1, at)) : two(p(-1, at - 1), p(-1, at));
    return z === -1 ? three(p(-1, 0), p(-1, -1), p(0, -1)) : three(p(-z - 1, -1), p(-z - 2, -1), p(-z - 3, -1));
  }
  if (mode === 7) {
    const at = x + (y >> 1);
    return y % 2 ? three(p(at, -1), p(at + 1, -1), p(at + 2, -1)) : two(p(at, -1), p(at + 1, -1));
  }
  const z = x + 2 * y;
  const at = y + (x >> 1);
  if (z > 2 * size - 3) return p(-1, size - 1);
  return z % 2 ? three(p(-1, at), p(-1, at + 1), p(-1, Math.min(size - 1, at + 2))) : two(p(-1, at), p(-1, at + 1));
}

const unfiltered = new Uint8Array(25);

export function predictBlock8x8(
  { u8 }: Memory,
  to: number,
  left: number,
  corner: number,
  above: number,
  mode: number,
  available: number,
) {
  const [hasAboveRight, hasCorner] = [available & 4, available & 8];
  for (let i = 0; i < 25; i++) {
    unfiltered[i] =
      i < 8 ? u8[left + 7 - i] : i === 8 ? corner : u8[above + (hasAboveRight ? i - 9 : Math.min(i - 9, 7))];
  }
  for (let i = 0; i < 25; i++) {
    const before = i === 0 || (i === 9 && !hasCorner) ? i : i - 1;
    const after = i === 24 || (i === 7 && !hasCorner) ? i : i + 1;
    line[i] = three(unfiltered[before], unfiltered[i], unfiltered[after]);
  }
  const dc = blockDc(8, available);
  for (let i = 0; i < 64; i++) u8[to + 16 * (i >> 3) + (i & 7)] = mode === 2 ? dc : blockSample(8, mode, i & 7, i >> 3);
}

/** The neighbours that each Intra_4x4 mode needs. */
const NEEDS = [HAS_ABOVE, HAS_LEFT, 0, HAS_ABOVE, 11, 11, 11, HAS_ABOVE, HAS_LEFT];
const differences = new Int32Array(16);

export function chooseBlockMode({ u8 }: Memory, predictions: number, source: number, ...rest: number[]) {
  const [left, aboveLeft, above, aboveRight, available, likelyMode, penalty] = rest;
  line[8] = aboveLeft >>> 24;
  for (let i = 0; i < 4; i++) {
    line[7 - i] = left >>> (8 * i);
    line[9 + i] = above >>> (8 * i);
    line[13 + i] = aboveRight >>> (8 * i);
  }
  let best = Infinity;
  const dc = blockDc(4, available);
  for (let mode = 0; mode < 9; mode++) {
    for (let i = 0; i < 16; i++) {
      const sample = mode === 2 ? dc : blockSample(4, mode, i & 3, i >> 2);
      u8[predictions + 16 * mode + i] = sample;
      differences[i] = u8[source + i] - sample;
    }
    const cost = satdOfBlock(differences) + (mode === likelyMode ? 0 : penalty);
    if ((NEEDS[mode] & available) === NEEDS[mode]) best = Math.min(best, cost * 65536 + mode);
  }
  return best;
}

function sixTaps(values: Uint8Array | Int32Array, at: number, step: number) {
  const outer = values[at - 2 * step] + values[at + 3 * step];
  return outer - 5 * (values[at - step] + values[at + 2 * step]) + 20 * (values[at] + values[at + step]);
}

const sums = new Int32Array(1024);

export function interpolateHalves({ u8 }: Memory, row: number, stride: number, planeBytes: number, width: number) {
  for (let x = -2; x < width + 3; x++) sums[x + 2] = sixTaps(u8, row + x, stride);
  for (let x = 0; x < width; x++) {
    u8[row + x + planeBytes] = clip((sixTaps(u8, row + x, 1) + 16) >> 5);
    u8[row + x + 2 * planeBytes] = clip((sums[x + 2] + 16) >> 5);
    u8[row + x + 3 * planeBytes] = clip((sixTaps(sums, x + 2, 1) + 512) >> 10);
  }
}

/** Table 8-12 with equations 8-250 to 8-261: the two samples of Figure 8-4 behind each position. */
export const QUARTER_SAMPLES = [
  'GG',
  'Gb',
  'bb',
  'Hb',
  'Gh',
  'bh',
  'bj',
  'bm',
  'hh',
  'hj',
  'jj',
  'jm',
  'Mh',
  'hs',
  'js',
  'ms',
];

export function predictLuma(
  { u8 }: Memory,
  to: number,
  reference: number,
  stride: number,
  plane: number,
  ...rest: number[]
) {
  const [vectorX, vectorY, width, height] = rest;
  const places = { G: 0, H: 1, M: stride, b: plane, s: plane + stride, h: 2 * plane, m: 2 * plane + 1, j: 3 * plane };
  const origin = reference + (vectorY >> 2) * stride + (vectorX >> 2);
  const names = QUARTER_SAMPLES[4 * (vectorY & 3) + (vectorX & 3)];
  const first = origin + places[names[0]];
  const second = origin + places[names[1]];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) u8[to + 16 * y + x] = two(u8[first + y * stride + x], u8[second + y * stride + x]);
  }
}

export function interpolateChroma({ u8 }: Memory, to: number, from: number, stride: number, ...rest: number[]) {
  const [across, down, width, height] = rest;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const at = from + y * stride + x;
      const upper = (8 - across) * u8[at] + across * u8[at + 2];
      const lower = (8 - across) * u8[at + stride] + across * u8[at + stride + 2];
      u8[to + 16 * y + x] = ((8 - down) * upper + down * lower + 32) >> 6;
    }
  }
}

/** One of the samples of Figure 8-4, for the full sample G at `at`. */
function namedSample(u8: Uint8Array, name: string, at: number, stride: number) {
  if (name === 'H' || name === 'm') at += 1;
  if (name === 'M' || name === 's') at += stride;
  if (name === 'b' || name === 's') return clip((sixTaps(u8, at, 1) + 16) >> 5);
  if (name === 'h' || name === 'm') return clip((sixTaps(u8, at, stride) + 16) >> 5);
  if (name !== 'j') return u8[at];
  for (let x = 0; x < 6; x++) sums[x] = sixTaps(u8, at + x - 2, stride);
  return clip((sixTaps(sums, 2, 1) + 512) >> 10);
}

export function interpolateLuma({ u8 }: Memory, to: number, from: number, stride: number, ...rest: number[]) {
  const [across, down, width, height] = rest;
  const [first, second] = QUARTER_SAMPLES[4 * down + across];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const sample = namedSample(u8, first, from + y * stride + x, stride);
      u8[to + 16 * y + x] =
        first === second ? sample : two(sample, namedSample(u8, second, from + y * stride + x, stride));
    }
  }
}

/** 8.4.2.3. Each weight and offset is two signed words, for the even and the odd bytes. */
export function weighBlocks(
  { u8 }: Memory,
  first: number,
  second: number,
  width: number,
  height: number,
  ...rest: number[]
) {
  const [firstWeights, secondWeights, shift, offsets] = rest;
  const word = (pair: number, x: number) => (x & 1 ? pair : pair << 16) >> 16;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const sum = u8[first + 16 * y + x] * word(firstWeights, x) + u8[second + 16 * y + x] * word(secondWeights, x);
      u8[first + 16 * y + x] = clip(((sum + ((1 << shift) >> 1)) >> shift) + word(offsets, x));
    }
  }
}
