import type { Memory } from '../kernels/harness.js';

/** The position, in 16-bit words, of each coefficient (row by row) in the inverse DCT's block layout. */
export const IDCT_ORDER = Array.from({ length: 64 }, (_, index) => {
  const pairOrder = [0, 2, 1, 3, 4, 6, 5, 7];
  const [row, column] = [pairOrder.indexOf(index >> 3), pairOrder.indexOf(index & 7)];
  return 32 * (column >> 2) + 8 * (row >> 1) + 2 * (column & 3) + (row & 1);
});

export const clamp = (value: number, min: number, max: number) => Math.max(min, Math.min(max, value));

/** BASIS[x][u], orthonormal. */
const BASIS = Array.from({ length: 8 }, (_, x) =>
  Array.from({ length: 8 }, (_, u) => (u ? 0.5 : Math.SQRT1_2 / 2) * Math.cos(((2 * x + 1) * u * Math.PI) / 16)),
);

/** Multiplies the columns by `weight`, and transposes. Twice makes a two-dimensional transform. */
function pass(
  block: ArrayLike<number>,
  weight: (output: number, input: number) => number,
  finish = (sum: number) => sum,
) {
  const result: number[] = [];
  for (let column = 0; column < 8; column++) {
    for (let output = 0; output < 8; output++) {
      let sum = 0;
      for (let input = 0; input < 8; input++) sum += weight(output, input) * block[8 * input + column];
      result.push(finish(sum));
    }
  }
  return result;
}

const forward = (u: number, x: number) => BASIS[x][u];
const inverse = (x: number, u: number) => BASIS[x][u];
export const exactDct = (samples: ArrayLike<number>) => pass(pass(samples, forward), forward);
export const exactIdct = (coefficients: ArrayLike<number>) => pass(pass(coefficients, inverse), inverse);

const WEIGHTS = [
  [8192, 11363, 10703, 9633, 8192, 6437, 4433, 2260],
  [8192, 9633, 4433, -2259, -8192, -11362, -10704, -6436],
  [8192, 6437, -4433, -11362, -8192, 2261, 10704, 9633],
  [8192, 2260, -10703, -6436, 8192, 9633, -4433, -11363],
];
const fixed = (x: number, u: number) => (x < 4 ? WEIGHTS[x][u] : WEIGHTS[7 - x][u] * (u & 1 ? -1 : 1));

/** Takes the coefficients out of a block, row by row, and leaves it zeroed. */
export function takeBlock(memory: Memory, block: number) {
  const coefficients = IDCT_ORDER.map((word) => memory.i16[block / 2 + word]);
  memory.i16.fill(0, block / 2, block / 2 + 64);
  return coefficients;
}

function fixedIdct(coefficients: number[]) {
  const columns = pass(coefficients, fixed, (sum) => clamp((sum + 1024) >> 11, -32768, 32767));
  return pass(columns, fixed, (sum) => (sum + (1 << 17)) >> 18);
}

export function idctToPixels(
  memory: Memory,
  block: number,
  steps: number,
  level: number,
  target: number,
  stride: number,
) {
  const stepOf = (index: number) => (steps ? memory.i16[steps / 2 + IDCT_ORDER[index]] : 1);
  const coefficients = takeBlock(memory, block).map((value, index) => ((value * stepOf(index)) << 16) >> 16);
  fixedIdct(coefficients).forEach((value, index) => {
    memory.u8[target + (index >> 3) * stride + (index & 7)] = clamp(value + level, 0, 255);
  });
}

export function idctToResidual(memory: Memory, block: number, residual: number) {
  memory.i16.set(fixedIdct(takeBlock(memory, block)), residual / 2);
}
