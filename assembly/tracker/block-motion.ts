// Kernels that measure how one block has moved.
import { pairedDifferences } from '../common/sad';
import { sumLanes16 } from '../common/simd';
import { addProduct, loadWords, sumFloats } from './floats';

export const BLOCK = 16;
/** The detail plane is clipped to this many levels each side of 128, so that faint texture counts as strong does. */
const DETAIL_LIMIT: i16 = 40;

/** Writes each sample less the mean of the four that are two away, times 2^−`shift`, clipped, plus 128. */
export function extractDetail(to: usize, from: usize, stride: usize, count: usize, shift: i32): void {
  const limit = i16x8.splat(DETAIL_LIMIT);
  const middle = i16x8.splat(128);
  for (const end = to + count; to < end; to += 8, from += 16) {
    const centre = v128.load(from);
    const across = i16x8.avgr_u(v128.load(from - 4), v128.load(from, 4));
    const around = i16x8.avgr_u(across, i16x8.avgr_u(v128.load(from - 2 * stride), v128.load(from + 2 * stride)));
    const above = i16x8.min_u(i16x8.shr_u(i16x8.sub_sat_u(centre, around), shift), limit);
    const below = i16x8.min_u(i16x8.shr_u(i16x8.sub_sat_u(around, centre), shift), limit);
    const detail = i16x8.sub(i16x8.add(middle, above), below);
    v128.store64_lane(to, i8x16.narrow_i16x8_u(detail, detail), 0);
  }
}

/** Over every other row of a 16×16 block. */
export function detailSad(a: usize, b: usize, stride: usize): i32 {
  let sums = i16x8.splat(0);
  for (let at: usize = 0; at < <usize>BLOCK * stride; at += 2 * stride) {
    sums = i16x8.add(sums, pairedDifferences(v128.load(a + at), v128.load(b + at)));
  }
  return sumLanes16(sums);
}

/**
 * For the Lucas-Kanade equations of a 16×16 block, over every other row, with x and y four times the gradients and d
 * the change: writes the sums of xx, xy, yy, xd, yd, dd, x, y and d as doubles.
 */
export function sumFlowTerms(to: usize, now: usize, before: usize, stride: usize): void {
  let xx = f32x4.splat(0);
  let xy = xx;
  let yy = xx;
  let xd = xx;
  let yd = xx;
  let dd = xx;
  let sumX = xx;
  let sumY = xx;
  let sumD = xx;
  for (let row: usize = 0; row < <usize>BLOCK * stride; row += 2 * stride) {
    for (let at = row; at < row + 2 * BLOCK; at += 8) {
      const x = difference(now + at + 2, now + at - 2, before + at + 2, before + at - 2);
      const y = difference(now + at + stride, now + at - stride, before + at + stride, before + at - stride);
      const d = f32x4.sub(loadWords(before + at), loadWords(now + at));
      xx = addProduct(xx, x, x);
      xy = addProduct(xy, x, y);
      yy = addProduct(yy, y, y);
      xd = addProduct(xd, x, d);
      yd = addProduct(yd, y, d);
      dd = addProduct(dd, d, d);
      sumX = f32x4.add(sumX, x);
      sumY = f32x4.add(sumY, y);
      sumD = f32x4.add(sumD, d);
    }
  }
  store<f64>(to, sumFloats(xx));
  store<f64>(to, sumFloats(xy), 8);
  store<f64>(to, sumFloats(yy), 16);
  store<f64>(to, sumFloats(xd), 24);
  store<f64>(to, sumFloats(yd), 32);
  store<f64>(to, sumFloats(dd), 40);
  store<f64>(to, sumFloats(sumX), 48);
  store<f64>(to, sumFloats(sumY), 56);
  store<f64>(to, sumFloats(sumD), 64);
}

/** (a − b) + (c − d). */
@inline
function difference(a: usize, b: usize, c: usize, d: usize): v128 {
  const sum = i32x4.add(v128.load16x4_u(a), v128.load16x4_u(c));
  return f32x4.convert_i32x4_s(i32x4.sub(sum, i32x4.add(v128.load16x4_u(b), v128.load16x4_u(d))));
}


@unmanaged
export class FlowTerms {
  xx: f64;
  xy: f64;
  yy: f64;
  xd: f64;
  yd: f64;
  dd: f64;
  x: f64;
  y: f64;
  d: f64;
}
