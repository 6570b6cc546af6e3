import type { Memory } from '../kernels/harness.js';
import { clamp, IDCT_ORDER } from './idct.js';

/** The position, in 16-bit words, of each coefficient (row by row) in MPEG-4's block layout. */
export const MPEG4_IDCT_ORDER = IDCT_ORDER.map((_, index) => IDCT_ORDER[8 * (index & 7) + (index >> 3)]);

const EIGHT = [0, 1, 2, 3, 4, 5, 6, 7];
const WEIGHTS = [
  [16383, 22725, 21407, 19266, 16383, 12873, 8867, 4520],
  [16383, 19266, 8867, -4520, -16383, -22725, -21407, -12873],
  [16383, 12873, -8867, -22725, -16383, 4520, 21407, 19266],
  [16383, 4520, -21407, -12873, 16383, 19266, -8867, -22725],
];
const weight = (x: number, u: number) => (x < 4 ? WEIGHTS[x][u] : WEIGHTS[7 - x][u] * (u & 1 ? -1 : 1));

function pass(values: number[], rounding: number, shift: number) {
  return EIGHT.map((x) => values.reduce((sum, value, u) => sum + weight(x, u) * value, rounding) >> shift);
}

/** Leaves the block zeroed, and hands each sample to `write`. */
function idct({ i16 }: Memory, block: number, write: (x: number, y: number, value: number) => unknown) {
  const rows = EIGHT.map((y) => {
    const row = EIGHT.map((x) => i16[block / 2 + MPEG4_IDCT_ORDER[8 * y + x]]);
    return row.slice(1).some(Boolean) ? pass(row, 1024, 11) : row.map(() => 8 * row[0]);
  });
  i16.fill(0, block / 2, block / 2 + 64);
  for (const x of EIGHT) {
    const column = rows.map((row) => clamp(row[x], -32768, 32767));
    pass(column, 32 * 16383, 20).forEach((value, y) => write(x, y, value));
  }
}

export function idctPut(memory: Memory, block: number, target: number, stride: number) {
  idct(memory, block, (x, y, value) => (memory.u8[target + y * stride + x] = clamp(value, 0, 255)));
}

export function idctAdd(memory: Memory, block: number, target: number, stride: number) {
  idct(memory, block, (x, y, value) => {
    const address = target + y * stride + x;
    memory.u8[address] = clamp(memory.u8[address] + value, 0, 255);
  });
}

export function idctToResidual(memory: Memory, block: number, residual: number) {
  idct(memory, block, (x, y, value) => (memory.i16[residual / 2 + 8 * y + x] = value));
}
