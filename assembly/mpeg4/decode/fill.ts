// Fills the holes in a background. A line of a hole takes the mean of the samples left and right of it, or the one that
// exists. Lines with neither take the mean of the lines above and below in the same way.

/** Returns the end of the run of holes that starts at `column`. */
function holeEnd(shape: usize, column: i32, columns: i32): i32 {
  while (column < columns && load<u8>(shape + column)) column++;
  return column;
}

function fillAcross(lines: usize, shape: usize, columns: i32, size: i32): void {
  const stride = columns * size;
  for (let column = 0; column < columns; column++) {
    const end = holeEnd(shape, column, columns);
    if (end == column) continue;
    const left = column > 0 ? column * size - 1 : end * size;
    const right = end < columns ? end * size : left;
    for (let line = lines; line < lines + size * stride; line += stride) {
      const mean = (<u32>load<u8>(line + left) + load<u8>(line + right) + 1) >> 1;
      memory.fill(line + column * size, <u8>mean, (end - column) * size);
    }
    column = end;
  }
}

function fillDown(start: usize, end: usize, above: usize, below: usize, stride: i32): void {
  for (let line = start; line < end; line += stride) {
    for (let x = 0; x < stride; x += 8) {
      v128.store64_lane(line + x, i8x16.avgr_u(v128.load64_zero(above + x), v128.load64_zero(below + x)), 0);
    }
  }
}

/** `shape` has a byte for each block of `size` × `size`, which is not zero for a hole. A plane that is all hole is grey. */
export function fillPlane(plane: usize, shape: usize, columns: i32, rows: i32, size: i32): void {
  const stride = columns * size;
  const end = plane + rows * size * stride;
  // The lines from here to the row in hand are all hole.
  let empty = plane;
  for (let lines = plane; lines < end; lines += size * stride, shape += columns) {
    if (holeEnd(shape, 0, columns) == columns) continue;
    fillAcross(lines, shape, columns, size);
    fillDown(empty, lines, empty > plane ? empty - stride : lines, lines, stride);
    empty = lines + size * stride;
  }
  if (empty == plane) memory.fill(plane, 128, end - plane);
  else fillDown(empty, end, empty - stride, empty - stride, stride);
}
