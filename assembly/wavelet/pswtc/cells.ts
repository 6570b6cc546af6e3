// What PSWTC knows about a node, in two bytes:
//
//    7    6 5       0    7    6      0
//   ┌──────┬─────────┐ ┌──────┬──────┐    status: outside the sets, waiting, positive or negative
//   │status│ company │ │ open │ heat │    open: the node has a test coming
//   └──────┴─────────┘ └──────┴──────┘
//      the upper byte    the lower byte
//
// Heat is a weighted count of the significant coefficients near the node. Company counts the members of priority sets
// that touch the node or its children. Neither can overflow. A node that changes adds to the cells around it with
// three vector additions, so the far more frequent test of a node reads one cell and no more.
import { allocate, allocateNodeStates, codedEnd, HL, LH } from '../layout';

export const OPEN: u32 = 0x80;
export const COMPANY_MASK: u32 = 0x3f;
export const STATUS_SHIFT = 6;
/** Statuses, as they stand in the upper byte. A negative coefficient has both bits. */
export const SIGNIFICANT: u32 = 0x40;
export const WAITING: u32 = 0x80;

/** What a significant coefficient adds to heat in its own row and in the rows above and below, 0 to 2 columns away. */
// prettier-ignore
const HEAT = memory.data<u8>([
  0,  9, 2,    9, 4, 2, // LL and HH
  0,  7, 0,   17, 3, 0, // HL
  0, 17, 6,    3, 3, 0, // LH
]);
/** The same for what a new member adds to company. */
const COMPANY = memory.data<u8>([0, 2, 0, 2, 1, 0]);
/** What it adds to the two neighbours of its parent that it touches. */
const COMPANY_UPWARD: u32 = 4;

/** Changes of a node. Each has a stamp: what it adds to eight cells of its row, and of the rows above and below. */
export const JOINS: u32 = 1;
export const TURNS_SIGNIFICANT: u32 = 2;
const CHANGES: u32 = 4;
const STAMP_BYTES: u32 = 32;

export let cells: usize = 0;
let stamps: usize = 0;

export function allocateCells<Side>(): void {
  stamps = allocate(3 * CHANGES * STAMP_BYTES);
  cells = allocateNodeStates<Side>(2);
}

/** `all` is `cells`. Hot loops keep it in a register, which the engine does not do for a global. */
@inline
export function cellIn(all: usize, index: u32): usize {
  return all + ((<usize>index) << 1);
}


@inline
export function upperByte(cell: usize): u32 {
  return load<u8>(cell, 1);
}

export function stampsFor(orientation: i32): usize {
  return stamps + (orientation == HL || orientation == LH ? orientation : 0) * CHANGES * STAMP_BYTES;
}


@inline
export function stampOf(bandStamps: usize, change: u32): usize {
  return bandStamps + change * STAMP_BYTES;
}

function buildStamp(orientation: i32, change: u32): void {
  const stamp = stampOf(stampsFor(orientation), change);
  memory.fill(stamp, 0, STAMP_BYTES);
  for (let row = 0; row < 2; row++) {
    for (let x = -2; x <= 2; x++) {
      const cell = stamp + 16 * row + 2 * (x + 2);
      if (change & TURNS_SIGNIFICANT) store<u8>(cell, load<u8>(HEAT + 6 * orientation + 3 * row + abs(x)));
      if (change & JOINS) store<u8>(cell, load<u8>(COMPANY + 3 * row + abs(x)), 1);
    }
  }
  if (change == JOINS) store<u8>(stamp + 4, WAITING, 1);
}

export function resetCells(): void {
  memory.fill(cells, 0, (<usize>codedEnd) << 1);
  for (let orientation = 0; orientation <= LH; orientation++) {
    for (let change: u32 = 1; change < CHANGES; change++) buildStamp(orientation, change);
  }
}


@inline
function addToRow(row: usize, amounts: v128): void {
  v128.store(row, i8x16.add(v128.load(row), amounts));
}

/** Adds a stamp around `cell`, in a band whose rows of cells are `stride` bytes apart. */
@inline
export function applyStamp(cell: usize, stride: usize, stamp: usize): void {
  const left = cell - 4;
  const beside = v128.load(stamp, 16);
  addToRow(left - stride, beside);
  addToRow(left + stride, beside);
  addToRow(left, v128.load(stamp));
}

/** Tells a cell that a node beside its children has joined a set. */
@inline
export function addCompanyFromBelow(cell: usize): void {
  store<u8>(cell, upperByte(cell) + COMPANY_UPWARD, 1);
}


@inline
export function closeCell(cell: usize): void {
  store<u8>(cell, ~OPEN & load<u8>(cell));
}
