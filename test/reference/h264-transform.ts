// The 4×4 transforms of H.264 8.5, and the encoder's quantisation. Blocks here are in raster order.
import type { Memory } from '../kernels/harness.js';
import { clip } from './h264-predict.js';
import { hadamard } from './metrics.js';

/** How many blocks a call takes, and the bytes between blocks, columns and rows. */
export const LAYOUTS = {
  luma: { blocks: 2, block: 4, column: 1, row: 16 },
  chroma: { blocks: 2, block: 1, column: 2, row: 16 },
  packed: { blocks: 1, block: 0, column: 1, row: 4 },
};
type Layout = typeof LAYOUTS.luma;

export const ZIGZAG = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15];
const NORM_ADJUST = [
  [10, 16, 13],
  [11, 18, 14],
  [13, 20, 16],
  [14, 23, 18],
  [16, 25, 20],
  [18, 29, 23],
];
// Where a Quantiser's vectors start, in words.
const [SHRINK, RECIPROCAL, FINE_RECIPROCAL, GAIN_UNIT] = [32, 64, 80, 96];

export function levelScale(qp: number, position: number) {
  const odd = (position & 1) + ((position >> 2) & 1);
  return NORM_ADJUST[qp % 6][odd === 0 ? 0 : odd === 2 ? 1 : 2] << Math.floor(qp / 6);
}

/** The word that holds a level: pairs are stored by columns. */
export const levelIndex = (levels: number, block: number, position: number) =>
  levels / 2 + 8 * (position & 3) + 4 * block + (position >> 2);

const multiplyQ15 = (a: number, b: number) => (a * b + 16384) >> 15;

export function forwardLine(values: Int32Array, at: number, step: number) {
  const a = values[at];
  const b = values[at + step];
  const c = values[at + 2 * step];
  const d = values[at + 3 * step];
  values[at] = a + b + c + d;
  values[at + step] = 2 * a + b - c - 2 * d;
  values[at + 2 * step] = a - b - c + d;
  values[at + 3 * step] = a - 2 * b + 2 * c - d;
}

export function inverseLine(values: Int32Array, at: number, step: number) {
  const e0 = values[at] + values[at + 2 * step];
  const e1 = values[at] - values[at + 2 * step];
  const e2 = (values[at + step] >> 1) - values[at + 3 * step];
  const e3 = values[at + step] + (values[at + 3 * step] >> 1);
  values[at] = e0 + e3;
  values[at + step] = e1 + e2;
  values[at + 2 * step] = e1 - e2;
  values[at + 3 * step] = e0 - e3;
}

const values = new Int32Array(16);
const found = new Int32Array(32);
const unquantised = new Int32Array(32);
const sampleOffset = (layout: Layout, block: number, position: number) =>
  block * layout.block + (position & 3) * layout.column + (position >> 2) * layout.row;

export function quantise(
  { u8, i16, i32 }: Memory,
  layout: Layout,
  levels: number,
  source: number,
  prediction: number,
  quantiser: number,
  report: number,
) {
  const tables = quantiser / 2;
  const gains = [0, 0];
  let masks = 0;
  i32[report / 4 + 1] = 0;
  for (let block = 0; block < layout.blocks; block++) {
    for (let i = 0; i < 16; i++)
      values[i] = u8[source + sampleOffset(layout, block, i)] - u8[prediction + sampleOffset(layout, block, i)];
    for (let i = 0; i < 4; i++) forwardLine(values, 4 * i, 1);
    for (let i = 0; i < 4; i++) forwardLine(values, i, 4);
    i32[report / 4 + block] = values[0];
    for (let scan = 0; scan < 16; scan++) {
      const position = ZIGZAG[scan];
      const coefficient = values[position];
      const lane = 8 * (position & 1) + (position >> 2);
      const shrunk =
        Math.sign(coefficient) * Math.max(0, Math.abs(coefficient) - i16[levelIndex(quantiser, 0, position) + SHRINK]);
      const level = multiplyQ15(shrunk, i16[tables + RECIPROCAL + lane]);
      gains[block] +=
        level * (multiplyQ15(coefficient, i16[tables + FINE_RECIPROCAL + lane]) - level * i16[tables + GAIN_UNIT]);
      found[16 * block + position] = level;
      unquantised[16 * block + position] = coefficient;
      if (level) masks |= 1 << (16 * block + scan);
    }
  }
  if (masks === 0) return 0;
  for (let i = 0; i < 16 * layout.blocks; i++) i16[levelIndex(levels, i >> 4, i & 15)] = found[i];
  for (let i = 0; i < 32; i++)
    i16[levelIndex(report + 16, i >> 4, i & 15)] = i < 16 * layout.blocks ? unquantised[i] : 0;
  i32.set(gains, report / 4 + 2);
  return masks;
}

/** Returns the largest magnitude before the final shift. With no QP, the levels are scaled already. */
export function reconstruct(
  { u8, i16 }: Memory,
  layout: Layout,
  pixels: number,
  levels: number,
  masks: number,
  dc: number[],
  qp: number | undefined,
) {
  let peak = 0;
  for (let block = 0; block < layout.blocks; block++) {
    const isCoded = (masks >>> (16 * block)) & 0xffff;
    for (let i = 0; i < 16; i++)
      values[i] = isCoded ? i16[levelIndex(levels, block, i)] * (qp === undefined ? 1 : levelScale(qp, i)) : 0;
    values[0] += dc[block];
    for (let i = 0; i < 4; i++) inverseLine(values, 4 * i, 1);
    for (let i = 0; i < 4; i++) inverseLine(values, i, 4);
    for (let i = 0; i < 16; i++) {
      const at = pixels + sampleOffset(layout, block, i);
      u8[at] = clip(u8[at] + ((values[i] + 32) >> 6));
      peak = Math.max(peak, Math.abs(values[i] + 32));
    }
  }
  return peak;
}

export function quantiseLumaDc({ i16, i32 }: Memory, levels: number, dc: number, qp: number) {
  const block = i32.subarray(dc / 4, dc / 4 + 16);
  const shift = Math.floor(qp / 6);
  const reciprocal = Math.round(2 ** 17 / levelScale(qp % 6, 0));
  let mask = 0;
  hadamard(block);
  ZIGZAG.forEach((position, scan) => {
    const level =
      Math.sign(block[position]) * Math.floor((Math.abs(block[position]) * reciprocal) / 2 ** (17 + shift) + 7 / 16);
    block[position] = i16[levelIndex(levels, 0, position)] = level;
    if (level) mask |= 1 << scan;
  });
  hadamard(block);
  const scale = 16 * levelScale(qp % 6, 0);
  for (let i = 0; i < 16; i++) {
    block[i] = qp >= 36 ? (block[i] * scale) << (shift - 6) : (block[i] * scale + (1 << (5 - shift))) >> (6 - shift);
  }
  return mask;
}

export function transformChromaDc({ u8, i16 }: Memory, to: number, source: number, prediction: number) {
  i16.fill(0, to / 2, to / 2 + 8);
  for (let at = 0; at < 128; at++) {
    const difference = u8[source + 256 + at] - u8[prediction + 256 + at];
    const across = at & 8 ? -1 : 1;
    const down = at & 64 ? -1 : 1;
    const first = to / 2 + (at & 1);
    i16[first] += difference;
    i16[first + 2] += difference * across;
    i16[first + 4] += difference * down;
    i16[first + 6] += difference * across * down;
  }
}

/** Equations 8-329 to 8-352. */
function inverseLine8(values: Int32Array, at: number, step: number) {
  const d = (i: number) => values[at + i * step];
  const e0 = d(0) + d(4);
  const e1 = -d(3) + d(5) - d(7) - (d(7) >> 1);
  const e2 = d(0) - d(4);
  const e3 = d(1) + d(7) - d(3) - (d(3) >> 1);
  const e4 = (d(2) >> 1) - d(6);
  const e5 = -d(1) + d(7) + d(5) + (d(5) >> 1);
  const e6 = d(2) + (d(6) >> 1);
  const e7 = d(3) + d(5) + d(1) + (d(1) >> 1);
  const even = [e0 + e6, e2 + e4, e2 - e4, e0 - e6];
  const odd = [e7 - (e1 >> 2), (e3 >> 2) - e5, e3 + (e5 >> 2), e1 + (e7 >> 2)];
  for (let i = 0; i < 4; i++) {
    values[at + i * step] = even[i] + odd[i];
    values[at + (7 - i) * step] = even[i] - odd[i];
  }
}

const largeBlock = new Int32Array(64);

export function addBlock8x8({ u8, i16 }: Memory, pixels: number, block: number) {
  for (let i = 0; i < 64; i++) largeBlock[i] = i16[block / 2 + 8 * (i & 7) + (i >> 3)];
  i16.fill(0, block / 2, block / 2 + 64);
  for (let i = 0; i < 8; i++) inverseLine8(largeBlock, 8 * i, 1);
  for (let i = 0; i < 8; i++) inverseLine8(largeBlock, i, 8);
  for (let i = 0; i < 64; i++) {
    const at = pixels + 16 * (i >> 3) + (i & 7);
    u8[at] = clip(u8[at] + ((largeBlock[i] + 32) >> 6));
  }
}
