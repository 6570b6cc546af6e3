// Intra_8x8 prediction (8.3.2.2). As for 4×4, the edge is one line, and each row of a directional mode is a run of
// that line filtered with two taps or three:
//
//   index   −1   0 … 7         8        9 … 24                25
//           L7   L7 up to L0   corner   above, above right    the last sample again
import { floorAverage8, sumLanes16, zipLow8 } from '../common/simd';
import { bytes1 } from '../common/splats';
import { TILE_STRIDE } from '../common/tile';
import { HAS_ABOVE, HAS_ABOVE_RIGHT, HAS_BOTH, HAS_CORNER, HAS_LEFT } from './intra-predict';
import { BlockMode } from './intra-predict-4x4';

// Offsets in the scratch space.
const RAW: usize = 16;
const LINE: usize = 64;
const TWO_TAPS: usize = 112;
const THREE_TAPS: usize = 144;
export const PREDICT_8X8_SCRATCH_BYTES: usize = 176;

const CORNER: usize = 8;
const ABOVE: usize = 9;
const EVERY_BYTE: u64 = 0x0101010101010101;


@inline
function threeTapsAt(at: usize): v128 {
  return i8x16.avgr_u(v128.load(at), floorAverage8(v128.load(at - 1), v128.load(at, 1), bytes1()));
}


@inline
function repeatEnds(line: usize): void {
  store<u8>(line - 1, load<u8>(line));
  store<u8>(line, load<u8>(line, 24), 25);
}

/** 8.3.2.2.1: the edge is smoothed before any mode uses it. */
export function prepareEdge8x8(scratch: usize, left: usize, corner: u32, above: usize, available: i32): void {
  const raw = scratch + RAW;
  const line = scratch + LINE;
  store<u64>(raw, bswap(load<u64>(left)));
  store<u8>(raw, corner, CORNER);
  store<u64>(raw, load<u64>(above), ABOVE);
  store<u64>(raw, available & HAS_ABOVE_RIGHT ? load<u64>(above, 8) : EVERY_BYTE * load<u8>(above, 7), ABOVE + 8);
  repeatEnds(raw);
  v128.store(line, threeTapsAt(raw));
  v128.store(line, threeTapsAt(raw + 16), 16);
  if (!(available & HAS_CORNER)) {
    store<u8>(line, (3 * <u32>load<u8>(left) + load<u8>(left, 1) + 2) >> 2, CORNER - 1);
    store<u8>(line, (3 * <u32>load<u8>(above) + load<u8>(above, 1) + 2) >> 2, ABOVE);
  }
  repeatEnds(line);
}


@inline
function dcOf(line: usize, available: i32): u64 {
  if (!(available & HAS_BOTH)) return 128;
  // Where one side is missing, the other counts twice.
  const first = v128.load64_zero(line + (available & HAS_LEFT ? 0 : ABOVE));
  const second = v128.load64_zero(line + (available & HAS_ABOVE ? ABOVE : 0));
  return (sumLanes16(i16x8.extadd_pairwise_i8x16_u(zipLow8(first, second))) + 8) >> 4;
}


@inline
function pairOf(first: usize, second: usize): u64 {
  return (<u64>load<u8>(first)) | ((<u64>load<u8>(second)) << 8);
}

function predictDirectional(to: usize, scratch: usize, mode: BlockMode): void {
  const line = scratch + LINE;
  const two = scratch + TWO_TAPS;
  const three = scratch + THREE_TAPS;
  for (let half: usize = 0; half < 32; half += 16) {
    v128.store(two + half, i8x16.avgr_u(v128.load(line + half), v128.load(line + half, 1)));
    v128.store(three + half, threeTapsAt(line + half));
  }
  if (mode == BlockMode.HorizontalUp) {
    let row = EVERY_BYTE * load<u8>(line);
    for (let y: usize = 0; y < 8; y++) {
      store<u64>(to + (7 - y) * TILE_STRIDE, row);
      row = (row << 16) | pairOf(two + y, three + y);
    }
  } else if (mode == BlockMode.HorizontalDown) {
    let row = load<u64>(three, ABOVE);
    for (let y: usize = 0; y < 8; y++) {
      row = (row << 16) | pairOf(two + CORNER - 1 - y, three + CORNER - y);
      store<u64>(to + y * TILE_STRIDE, row);
    }
  } else if (mode == BlockMode.VerticalRight) {
    let even = load<u64>(two, CORNER);
    let odd = load<u64>(three, CORNER);
    for (let y: usize = 0; y < 8; y += 2) {
      store<u64>(to + y * TILE_STRIDE, even);
      store<u64>(to + y * TILE_STRIDE, odd, TILE_STRIDE);
      even = (even << 8) | load<u8>(three + CORNER - 1 - y);
      odd = (odd << 8) | load<u8>(three + CORNER - 2 - y);
    }
  } else if (mode == BlockMode.VerticalLeft) {
    for (let y: usize = 0; y < 4; y++) {
      store<u64>(to + 2 * y * TILE_STRIDE, load<u64>(two + y, ABOVE));
      store<u64>(to + 2 * y * TILE_STRIDE, load<u64>(three + y, ABOVE + 1), TILE_STRIDE);
    }
  } else {
    const isDownLeft = mode == BlockMode.DiagonalDownLeft;
    const first = three + (isDownLeft ? ABOVE + 1 : CORNER);
    for (let y: usize = 0; y < 8; y++) store<u64>(to + y * TILE_STRIDE, load<u64>(isDownLeft ? first + y : first - y));
  }
}

/** Predicts a block of a tile from the edge in `scratch`. */
export function predictFromEdge8x8(to: usize, mode: BlockMode, available: i32, scratch: usize): void {
  const line = scratch + LINE;
  if (mode > BlockMode.Dc) {
    predictDirectional(to, scratch, mode);
  } else if (mode == BlockMode.Horizontal) {
    for (let y: usize = 0; y < 8; y++) store<u64>(to + y * TILE_STRIDE, EVERY_BYTE * load<u8>(line + 7 - y));
  } else {
    const row = mode == BlockMode.Vertical ? load<u64>(line, ABOVE) : EVERY_BYTE * dcOf(line, available);
    for (let y: usize = 0; y < 8; y++) store<u64>(to + y * TILE_STRIDE, row);
  }
}

/** Predicts a block of a tile from the 8 samples at `left` and the 16 at `above`. */
export function predictBlock8x8(
  to: usize,
  left: usize,
  corner: u32,
  above: usize,
  mode: BlockMode,
  available: i32,
  scratch: usize,
): void {
  prepareEdge8x8(scratch, left, corner, above, available);
  predictFromEdge8x8(to, mode, available, scratch);
}
