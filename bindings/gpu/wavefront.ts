// Which macroblocks run together. One needs its left, upper and upper right neighbours, so those on the diagonal
// `column + 2 × row` are independent, and a dispatch takes one diagonal.
//
// A P frame folds the wavefront: a dispatch takes every `period`-th diagonal, which fills the GPU and keeps the number
// of dispatches the same at any size. At the folds a macroblock runs before some of its neighbours. The search then
// guesses their vectors from the frame before, and intra is left out if they may still turn intra themselves.
import type { Size } from './layout.js';

export const FOLD_PERIOD = 32;

/** One dispatch: workgroup (x, y) takes the x-th macroblock of its phase in row `firstRow + y`. */
export interface Wave {
  phase: number;
  period: number;
  firstRow: number;
  workgroups: [x: number, y: number];
}

export const diagonalsOf = ({ columns, rows }: Size): number => columns + 2 * (rows - 1);

/** With a period of at least `diagonalsOf(size)`, nothing is folded. */
export function wavesOf(size: Size, period: number): Wave[] {
  const { columns, rows } = size;
  const diagonals = diagonalsOf(size);
  const waves = Array.from({ length: Math.min(period, diagonals) }, (_, phase): Wave => {
    if (period < diagonals) return { phase, period, firstRow: 0, workgroups: [Math.ceil(columns / period), rows] };
    const firstRow = Math.max(0, (phase - columns + 2) >> 1);
    return { phase, period, firstRow, workgroups: [1, Math.min(rows - 1, phase >> 1) - firstRow + 1] };
  });
  // A picture one macroblock wide has nothing on its odd diagonals.
  return waves.filter(({ workgroups }) => workgroups[1] > 0);
}
