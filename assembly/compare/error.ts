// Sample-by-sample errors. `bytes` is a multiple of 16: the caller pads both planes with zeros.
import { absoluteDifference8 } from '../common/simd';

/** A 32-bit lane gains at most 4 × 255² from each 16 bytes, so this many stay below 2³². */
const RUN_BYTES: usize = 16 * 16384;


@inline
function absoluteDifference16(a: v128, b: v128): v128 {
  return v128.or(i16x8.sub_sat_u(a, b), i16x8.sub_sat_u(b, a));
}


@inline
function addWidened(totals: v128, lanes: v128): v128 {
  return i64x2.add(totals, i64x2.add(i64x2.extend_low_i32x4_u(lanes), i64x2.extend_high_i32x4_u(lanes)));
}


@inline
function sumLanes64(totals: v128): f64 {
  return <f64>(i64x2.extract_lane(totals, 0) + i64x2.extract_lane(totals, 1));
}

function largestLane16(lanes: v128): i32 {
  lanes = i16x8.max_u(lanes, v128.shuffle<u32>(lanes, lanes, 2, 3, 0, 1));
  lanes = i16x8.max_u(lanes, v128.shuffle<u32>(lanes, lanes, 1, 0, 3, 2));
  return max<i32>(i16x8.extract_lane_u(lanes, 0), i16x8.extract_lane_u(lanes, 1));
}

export function squaredError8(a: usize, b: usize, bytes: usize): f64 {
  let totals = i64x2.splat(0);
  for (let offset: usize = 0; offset < bytes;) {
    let sums = i32x4.splat(0);
    for (const end = min(bytes, offset + RUN_BYTES); offset < end; offset += 16) {
      const errors = absoluteDifference8(v128.load(a + offset), v128.load(b + offset));
      const low = i16x8.extend_low_i8x16_u(errors);
      const high = i16x8.extend_high_i8x16_u(errors);
      sums = i32x4.add(sums, i32x4.add(i32x4.dot_i16x8_s(low, low), i32x4.dot_i16x8_s(high, high)));
    }
    totals = addWidened(totals, sums);
  }
  return sumLanes64(totals);
}

export function squaredError16(a: usize, b: usize, bytes: usize): f64 {
  let totals = i64x2.splat(0);
  for (let offset: usize = 0; offset < bytes; offset += 16) {
    const errors = absoluteDifference16(v128.load(a + offset), v128.load(b + offset));
    totals = addWidened(totals, i32x4.extmul_low_i16x8_u(errors, errors));
    totals = addWidened(totals, i32x4.extmul_high_i16x8_u(errors, errors));
  }
  return sumLanes64(totals);
}

export function largestError8(a: usize, b: usize, bytes: usize): i32 {
  let largest = i8x16.splat(0);
  for (let offset: usize = 0; offset < bytes; offset += 16) {
    largest = i8x16.max_u(largest, absoluteDifference8(v128.load(a + offset), v128.load(b + offset)));
  }
  return largestLane16(i16x8.max_u(i16x8.extend_low_i8x16_u(largest), i16x8.extend_high_i8x16_u(largest)));
}

export function largestError16(a: usize, b: usize, bytes: usize): i32 {
  let largest = i16x8.splat(0);
  for (let offset: usize = 0; offset < bytes; offset += 16) {
    largest = i16x8.max_u(largest, absoluteDifference16(v128.load(a + offset), v128.load(b + offset)));
  }
  return largestLane16(largest);
}
