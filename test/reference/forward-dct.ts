import type { Memory } from '../kernels/harness.js';

/** √2 cos((2x + 1)uπ/16), and 1 for u = 0, by u then x. */
const COSINES = Array.from({ length: 64 }, (_, at) =>
  at < 8 ? 1 : Math.SQRT2 * Math.cos(((2 * (at & 7) + 1) * (at >> 3) * Math.PI) / 16),
);
const WEIGHTS = COSINES.map((cosine) => Math.round(cosine * 16384));

/** Transforms each row, and transposes. */
function pass(block: number[], weights: number[], finish: (sum: number) => number) {
  const result = new Array(64);
  for (let line = 0; line < 8; line++) {
    for (let u = 0; u < 8; u++) {
      let sum = 0;
      for (let x = 0; x < 8; x++) sum += block[line * 8 + x] * weights[u * 8 + x];
      result[u * 8 + line] = finish(sum);
    }
  }
  return result;
}

/** Twice the orthonormal DCT, without rounding. */
export const exactDct = (block: number[]) => pass(pass(block, COSINES, Number), COSINES, (sum) => sum / 4);

export function forwardDct({ i16 }: Memory, samples: number, stride: number, coefficients: number) {
  const block = [];
  for (let at = 0; at < 64; at++) block.push(i16[(samples + (at >> 3) * stride) / 2 + (at & 7)]);
  const rows = pass(block, WEIGHTS, (sum) => Math.floor(sum / 16384 + 0.5));
  i16.set(
    pass(rows, WEIGHTS, (sum) => Math.floor(sum / 65536 + 0.5)),
    coefficients / 2,
  );
}
