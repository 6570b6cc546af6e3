// Block comparisons. A source block is in a tile, whose rows are 16 bytes apart.
import type { Memory } from '../kernels/harness.js';

/** A prediction is the rounded mean of two blocks, which may be the same one. */
export function sad(
  { u8 }: Memory,
  source: number,
  first: number,
  second: number,
  stride: number,
  width: number,
  height: number,
) {
  let sum = 0;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      sum += Math.abs(u8[source + y * 16 + x] - ((u8[first + y * stride + x] + u8[second + y * stride + x] + 1) >> 1));
    }
  }
  return sum;
}

export function ssd({ u8 }: Memory, a: number, b: number, width: number, height: number) {
  let sum = 0;
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const difference = u8[a + y * 16 + x] - u8[b + y * 16 + x];
      sum += difference * difference;
    }
  }
  return sum;
}

function hadamardLine(values: Int32Array, at: number, step: number) {
  const a = values[at];
  const b = values[at + step];
  const c = values[at + 2 * step];
  const d = values[at + 3 * step];
  values[at] = a + b + c + d;
  values[at + step] = a + b - c - d;
  values[at + 2 * step] = a - b - c + d;
  values[at + 3 * step] = a - b + c - d;
}

/** In place, on a 4×4 block in raster order. */
export function hadamard(values: Int32Array) {
  for (let i = 0; i < 4; i++) hadamardLine(values, 4 * i, 1);
  for (let i = 0; i < 4; i++) hadamardLine(values, i, 4);
}

/** Overwrites the 16 differences. */
export function satdOfBlock(differences: Int32Array) {
  hadamard(differences);
  let sum = 0;
  for (let i = 0; i < 16; i++) sum += Math.abs(differences[i]);
  return sum / 2;
}

const block = new Int32Array(16);

export function satd(
  { u8 }: Memory,
  source: number,
  first: number,
  second: number,
  stride: number,
  width: number,
  height: number,
) {
  let sum = 0;
  for (let top = 0; top < height; top += 4) {
    for (let left = 0; left < width; left += 4) {
      for (let i = 0; i < 16; i++) {
        const x = left + (i & 3);
        const y = top + (i >> 2);
        block[i] = u8[source + y * 16 + x] - ((u8[first + y * stride + x] + u8[second + y * stride + x] + 1) >> 1);
      }
      sum += satdOfBlock(block);
    }
  }
  return sum;
}

export function activity({ u8 }: Memory, tile: number) {
  let down = 0;
  let across = 0;
  for (let row = tile; row < tile + 256; row += 64) {
    for (let x = 0; x < 16; x++) {
      down += Math.abs(u8[row + x] - u8[row + 32 + x]);
      across += Math.abs(u8[row + x] - u8[row + (x ^ 2)]);
    }
  }
  return 4 * Math.min(down, across);
}
