// Tables that coding and decoding share.

export const MAX_QP = 51;

/** Table 8-15: QPc for qPI from 30 on. */
// prettier-ignore
const CHROMA_QP = memory.data<u8>([
  29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39,
]);


@inline
export function chromaQpOf(qp: i32): i32 {
  return qp < 30 ? qp : <i32>load<u8>(CHROMA_QP + qp - 30);
}

/** Equation 8-315: for each QP % 6, the scale where both indices are even, both are odd, and elsewhere. */
const LEVEL_SCALE = memory.data<u8>([10, 16, 13, 11, 18, 14, 13, 20, 16, 14, 23, 18, 16, 25, 20, 18, 29, 23]);

/** What a level at frequency (x, y) is multiplied by, with flat scaling lists. */
export function levelScale(qp: i32, x: i32, y: i32): i32 {
  const column = (x ^ y) & 1 ? 2 : x & 1;
  return (<i32>load<u8>(LEVEL_SCALE + (qp % 6) * 3 + column)) << (qp / 6);
}

/** Equation 8-318: six values for each QP % 6. */
// prettier-ignore
const NORM_ADJUST_8X8 = memory.data<u8>([
  20, 18, 32, 19, 25, 24,  22, 19, 35, 21, 28, 26,  26, 23, 42, 24, 33, 31,
  28, 25, 45, 26, 35, 33,  32, 28, 51, 30, 40, 38,  36, 32, 58, 34, 46, 43,
]);
/** Equation 8-317: which of the six a coefficient takes, by its indices modulo 4. */
const NORM_CLASSES = memory.data<u8>([0, 3, 4, 3, 3, 1, 5, 1, 4, 5, 2, 5, 3, 1, 5, 1]);

/** normAdjust8x8, for `remainder` = QP % 6. */
export function normAdjust8x8(remainder: i32, x: i32, y: i32): i32 {
  return load<u8>(NORM_ADJUST_8X8 + 6 * remainder + load<u8>(NORM_CLASSES + 4 * (y & 3) + (x & 3)));
}

/** Figure 6-10: where each luma4x4BlkIdx lies, as 4·y + x. The table is its own inverse. */
const BLOCK_POSITIONS = memory.data<u8>([0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15], 16);


@inline
export function blockPosition(block: i32): i32 {
  return load<u8>(BLOCK_POSITIONS + block);
}

/** Reorders a byte for each 4×4 block, from raster order to coding order or back. */
@inline
export function swapBlockOrder(bytes: v128): v128 {
  return i8x16.swizzle(bytes, v128.load(BLOCK_POSITIONS));
}
