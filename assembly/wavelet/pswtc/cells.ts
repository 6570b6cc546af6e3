// What PSWTC knows about a node, in 16 bits:
//
//    15  14    13     12      8 7             0
//   ┌──────┬─────────┬─────────┬───────────────┐
//   │ sign │ waiting │ company │     heat      │    sign: −1, 0 or 1; 0 until the coefficient is significant
//   └──────┴─────────┴─────────┴───────────────┘
//
// Heat is a weighted count of the significant coefficients near the node, and of its parent. Company counts the
// members of priority sets that touch the node or its children; it reaches 28 at most. A node that changes adds to the
// cells around it with three vector additions, so the far more frequent test of a node reads one cell and no more.
import { allocate, codedEnd, HL, LH } from '../layout';

export const SIGN_SHIFT = 14;
export const WAITING: u32 = 1 << 13;

/** What a significant coefficient adds to heat in its own row and in the rows above and below, 0 to 2 columns away. */
// prettier-ignore
const HEAT = memory.data<u8>([
  0,  9, 3,    9, 5, 2, // LL and HH
  0,  7, 2,   13, 4, 1, // HL
  0, 13, 5,    7, 4, 2, // LH
]);
/** The same for what a new member adds to company. */
const COMPANY = memory.data<u8>([0, 2, 0, 2, 1, 0]);
/** What it adds to the two neighbours of its parent that it touches. */
const COMPANY_UPWARD: u32 = 2;
/** What a significant coefficient adds to its children's heat. */
const HEAT_DOWNWARD: u32 = 9;

/** Changes of a node. Each has a stamp: what it adds to eight cells of its row, and of the rows above and below. */
export const JOINS: u32 = 1;
export const TURNS_SIGNIFICANT: u32 = 2;
export const IS_NEGATIVE: u32 = 4;
const CHANGES: u32 = 8;
const STAMP_BYTES: u32 = 32;

let cells: usize = 0;
let stamps: usize = 0;

export function allocateCells(): void {
  stamps = allocate(3 * CHANGES * STAMP_BYTES);
  cells = allocate((<u64>codedEnd) << 1);
}


@inline
export function cellAt(index: u32): usize {
  return cells + ((<usize>index) << 1);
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
  const sign = change & IS_NEGATIVE ? -1 : 1;
  store<u16>(stamp, change & TURNS_SIGNIFICANT ? sign << SIGN_SHIFT : WAITING, 4);
}

export function resetCells(): void {
  memory.fill(cells, 0, (<usize>codedEnd) << 1);
  for (let orientation = 0; orientation <= LH; orientation++) {
    for (let change: u32 = 1; change < CHANGES; change++) buildStamp(orientation, change);
  }
}


@inline
function addToRow(row: usize, amounts: v128): void {
  v128.store(row, i8x16.add_sat_u(v128.load(row), amounts));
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

/** Tells the square of four cells at `first` that their parent is significant. */
@inline
export function warmChildren(first: usize, stride: usize): void {
  const amounts = i16x8.splat(<i16>HEAT_DOWNWARD);
  v128.store32_lane(first, i8x16.add_sat_u(v128.load32_zero(first), amounts), 0);
  v128.store32_lane(first + stride, i8x16.add_sat_u(v128.load32_zero(first + stride), amounts), 0);
}

/** Tells a cell that a node beside its children has joined a set. */
@inline
export function addCompanyFromBelow(cell: usize): void {
  store<u8>(cell, load<u8>(cell, 1) + COMPANY_UPWARD, 1);
}
