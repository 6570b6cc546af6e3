// Intra_16x16 (8.3.3) and chroma (8.3.4) prediction into a tile.
//
// Both read an edge buffer, in which the corner sample stands before each of the two sides:
//
//   … corner │ 16 bytes, left, top to bottom │ … corner │ 16 bytes, above │ 8 bytes, above right (luma)
//            16                                          48                64
import { sumLanes16, sumLanes32 } from '../common/simd';
import { TILE_STRIDE } from '../common/tile';

export const EDGE_LEFT: usize = 16;
export const EDGE_ABOVE: usize = 48;
export const EDGE_BYTES: usize = 80;

/** Which neighbours exist. */
export const HAS_LEFT = 1;
export const HAS_ABOVE = 2;
export const HAS_ABOVE_RIGHT = 4;
export const HAS_CORNER = 8;
export const HAS_BOTH = HAS_LEFT | HAS_ABOVE;

export const enum LumaMode {
  Vertical,
  Horizontal,
  Dc,
  Plane,
}

export const enum ChromaMode {
  Dc,
  Horizontal,
  Vertical,
  Plane,
}

const RISING = memory.data<i16>([1, 2, 3, 4, 5, 6, 7, 8], 16);
const FALLING = memory.data<i16>([8, 7, 6, 5, 4, 3, 2, 1], 16);
const RISING_PAIRS = memory.data<i16>([1, 1, 2, 2, 3, 3, 4, 4], 16);


@inline
function fillFourRows(to: usize, row: v128): void {
  v128.store(to, row);
  v128.store(to, row, TILE_STRIDE);
  v128.store(to, row, 2 * TILE_STRIDE);
  v128.store(to, row, 3 * TILE_STRIDE);
}


@inline
function fillRows(to: usize, row: v128, rows: usize): void {
  for (let y: usize = 0; y < rows; y += 4) fillFourRows(to + y * TILE_STRIDE, row);
}

/** `left` and `right` are the first row's halves with five fraction bits; `step` leads from row to row. */
@inline
function fillPlane(to: usize, left: v128, right: v128, step: v128, rows: usize): void {
  for (let y: usize = 0; y < rows; y++) {
    v128.store(to + y * TILE_STRIDE, i8x16.narrow_i16x8_u(i16x8.shr_s(left, 5), i16x8.shr_s(right, 5)));
    left = i16x8.add(left, step);
    right = i16x8.add(right, step);
  }
}


@inline
function lumaSlope(side: usize): i32 {
  const after = i32x4.dot_i16x8_s(v128.load8x8_u(side + 8), v128.load(RISING));
  return (5 * sumLanes32(i32x4.sub(after, i32x4.dot_i16x8_s(v128.load8x8_u(side - 1), v128.load(FALLING)))) + 32) >> 6;
}

function lumaDc(edge: usize, available: i32): i32 {
  const left = sumLanes16(i16x8.extadd_pairwise_i8x16_u(v128.load(edge, EDGE_LEFT)));
  const above = sumLanes16(i16x8.extadd_pairwise_i8x16_u(v128.load(edge, EDGE_ABOVE)));
  if ((available & HAS_BOTH) == HAS_BOTH) return (left + above + 16) >> 5;
  if (available & HAS_BOTH) return ((available & HAS_LEFT ? left : above) + 8) >> 4;
  return 128;
}

export function predictLuma16x16(to: usize, edge: usize, mode: LumaMode, available: i32): void {
  if (mode == LumaMode.Vertical) {
    fillRows(to, v128.load(edge, EDGE_ABOVE), 16);
  } else if (mode == LumaMode.Horizontal) {
    for (let y: usize = 0; y < 16; y++) v128.store(to + y * TILE_STRIDE, v128.load8_splat(edge + y, EDGE_LEFT));
  } else if (mode == LumaMode.Dc) {
    fillRows(to, i8x16.splat(<i8>lumaDc(edge, available)), 16);
  } else {
    const a = 16 * (<i32>load<u8>(edge, EDGE_LEFT + 15) + <i32>load<u8>(edge, EDGE_ABOVE + 15));
    const b = i16x8.splat(<i16>lumaSlope(edge + EDGE_ABOVE));
    const c = lumaSlope(edge + EDGE_LEFT);
    const right = i16x8.add(i16x8.splat(<i16>(a - 7 * c + 16)), i16x8.mul(b, v128.load(RISING)));
    fillPlane(to, i16x8.sub(right, i16x8.shl(b, 3)), right, i16x8.splat(<i16>c), 16);
  }
}

/** The sum of four Cb, Cr pairs, in every 32-bit lane. */
@inline
function sumPairs(pairs: v128): v128 {
  const halves = i16x8.add(pairs, v128.shuffle<u32>(pairs, pairs, 2, 3, 0, 1));
  return i16x8.add(halves, v128.shuffle<u32>(halves, halves, 1, 0, 3, 2));
}


@inline
function meanOfEight(a: v128, b: v128): v128 {
  return i16x8.avgr_u(i16x8.shr_u(i16x8.add(a, b), 2), i16x8.splat(0));
}

/** Each block takes the mean of two sums of four; where it uses one side only, that side counts twice. */
function predictChromaDc(to: usize, edge: usize, available: i32): void {
  if (!(available & HAS_BOTH)) {
    fillRows(to, i8x16.splat(-128), 8);
    return;
  }
  const left0 = sumPairs(v128.load8x8_u(edge, EDGE_LEFT));
  const left1 = sumPairs(v128.load8x8_u(edge, EDGE_LEFT + 8));
  const above0 = sumPairs(v128.load8x8_u(edge, EDGE_ABOVE));
  const above1 = sumPairs(v128.load8x8_u(edge, EDGE_ABOVE + 8));
  const hasLeft = (available & HAS_LEFT) != 0;
  const hasAbove = (available & HAS_ABOVE) != 0;
  const first = meanOfEight(hasLeft ? left0 : above0, hasAbove ? above0 : left0);
  const second = hasAbove ? above1 : left0;
  const third = hasLeft ? left1 : above0;
  const fourth = meanOfEight(hasLeft ? left1 : above1, hasAbove ? above1 : left1);
  fillFourRows(to, i8x16.narrow_i16x8_u(first, meanOfEight(second, second)));
  fillFourRows(to + 4 * TILE_STRIDE, i8x16.narrow_i16x8_u(meanOfEight(third, third), fourth));
}

/** The slopes of Cb and Cr, in every 32-bit lane. */
@inline
function chromaSlopes(side: usize): v128 {
  const before = v128.load8x8_u(side - 2);
  const differences = i16x8.sub(v128.load8x8_u(side + 8), v128.shuffle<u32>(before, before, 3, 2, 1, 0));
  // (34·H + 32) >> 6, whose product would not fit 16 bits.
  return i16x8.q15mulr_sat_s(sumPairs(i16x8.mul(differences, v128.load(RISING_PAIRS))), i16x8.splat(34 << 9));
}

export function predictChroma(to: usize, edge: usize, mode: ChromaMode, available: i32): void {
  if (mode == ChromaMode.Dc) {
    predictChromaDc(to, edge, available);
  } else if (mode == ChromaMode.Horizontal) {
    for (let y: usize = 0; y < 8; y++) v128.store(to + y * TILE_STRIDE, v128.load16_splat(edge + 2 * y, EDGE_LEFT));
  } else if (mode == ChromaMode.Vertical) {
    fillRows(to, v128.load(edge, EDGE_ABOVE), 8);
  } else {
    const lastLeft = i16x8.extend_low_i8x16_u(v128.load16_splat(edge, EDGE_LEFT + 14));
    const lastAbove = i16x8.extend_low_i8x16_u(v128.load16_splat(edge, EDGE_ABOVE + 14));
    const roundedA = i16x8.shl(i16x8.add(i16x8.add(lastLeft, lastAbove), i16x8.splat(1)), 4);
    const b = chromaSlopes(edge + EDGE_ABOVE);
    const c = chromaSlopes(edge + EDGE_LEFT);
    const right = i16x8.add(i16x8.sub(roundedA, i16x8.mul(c, i16x8.splat(3))), i16x8.mul(b, v128.load(RISING_PAIRS)));
    fillPlane(to, i16x8.sub(right, i16x8.shl(b, 2)), right, c, 8);
  }
}

/** Fills an edge buffer from the line `above` a macroblock and from the column left of `pixels`. */
export function gatherLumaEdge(edge: usize, above: usize, pixels: usize, stride: usize): void {
  for (let y: usize = 0; y < 16; y++) store<u8>(edge + y, load<u8>(pixels - 1 + y * stride), EDGE_LEFT);
  v128.store(edge, v128.load(above), EDGE_ABOVE);
  store<u64>(edge, load<u64>(above, 16), EDGE_ABOVE + 16);
  store<u8>(edge, load<u8>(above - 1), EDGE_ABOVE - 1);
  store<u8>(edge, load<u8>(above - 1), EDGE_LEFT - 1);
}

export function gatherChromaEdge(edge: usize, above: usize, pixels: usize, stride: usize): void {
  for (let y: usize = 0; y < 8; y++) store<u16>(edge + 2 * y, load<u16>(pixels - 2 + y * stride), EDGE_LEFT);
  v128.store(edge, v128.load(above), EDGE_ABOVE);
  store<u16>(edge, load<u16>(above - 2), EDGE_ABOVE - 2);
  store<u16>(edge, load<u16>(above - 2), EDGE_LEFT - 2);
}
