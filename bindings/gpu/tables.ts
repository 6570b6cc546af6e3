// The standard's tables, in one buffer that every shader can index.
import { BLOCK_STEPS } from './block-order.js';

const MAX_QP = 51;
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const fromIndex16 = (values: number[]): number[] => [...Array<number>(16).fill(0), ...values];

/** Equation 8-315: for each QP % 6, the scale where both indices are even, where both are odd, and elsewhere. */
const LEVEL_SCALE = [10, 16, 13, 11, 18, 14, 13, 20, 16, 14, 23, 18, 16, 25, 20, 18, 29, 23];
/** What the two transforms together multiply a coefficient of each of those kinds by, before the final shift. */
const TRANSFORM_GAIN = [16, 25, 20];

// prettier-ignore
/** Table 8-15, from qPI 30 on. */
const CHROMA_QP = [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39];

// Tables 8-16 and 8-17, from index 16 on.
// prettier-ignore
const ALPHA = [
  4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36,
  40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255,
];
// prettier-ignore
const BETA = [
  2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9,
  10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18,
];
// prettier-ignore
const TC0 = [
  [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13],
  [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 8, 10, 11, 12, 13, 15, 17],
  [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25],
];

/**
 * 8.3.1.2 as one formula: every directional sample is (a + 2b + c + 2) >> 2 of three samples on the line that runs up
 * the block's left side (0 to 3), through its corner (4) and along its top (5 to 12). Returns where those three are.
 */
function tapsOf(mode: number, x: number, y: number): number[] {
  const one = (at: number): number[] => [at, at, at];
  const two = (at: number): number[] => [at, at + 1, at];
  const three = (at: number): number[] => [at - 1, at, at + 1];
  switch (mode) {
    case 1:
      return one(3 - y);
    case 3:
      return three(6 + x + y);
    case 4:
      return three(4 + x - y);
    case 5:
      return 2 * x < y ? three(5 + 2 * x - y) : (y & 1 ? three : two)(4 + x - (y >> 1));
    case 6:
      return tapsOf(5, y, x).map((at) => 8 - at);
    case 7:
      return y & 1 ? three(6 + x + (y >> 1)) : two(5 + x + (y >> 1));
    case 8:
      return (x & 1 ? three : two)(2 - y - (x >> 1));
    default:
      return one(5 + x);
  }
}

const nibbles = (values: number[]): number => values.reduce((word, value, index) => word | (value << (4 * index)), 0);

export const BLOCKS_IN_STEP = Math.max(...BLOCK_STEPS.map((step) => step.length));

export const TABLES = {
  levelScale: LEVEL_SCALE,
  /** 2¹⁵ over the step of a coefficient as the forward transform leaves it. */
  reciprocal: LEVEL_SCALE.map((scale, index) => Math.round(2 ** 21 / (scale * TRANSFORM_GAIN[index % 3]))),
  chromaQp: range(MAX_QP + 1).map((qp) => CHROMA_QP[qp - 30] ?? qp),
  alpha: fromIndex16(ALPHA),
  beta: fromIndex16(BETA),
  /** 52 values for each strength from 1 to 3. */
  tc0: TC0.flatMap(fromIndex16),
  /** 16 samples for each mode, a nibble for each tap. */
  taps: range(9 * 16).map((at) =>
    nibbles(tapsOf(at >> 4, at & 3, (at >> 2) & 3).map((tap) => Math.max(0, Math.min(12, tap)))),
  ),
  /** `BLOCKS_IN_STEP` for each step, with −1 for none. */
  stepBlocks: BLOCK_STEPS.flatMap((step) => range(BLOCKS_IN_STEP).map((index) => step[index] ?? -1)),
};
