// Plain twins of the MPEG-4 encoder's kernels.
import type { Memory } from '../kernels/harness.js';
import { forwardDct } from './forward-dct.js';
import { clamp } from './idct.js';
import { idctToResidual } from './mpeg4-idct.js';

const SIXTY_FOUR = Array.from({ length: 64 }, (_, index) => index);
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** The index of each place of the zigzag scan: by diagonals, which change direction in turn. */
export const ZIGZAG = SIXTY_FOUR.toSorted((a, b) => {
  const [first, second] = [a, b].map((index) => (index >> 3) + (index & 7));
  return first - second || (first & 1 ? a - b : b - a);
});

/** The addresses of a block's samples. Blocks 0 to 3 are luma; 4 and 5 are Cb and Cr, interleaved. */
function addressesOf(block: number, luma: number, chroma = luma + 256, stride = 16) {
  return SIXTY_FOUR.map((index) => {
    const [x, y] = [index & 7, index >> 3];
    if (block >= 4) return chroma + y * stride + 2 * x + (block & 1);
    return luma + (y + 8 * (block >> 1)) * stride + x + 8 * (block & 1);
  });
}

export function averageAcross({ u8 }: Memory, to, from, count) {
  for (let at = 0; at < count; at++) u8[to + at] = (u8[from + at] + u8[from + at + 1]) >> 1;
}

export function sumBlocks({ u8, u16 }: Memory, to, from, count, stride) {
  for (let at = 0; at < count - 7; at++) {
    u16[to / 2 + at] = sum(addressesOf(0, from + at, 0, stride).map((address) => u8[address]));
  }
}

export function sadsAlongRow({ u8 }: Memory, tile, block, stride) {
  const differences = (shift: number) =>
    Array.from({ length: 256 }, (_, at) =>
      Math.abs(u8[tile + at] - u8[block + shift + (at >> 4) * stride + (at & 15)]),
    );
  return [0, 1, 2, 3].map((shift) => sum(differences(shift)));
}

export function isAnySadBelow(memory: Memory, tile, block, stride, limits) {
  return Number(sadsAlongRow(memory, tile, block, stride).some((sad, lane) => sad < memory.i32[limits / 4 + lane]));
}

export function measureErrors({ u8, i32 }: Memory, errors, tile, luma, chroma, stride) {
  const blocks = [0, 1, 2, 3, 4, 5].map((block) => {
    const others = addressesOf(block, luma, chroma, stride);
    return sum(addressesOf(block, tile).map((at, index) => (u8[at] - u8[others[index]]) ** 2));
  });
  i32.set(blocks, errors / 4);
  return sum(blocks);
}

export function lumaVariation({ u8 }: Memory, tile) {
  const blocks = [0, 1, 2, 3].map((block) => addressesOf(block, tile).map((at) => u8[at]));
  return sum(blocks.map((samples) => sum(samples.map((sample) => sample ** 2)) - ((sum(samples) ** 2) >> 6)));
}

export function transformBlock(memory: Memory, coefficients, source, prediction, block) {
  const { u8, i16 } = memory;
  const differences = addressesOf(block, 0).map((at) => 8 * (u8[source + at] - u8[prediction + at]));
  i16.set(differences, coefficients / 2);
  forwardDct(memory, coefficients, 16, coefficients);
}

export function blockEnergy({ i16 }: Memory, coefficients) {
  return sum(SIXTY_FOUR.map((index) => ((Math.abs(i16[coefficients / 2 + index]) + 2) >> 2) ** 2));
}

export function zigzagPlacesAbove({ i16 }: Memory, block, threshold) {
  const flags = ZIGZAG.map((index) => Number(Math.abs(i16[block / 2 + index]) > threshold));
  return BigInt.asIntN(64, BigInt(`0b${flags.reverse().join('')}`));
}

export function addInverse(memory: Memory, tile, block, coefficients, residual) {
  const { u8, i16 } = memory;
  idctToResidual(memory, coefficients, residual);
  addressesOf(block, tile).forEach((at, index) => (u8[at] = clamp(u8[at] + i16[residual / 2 + index], 0, 255)));
}
