// The prediction of motion vectors (8.4.1).
//
// Each list's neighbourhood is a grid of 8×8 quadrants, a vector and a reference index each:
//
//    0  1  2  3      the row above
//    4  5  6  7      5, 6, 9 and 10 are the macroblock's own; 7 and 11 are never available
//    8  9 10 11
import { medianVector } from '../../../common/motion-vector';
import { Macroblock, MacroblockType, OUTSIDE } from '../macroblock';
import { Worker } from '../worker';

const CELL_BYTES = 8;
const CELL_ROW = 4 * CELL_BYTES;
const REFERENCE = 4;
export const NEIGHBOURHOOD_BYTES = 3 * CELL_ROW;


@inline
export function setCell(cell: usize, vector: i32, reference: i32): void {
  store<i32>(cell, vector);
  store<i32>(cell, reference, REFERENCE);
}


@inline
function loadCell(cell: usize, record: Macroblock, list: i32, quadrant: i32): void {
  setCell(cell, record.vector(list, quadrant), record.reference(list, quadrant));
}


@inline
export function loadNeighbourhood(worker: Worker, list: i32): void {
  const cells = worker.neighbourhood(list);
  loadCell(cells, worker.aboveLeft, list, 3);
  loadCell(cells + CELL_BYTES, worker.above, list, 2);
  loadCell(cells + 2 * CELL_BYTES, worker.above, list, 3);
  loadCell(cells + 3 * CELL_BYTES, worker.aboveRight, list, 2);
  loadCell(cells + CELL_ROW, worker.left, list, 1);
  loadCell(cells + 2 * CELL_ROW, worker.left, list, 3);
  store<i32>(cells + CELL_ROW + 3 * CELL_BYTES, OUTSIDE, REFERENCE);
}

/** The cell of one of the macroblock's own quadrants. */
@inline
export function ownCell(worker: Worker, list: i32, quadrant: i32): usize {
  return worker.neighbourhood(list) + CELL_ROW + CELL_BYTES + (quadrant >> 1) * CELL_ROW + (quadrant & 1) * CELL_BYTES;
}


@inline
export function vectorLeftOf(cell: usize): i32 {
  return load<i32>(cell - CELL_BYTES);
}


@inline
export function vectorAbove(cell: usize): i32 {
  return load<i32>(cell - CELL_ROW);
}


@inline
function referenceOf(cell: usize): i32 {
  return load<i32>(cell, REFERENCE);
}

/** Neighbour C of a partition `width` quadrants wide, or D where C is not available. */
@inline
export function diagonalCell(cell: usize, width: i32): usize {
  const aboveRight = cell - CELL_ROW + width * CELL_BYTES;
  return select(cell - CELL_ROW - CELL_BYTES, aboveRight, referenceOf(aboveRight) == OUTSIDE);
}

/** Whether any of a 16×16 partition's three neighbours uses the list. */
@inline
export function hasUsingNeighbour(cell: usize): bool {
  return (referenceOf(cell - CELL_BYTES) & referenceOf(cell - CELL_ROW) & referenceOf(diagonalCell(cell, 2))) >= 0;
}

/** 8.4.1.3.1. */
export function predictVector(cell: usize, width: i32, reference: i32): i32 {
  const left = cell - CELL_BYTES;
  const above = cell - CELL_ROW;
  const diagonal = diagonalCell(cell, width);
  if (referenceOf(above) == OUTSIDE && referenceOf(diagonal) == OUTSIDE) return load<i32>(left);
  const isA = referenceOf(left) == reference;
  const isB = referenceOf(above) == reference;
  const isC = referenceOf(diagonal) == reference;
  const median = medianVector(v128.load32_zero(left), v128.load32_zero(above), v128.load32_zero(diagonal));
  const only = load<i32>(select(left, select(above, diagonal, isB), isA));
  return select(only, i32x4.extract_lane(median, 0), <i32>isA + <i32>isB + <i32>isC == 1);
}

/** 8.4.1.3: the halves of 16×8 and 8×16 each prefer one neighbour. */
export function predictPartition(cell: usize, type: MacroblockType, quadrant: i32, reference: i32): i32 {
  if (type == MacroblockType.Inter8x8) return predictVector(cell, 1, reference);
  const wide = type == MacroblockType.Inter16x8;
  let preferred = cell - CELL_BYTES;
  if (wide && quadrant == 0) preferred = cell - CELL_ROW;
  if (quadrant == 1) preferred = diagonalCell(cell, 1);
  return referenceOf(preferred) == reference ? load<i32>(preferred) : predictVector(cell, wide ? 2 : 1, reference);
}


@inline
function stopsSkipMotion(cell: usize): bool {
  const reference = referenceOf(cell);
  return <bool>((<i32>(reference == OUTSIDE)) | (<i32>((reference | load<i32>(cell)) == 0)));
}

/** 8.4.1.1. */
@inline
export function skipVector(cell: usize): i32 {
  return (<i32>stopsSkipMotion(cell - CELL_BYTES)) | (<i32>stopsSkipMotion(cell - CELL_ROW))
    ? 0
    : predictVector(cell, 2, 0);
}
