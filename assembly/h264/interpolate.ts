// Fractional sample interpolation (8.4.2.2).
//
// A six-tap sum lies in −2550 … 10710. The centre sample filters six such sums, a − 5b + 20c with a, b and c each
// the sum of two, which needs 20 bits; it is computed as (((a − b) / 4 + c − b) / 4 + c), whose floors lose nothing
// that the final shift would keep. The one addition that can overflow saturates, and then the sample clips anyway.
import { words16, words32, words5 } from '../common/splats';
import { TILE_STRIDE } from '../common/tile';

/** Taps 1 −5 20 20 −5 1, from the sums of the samples that share a weight. */
@inline
export function weighTaps(outer: v128, middle: v128, inner: v128, five: v128): v128 {
  return i16x8.add(outer, i16x8.mul(i16x8.sub(i16x8.shl(inner, 2), middle), five));
}

/** The filter on eight samples of a row; `taps` is two samples before the first. */
@inline
export function sixTapsAcross(taps: usize, five: v128): v128 {
  const outer = i16x8.add(v128.load8x8_u(taps), v128.load8x8_u(taps, 5));
  const middle = i16x8.add(v128.load8x8_u(taps, 1), v128.load8x8_u(taps, 4));
  return weighTaps(outer, middle, i16x8.add(v128.load8x8_u(taps, 2), v128.load8x8_u(taps, 3)), five);
}

/** The filter on eight samples, from two steps before `at` to three steps after. */
@inline
function sixTaps(at: usize, step: usize, five: v128): v128 {
  const outer = i16x8.add(v128.load8x8_u(at - 2 * step), v128.load8x8_u(at + 3 * step));
  const middle = i16x8.add(v128.load8x8_u(at - step), v128.load8x8_u(at + 2 * step));
  return weighTaps(outer, middle, i16x8.add(v128.load8x8_u(at), v128.load8x8_u(at + step)), five);
}


@inline
function roundHalves(low: v128, high: v128, sixteen: v128): v128 {
  return i8x16.narrow_i16x8_u(i16x8.shr_s(i16x8.add(low, sixteen), 5), i16x8.shr_s(i16x8.add(high, sixteen), 5));
}

/** `sums` points at the first tap. */
@inline
export function centreSamples(sums: usize, thirtyTwo: v128): v128 {
  const a = i16x8.add(v128.load(sums), v128.load(sums, 10));
  const b = i16x8.add(v128.load(sums, 2), v128.load(sums, 8));
  const c = i16x8.add(v128.load(sums, 4), v128.load(sums, 6));
  const quarter = i16x8.add_sat_s(i16x8.shr_s(i16x8.sub(a, b), 2), i16x8.sub(c, b));
  return i16x8.shr_s(i16x8.add(i16x8.add(i16x8.shr_s(quarter, 2), c), thirtyTwo), 6);
}

/**
 * Fills `width` samples (a multiple of 16) of a row of the three half-sample planes, which follow the full-sample
 * plane at distances of `planeBytes`: right (b), below (h), and both (j). `sums` is room for `width` + 16 words.
 */
export function interpolateHalves(row: usize, stride: usize, planeBytes: usize, width: usize, sums: usize): void {
  const five = words5();
  const sixteen = words16();
  const thirtyTwo = words32();
  v128.store(sums, sixTaps(row - 8, stride, five));
  v128.store(sums + 2 * width, sixTaps(row + width, stride, five), 16);
  for (let x: usize = 0; x < width; x += 16) {
    const at = row + x;
    const low = sixTaps(at, stride, five);
    const high = sixTaps(at + 8, stride, five);
    v128.store(sums + 2 * x, low, 16);
    v128.store(sums + 2 * x, high, 32);
    v128.store(at + 2 * planeBytes, roundHalves(low, high, sixteen));
  }
  for (let x: usize = 0; x < width; x += 16) {
    const at = row + x;
    const taps = sums + 2 * (x + 8 - 2);
    v128.store(at + planeBytes, roundHalves(sixTapsAcross(at - 2, five), sixTapsAcross(at + 6, five), sixteen));
    v128.store(
      at + 3 * planeBytes,
      i8x16.narrow_i16x8_u(centreSamples(taps, thirtyTwo), centreSamples(taps + 16, thirtyTwo)),
    );
  }
}


@inline
function averageRow(to: usize, first: usize, second: usize, width: i32): void {
  if (width == 16) v128.store(to, i8x16.avgr_u(v128.load(first), v128.load(second)));
  else v128.store64_lane(to, i8x16.avgr_u(v128.load64_zero(first), v128.load64_zero(second)), 0);
}


@inline
function averageRows(to: usize, first: usize, second: usize, stride: usize, width: i32, height: i32): void {
  const end = to + height * TILE_STRIDE;
  do {
    averageRow(to, first, second, width);
    averageRow(to + TILE_STRIDE, first + stride, second + stride, width);
    averageRow(to + 2 * TILE_STRIDE, first + 2 * stride, second + 2 * stride, width);
    averageRow(to + 3 * TILE_STRIDE, first + 3 * stride, second + 3 * stride, width);
    to += 4 * TILE_STRIDE;
    first += 4 * stride;
    second += 4 * stride;
  } while (to < end);
}

/** Quarter samples into a tile: the rounded mean of two blocks 8 or 16 wide. */
export function averageBlocks(to: usize, first: usize, second: usize, stride: usize, width: i32, height: i32): void {
  if (width == 16) averageRows(to, first, second, stride, 16, height);
  else averageRows(to, first, second, stride, 8, height);
}

/** A block 8 or 16 bytes wide, and an even number of rows high, into a tile. */
export function copyBlock(to: usize, from: usize, stride: usize, width: i32, height: i32): void {
  const end = to + height * TILE_STRIDE;
  do {
    if (width == 16) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from + stride), TILE_STRIDE);
    } else {
      store<u64>(to, load<u64>(from));
      store<u64>(to, load<u64>(from + stride), TILE_STRIDE);
    }
    from += 2 * stride;
    to += 2 * TILE_STRIDE;
  } while (to < end);
}

/** Eight times the sample `fraction` eighths of the way from `a` to `b`. */
@inline
function blend(a: v128, b: v128, fraction: v128): v128 {
  return i16x8.add(i16x8.shl(a, 3), i16x8.mul(i16x8.sub(b, a), fraction));
}


@inline
function blendAcross(at: usize, fraction: v128): v128 {
  return blend(v128.load8x8_u(at), v128.load8x8_u(at, 2), fraction);
}


@inline
function blendDown(upper: v128, lower: v128, fraction: v128, thirtyTwo: v128): v128 {
  return i16x8.shr_u(i16x8.add(blend(upper, lower, fraction), thirtyTwo), 6);
}

/** Interleaved chroma into a tile (8.4.2.2.2): `width` is 8 or 16 bytes, and the fractions are in eighths. */
export function interpolateChroma(
  to: usize,
  from: usize,
  stride: usize,
  fractionX: i32,
  fractionY: i32,
  width: i32,
  height: i32,
): void {
  if ((fractionX | fractionY) == 0) {
    copyBlock(to, from, stride, width, height);
    return;
  }
  const across = i16x8.splat(<i16>fractionX);
  const down = i16x8.splat(<i16>fractionY);
  const thirtyTwo = words32();
  const end = to + height * TILE_STRIDE;
  let upperLeft = blendAcross(from, across);
  let upperRight = blendAcross(from + 8, across);
  do {
    from += stride;
    const lowerLeft = blendAcross(from, across);
    const left = blendDown(upperLeft, lowerLeft, down, thirtyTwo);
    upperLeft = lowerLeft;
    if (width == 16) {
      const lowerRight = blendAcross(from + 8, across);
      v128.store(to, i8x16.narrow_i16x8_u(left, blendDown(upperRight, lowerRight, down, thirtyTwo)));
      upperRight = lowerRight;
    } else {
      v128.store64_lane(to, i8x16.narrow_i16x8_u(left, left), 0);
    }
    to += TILE_STRIDE;
  } while (to < end);
}
