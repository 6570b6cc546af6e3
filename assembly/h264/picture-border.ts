import { BORDER, padSides, repeatRow } from '../common/plane';

/** Rows of luma border: a macroblock and the interpolation filter's taps. Chroma has half as many. */
export const BORDER_ROWS = 24;
/** Deblocking the next row changes three luma lines of this one. */
const UNFINISHED_LINES = 4;

/** `scale` is 1 for luma and 2 for chroma. */
function padPlane(plane: usize, stride: usize, width: usize, row: i32, isLast: bool, scale: i32): void {
  const first = max(0, 16 * row - UNFINISHED_LINES) / scale;
  const end = (16 * row + 16 - (isLast ? 0 : UNFINISHED_LINES)) / scale;
  padSides(plane + first * stride, stride, width, end - first, scale);
  if (row == 0) repeatRow(plane - BORDER, -stride, width + 2 * BORDER, BORDER_ROWS / scale);
  if (isLast) repeatRow(plane + (end - 1) * stride - BORDER, stride, width + 2 * BORDER, BORDER_ROWS / scale);
}

/** Pads the lines that deblocking macroblock row `row` has finished. */
export function padFinishedLines(luma: usize, chroma: usize, stride: usize, columns: i32, rows: i32, row: i32): void {
  padPlane(luma, stride, 16 * columns, row, row == rows - 1, 1);
  padPlane(chroma, stride, 16 * columns, row, row == rows - 1, 2);
}
