import type { Memory } from '../kernels/harness.js';

function errors(memory: Memory, bits: number, a: number, b: number, bytes: number) {
  const [samples, size] = bits === 8 ? [memory.u8, 1] : [memory.u16, 2];
  return Array.from({ length: bytes / size }, (_, i) => Math.abs(samples[a / size + i] - samples[b / size + i]));
}

export const squaredError = (bits: number) => (memory: Memory, a: number, b: number, bytes: number) =>
  errors(memory, bits, a, b, bytes).reduce((sum, error) => sum + error * error, 0);

export const largestError = (bits: number) => (memory: Memory, a: number, b: number, bytes: number) =>
  Math.max(...errors(memory, bits, a, b, bytes));

export function sumBlocks({ u8, i32 }: Memory, a, b, stride, blocks, sums, pitch) {
  for (let block = 0; block < blocks; block++) {
    const totals = [0, 0, 0, 0];
    for (let y = 0; y < 4; y++) {
      for (let x = 4 * block; x < 4 * block + 4; x++) {
        const [p, q] = [u8[a + y * stride + x], u8[b + y * stride + x]];
        totals[0] += p;
        totals[1] += q;
        totals[2] += p * p + q * q;
        totals[3] += p * q;
      }
    }
    totals.forEach((total, kind) => (i32[(sums + kind * pitch) / 4 + block] = total));
  }
}

export function scoreWindows({ i32, f32 }: Memory, above, below, pitch, windows, scores) {
  const [c1, c2] = [416, 235963];
  const product = (x, y) => Math.fround(Math.fround(x) * Math.fround(y));
  for (let x = 0; x < windows; x++) {
    const pair = (row) => i32[row / 4 + x] + i32[row / 4 + x + 1];
    const [a, b, squares, products] = [0, 1, 2, 3].map(
      (kind) => pair(above + kind * pitch) + pair(below + kind * pitch),
    );
    const numerator = product(2 * a * b + c1, 2 * (64 * products - a * b) + c2);
    f32[scores / 4 + x] = numerator / product(a * a + b * b + c1, 64 * squares - a * a - b * b + c2);
  }
}
