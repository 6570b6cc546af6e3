// The prediction of motion vectors (8.4.1).
//
// The neighbourhood is a grid of 8×8 quadrants, a vector and a reference index each:
//
//    0  1  2  3      the row above
//    4  5  6  7      5, 6, 9 and 10 are the macroblock's own; 7 and 11 are never available
//    8  9 10 11
import { medianVector } from '../motion-vector';
import { Macroblock, OUTSIDE } from './macroblock';

const CELL_BYTES = 8;
const CELL_ROW = 4 * CELL_BYTES;
const REFERENCE = 4;


@inline
function setCell(cell: usize, record: Macroblock, quadrant: i32): void {
  store<i32>(cell, record.vector(quadrant));
  store<i32>(cell, record.reference, REFERENCE);
}


@inline
export function loadNeighbourhood(cells: usize, record: Macroblock, above: Macroblock): void {
  setCell(cells, above.at(-1), 3);
  setCell(cells + CELL_BYTES, above, 2);
  setCell(cells + 2 * CELL_BYTES, above, 3);
  setCell(cells + 3 * CELL_BYTES, above.at(1), 2);
  setCell(cells + CELL_ROW, record.at(-1), 1);
  setCell(cells + 2 * CELL_ROW, record.at(-1), 3);
  store<i32>(cells + CELL_ROW + 3 * CELL_BYTES, OUTSIDE, REFERENCE);
}

/** The cell of one of the macroblock's own quadrants. Their reference index is always zero. */
@inline
export function ownCell(cells: usize, quadrant: i32): usize {
  return cells + CELL_ROW + CELL_BYTES + (quadrant >> 1) * CELL_ROW + (quadrant & 1) * CELL_BYTES;
}


@inline
export function vectorLeftOf(cell: usize): i32 {
  return load<i32>(cell - CELL_BYTES);
}


@inline
export function vectorAbove(cell: usize): i32 {
  return load<i32>(cell - CELL_ROW);
}

/** Neighbour C of a partition `width` quadrants wide, or D where C is not available. */
@inline
export function diagonalCell(cell: usize, width: i32): usize {
  const aboveRight = cell - CELL_ROW + width * CELL_BYTES;
  return select(cell - CELL_ROW - CELL_BYTES, aboveRight, load<i32>(aboveRight, REFERENCE) == OUTSIDE);
}


@inline
function usesReference(cell: usize): bool {
  return load<i32>(cell, REFERENCE) == 0;
}

/** 8.4.1.3.1. With one reference picture, its special case for the top row follows from the rule for one match. */
export function predictVector(cell: usize, width: i32): i32 {
  const left = cell - CELL_BYTES;
  const above = cell - CELL_ROW;
  const diagonal = diagonalCell(cell, width);
  const a = v128.load32_zero(left);
  const b = v128.load32_zero(above);
  const c = v128.load32_zero(diagonal);
  const median = medianVector(a, b, c);
  const matches = <i32>usesReference(left) + <i32>usesReference(above) + <i32>usesReference(diagonal);
  // The vectors of the others are zero.
  return i32x4.extract_lane(matches == 1 ? v128.or(v128.or(a, b), c) : median, 0);
}

/** 8.4.1.3: the halves of 16×8 and 8×16 each prefer one neighbour. */
export function predictHalf(cell: usize, wide: bool, second: bool): i32 {
  let preferred = cell - CELL_BYTES;
  if (wide && !second) preferred = cell - CELL_ROW;
  if (!wide && second) preferred = diagonalCell(cell, 1);
  return usesReference(preferred) ? load<i32>(preferred) : predictVector(cell, wide ? 2 : 1);
}


@inline
function stopsSkipMotion(cell: usize): bool {
  const reference = load<i32>(cell, REFERENCE);
  return <bool>((<i32>(reference == OUTSIDE)) | (<i32>((reference | load<i32>(cell)) == 0)));
}

/** 8.4.1.1. `predicted` is the 16×16 prediction. */
@inline
export function skipVector(cell: usize, predicted: i32): i32 {
  return select(0, predicted, (<i32>stopsSkipMotion(cell - CELL_BYTES)) | (<i32>stopsSkipMotion(cell - CELL_ROW)));
}
