import type { Memory } from '../kernels/harness.js';

export function sad({ u8 }: Memory, source: number, block: number, stride: number, width: number, height: number) {
  let sum = 0;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) sum += Math.abs(u8[source + y * 16 + x] - u8[block + y * stride + x]);
  }
  return sum;
}
