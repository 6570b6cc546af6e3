// Intra_4x4 prediction (8.3.1.2). A block is one vector, and so is its edge, laid out as one line:
//
//   lane    0    1    2    3    4    5       6 … 9      10 … 13     14
//           L3   L3   L2   L1   L0   corner  above      above right, its last sample again
//
// Every directional mode is a choice of lanes from that line filtered with two taps or with three.
import { floorAverage8, sumLanes32 } from '../common/simd';
import { bytes1 } from '../common/splats';
import { HAS_ABOVE, HAS_BOTH, HAS_LEFT } from './intra-predict';

export const enum BlockMode {
  Vertical,
  Horizontal,
  Dc,
  DiagonalDownLeft,
  DiagonalDownRight,
  VerticalRight,
  HorizontalDown,
  VerticalLeft,
  HorizontalUp,
}

/** By raster position: the blocks inside a macroblock whose neighbour above right is coded before them. */
export const INNER_ABOVE_RIGHT = 0b0101_0111_0101_0000;

/** A lane that a swizzle sets to zero. */
const __: u8 = 128;

const LINE_LANES = memory.data<u8>([3, 3, 2, 1, 0, 7, 8, 9, 10, 11, 12, 13, 14, 15, 15, 15], 16);

// prettier-ignore
const UNFILTERED_LANES = memory.data<u8>([
   6,  7,  8,  9,    6,  7,  8,  9,    6,  7,  8,  9,    6,  7,  8,  9, // Vertical
   4,  4,  4,  4,    3,  3,  3,  3,    2,  2,  2,  2,    1,  1,  1,  1, // Horizontal
   1, __,  2, __,    3, __,  4, __,    6, __,  7, __,    8, __,  9, __, // DC: left and above, as words
], 16);

/** Lane i is centred on lane i of the line. */
// prettier-ignore
const THREE_TAP_LANES = memory.data<u8>([
   7,  8,  9, 10,    8,  9, 10, 11,    9, 10, 11, 12,   10, 11, 12, 13, // Diagonal_Down_Left
   5,  6,  7,  8,    4,  5,  6,  7,    3,  4,  5,  6,    2,  3,  4,  5, // Diagonal_Down_Right
  __, __, __, __,    5,  6,  7,  8,    4, __, __, __,    3,  5,  6,  7, // Vertical_Right
  __,  5,  6,  7,   __,  4, __,  5,   __,  3, __,  4,   __,  2, __,  3, // Horizontal_Down
  __, __, __, __,    7,  8,  9, 10,   __, __, __, __,    8,  9, 10, 11, // Vertical_Left
  __,  3, __,  2,   __,  2, __,  1,   __,  1, __, __,   __, __, __, __, // Horizontal_Up
], 16);

/** Lane i lies between lanes i and i + 1 of the line. */
// prettier-ignore
const TWO_TAP_LANES = memory.data<u8>([
   5,  6,  7,  8,   __, __, __, __,   __,  5,  6,  7,   __, __, __, __, // Vertical_Right
   4, __, __, __,    3, __,  4, __,    2, __,  3, __,    1, __,  2, __, // Horizontal_Down
   6,  7,  8,  9,   __, __, __, __,    7,  8,  9, 10,   __, __, __, __, // Vertical_Left
   3, __,  2, __,    2, __,  1, __,    1, __,  0,  0,    0,  0,  0,  0, // Horizontal_Up
], 16);

const LAST_COLUMN_LANES = memory.data<u8>([3, 7, 11, 15, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], 16);

/** In the first four lanes. */
@inline
export function lastColumn(block: v128): v128 {
  return i8x16.swizzle(block, v128.load(LAST_COLUMN_LANES));
}

/** Each argument is four samples in memory order; the corner is the last sample of `aboveLeft`. */
@inline
export function edgeLine(left: u32, aboveLeft: u32, above: u32, aboveRight: u32): v128 {
  return i8x16.swizzle(i32x4(left, aboveLeft, above, aboveRight), v128.load(LINE_LANES));
}


@inline
function nextLanes(line: v128): v128 {
  return i8x16.shuffle(line, line, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0);
}


@inline
export function twoTaps(line: v128): v128 {
  return i8x16.avgr_u(line, nextLanes(line));
}

/** (a + 2b + c + 2) >> 2 equals the rounded mean of b and the truncated mean of a and c. */
@inline
export function threeTaps(line: v128): v128 {
  const previous = i8x16.shuffle(line, line, 15, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14);
  return i8x16.avgr_u(line, floorAverage8(previous, nextLanes(line), bytes1()));
}


@inline
function blockDc(line: v128, available: i32): v128 {
  const sums = i32x4.extadd_pairwise_i16x8_s(i8x16.swizzle(line, v128.load(UNFILTERED_LANES, 32)));
  if ((available & HAS_BOTH) == HAS_BOTH) return i8x16.splat(<i8>((sumLanes32(sums) + 4) >> 3));
  let sum = 4 * 128;
  if (available & HAS_LEFT) sum = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
  if (available & HAS_ABOVE) sum = i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
  return i8x16.splat(<i8>((sum + 2) >> 2));
}

/** With a constant `mode` this is one or two swizzles. */
@inline
export function predictBlock(mode: BlockMode, line: v128, two: v128, three: v128, available: i32): v128 {
  if (mode < BlockMode.Dc) return i8x16.swizzle(line, v128.load(UNFILTERED_LANES + 16 * mode));
  if (mode == BlockMode.Dc) return blockDc(line, available);
  const fromThree = i8x16.swizzle(three, v128.load(THREE_TAP_LANES + 16 * (mode - BlockMode.DiagonalDownLeft)));
  if (mode < BlockMode.VerticalRight) return fromThree;
  return v128.or(fromThree, i8x16.swizzle(two, v128.load(TWO_TAP_LANES + 16 * (mode - BlockMode.VerticalRight))));
}
