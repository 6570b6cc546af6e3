// Quarter-sample motion compensation of luma (7.6.2.2), in columns eight samples wide: first across, then down.
//
// In each direction a half sample is (−1 3 −6 20 20 −6 3 −1) / 32 of the block's own size + 1 samples, mirrored at both
// ends, and a quarter sample is the average of that and the nearer whole one. Sums lie within −3570 and 11746.
import { words3 } from '../../common/splats';
import { betweenTwo } from '../half-sample';

const ROW_BYTES: usize = 8;
/** Taps before the nearest whole sample. */
const REACH: usize = 3;

// The 15 samples that eight results need: for a block of 8, and for the halves of a block of 16.
const MIRROR_BOTH: usize = memory.data<u8>([2, 1, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 8, 7, 6, 0], 16);
const MIRROR_LEFT: usize = memory.data<u8>([2, 1, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0], 16);
/** From `REACH` samples before the half. */
const MIRROR_RIGHT: usize = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 11, 10, 9, 0], 16);
const WORDS_20: usize = memory.data<u16>([20, 20, 20, 20, 20, 20, 20, 20], 16);

const MIRRORED: usize = memory.data(16, 16);
/** A column's results across, with room for the mirrored rows above and below. */
const COLUMN: usize = memory.data(<i32>((17 + 2 * REACH) * ROW_BYTES), 16) + REACH * ROW_BYTES;


@inline
function tapPair(taps: usize, step: usize, tap: usize): v128 {
  return i16x8.add(v128.load8x8_u(taps + tap * step), v128.load8x8_u(taps + (7 - tap) * step));
}

/** Eight samples at `quarter` 1 to 3 past the fourth of the taps. */
@inline
function interpolate(taps: usize, step: usize, quarter: i32, bias: v128, inverter: v128): v128 {
  const inner = i16x8.mul(tapPair(taps, step, 3), v128.load(WORDS_20));
  const third = tapPair(taps, step, 2);
  const middle = i16x8.mul(i16x8.sub(tapPair(taps, step, 1), i16x8.add(third, third)), words3());
  const words = i16x8.shr_s(i16x8.add(i16x8.add(inner, middle), i16x8.sub(bias, tapPair(taps, step, 0))), 5);
  const half = i8x16.narrow_i16x8_u(words, words);
  if (quarter == 2) return half;
  return betweenTwo(half, v128.load64_zero(taps + (REACH + (quarter >> 1)) * step), inverter);
}

function filterAcross(source: usize, stride: usize, rows: usize, mirror: usize, quarter: i32, rounding: i32): void {
  const bias = i16x8.splat(<i16>(16 - rounding));
  const inverter = i32x4.splat(-rounding);
  const order = v128.load(mirror);
  if (quarter && mirror == MIRROR_RIGHT) source -= REACH;
  for (let row = COLUMN; row < COLUMN + rows * ROW_BYTES; row += ROW_BYTES, source += stride) {
    let samples = v128.load(source);
    if (quarter) {
      v128.store(MIRRORED, i8x16.swizzle(samples, order));
      samples = interpolate(MIRRORED, 1, quarter, bias, inverter);
    }
    v128.store64_lane(row, samples, 0);
  }
}

function filterDown(target: usize, stride: usize, size: usize, quarter: i32, rounding: i32, averages: bool): void {
  const bias = i16x8.splat(<i16>(16 - rounding));
  const inverter = i32x4.splat(-rounding);
  const last = COLUMN + size * ROW_BYTES;
  for (let offset: usize = 0; offset < REACH * ROW_BYTES; offset += ROW_BYTES) {
    store<u64>(COLUMN - ROW_BYTES - offset, load<u64>(COLUMN + offset));
    store<u64>(last + ROW_BYTES + offset, load<u64>(last - offset));
  }
  for (let row = COLUMN; row < last; row += ROW_BYTES, target += stride) {
    const samples = quarter
      ? interpolate(row - REACH * ROW_BYTES, ROW_BYTES, quarter, bias, inverter)
      : v128.load64_zero(row);
    v128.store64_lane(target, averages ? i8x16.avgr_u(samples, v128.load64_zero(target)) : samples, 0);
  }
}

/** Predicts a square of 8 or 16 from `quarterX` and `quarterY`, 0 to 3, past the whole sample at `source`. */
export function predictQuarter(
  target: usize,
  targetStride: usize,
  source: usize,
  stride: usize,
  size: usize,
  quarterX: i32,
  quarterY: i32,
  rounding: i32,
  averages: bool,
): void {
  for (let x: usize = 0; x < size; x += 8) {
    const mirror = size == 8 ? MIRROR_BOTH : x ? MIRROR_RIGHT : MIRROR_LEFT;
    filterAcross(source + x, stride, size + usize(quarterY != 0), mirror, quarterX, rounding);
    filterDown(target + x, targetStride, size, quarterY, rounding, averages);
  }
}
