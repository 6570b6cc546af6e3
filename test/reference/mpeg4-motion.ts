import type { Memory } from '../kernels/harness.js';

export interface Block {
  target: number;
  targetStride: number;
  source: number;
  stride: number;
  width: number;
  rows: number;
}

/** ISO/IEC 14496-2, 7.6.2.1. */
export function halfSample(
  { u8 }: Memory,
  block: Block,
  pixelBytes: number,
  phase: number,
  rounding: number,
  averages: boolean,
) {
  const { target, targetStride, source, stride, width, rows } = block;
  for (let y = 0; y < rows; y++) {
    for (let x = 0; x < width; x++) {
      const from = source + y * stride + x;
      const to = target + y * targetStride + x;
      let value = u8[from];
      if (phase === 1) value = (value + u8[from + pixelBytes] + 1 - rounding) >> 1;
      if (phase === 2) value = (value + u8[from + stride] + 1 - rounding) >> 1;
      if (phase === 3)
        value =
          (value + u8[from + pixelBytes] + u8[from + stride] + u8[from + stride + pixelBytes] + 2 - rounding) >> 2;
      u8[to] = averages ? (u8[to] + value + 1) >> 1 : value;
    }
  }
}
