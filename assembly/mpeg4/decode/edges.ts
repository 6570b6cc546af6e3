// Pictures have no borders. A block that reaches outside is gathered instead, with the edge samples repeated (7.6.4).

export const GATHERED_STRIDE: usize = 32;

const COLUMNS: usize = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], 16);

/** Gathers 16 columns of `rows` rows from (x, y), which may lie anywhere. A plane's rows have no gaps. */
export function gatherClamped(target: usize, plane: usize, width: i32, height: i32, x: i32, y: i32, rows: i32): void {
  const first = min(max(x, 0), width - 1);
  const beforeEdge = min(max(-x, 0), 15);
  const lastColumn = min(width - 1 - first, 15);
  const shifted = i8x16.sub_sat_u(v128.load(COLUMNS), i8x16.splat(<i8>beforeEdge));
  const columns = i8x16.min_u(shifted, i8x16.splat(<i8>lastColumn));
  for (const end = y + rows; y < end; y++, target += GATHERED_STRIDE) {
    v128.store(target, i8x16.swizzle(v128.load(plane + first + min(max(y, 0), height - 1) * width), columns));
  }
}
