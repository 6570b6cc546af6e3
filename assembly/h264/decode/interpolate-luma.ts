// Luma at any quarter-sample position (8.4.2.2.1), straight from the full samples into a tile.
// A block is 8 or 16 wide. Each filter can average its result with another block, which gives the quarter positions.
import { loadHalves } from '../../common/simd';
import { words16, words32, words5 } from '../../common/splats';
import { TILE_STRIDE } from '../../common/tile';
import { centreSamples, copyBlock, sixTapsAcross, weighTaps } from '../interpolate';

/** A row of sums is 24 words: enough for 16 samples and the filter's five more. */
const SUMS_STRIDE: usize = 48;
export const LUMA_SCRATCH_BYTES: usize = 16 * SUMS_STRIDE + 16;


@inline
function storeEight(to: usize, words: v128, other: usize): void {
  const bytes = i8x16.narrow_i16x8_u(words, words);
  v128.store64_lane(to, other ? i8x16.avgr_u(bytes, v128.load64_zero(other)) : bytes, 0);
}


@inline
function storeSixteen(to: usize, low: v128, high: v128, other: usize): void {
  const bytes = i8x16.narrow_i16x8_u(low, high);
  v128.store(to, other ? i8x16.avgr_u(bytes, v128.load(other)) : bytes);
}


@inline
function rounded(sums: v128, sixteen: v128): v128 {
  return i16x8.shr_s(i16x8.add(sums, sixteen), 5);
}

/** With `other` zero, and then `otherStride` too, nothing is averaged. */
function filterAcross(
  to: usize,
  from: usize,
  stride: usize,
  width: i32,
  height: i32,
  other: usize,
  otherStride: usize,
): void {
  const five = words5();
  const sixteen = words16();
  const end = to + height * TILE_STRIDE;
  // Starting at the first tap lets every load use a constant offset.
  let taps = from - 2;
  do {
    const low = rounded(sixTapsAcross(taps, five), sixteen);
    if (width == 16) storeSixteen(to, low, rounded(sixTapsAcross(taps + 8, five), sixteen), other);
    else storeEight(to, low, other);
    taps += stride;
    other += otherStride;
    to += TILE_STRIDE;
  } while (to < end);
}

/** The six rows under the filter stay in registers, so each row is loaded once. */
@inline
function filterColumn(
  to: usize,
  toStride: usize,
  from: usize,
  stride: usize,
  height: i32,
  other: usize,
  otherStride: usize,
  keepsSums: bool,
): void {
  const five = words5();
  const sixteen = words16();
  const end = to + height * toStride;
  let a = v128.load8x8_u(from - 2 * stride);
  let b = v128.load8x8_u(from - stride);
  let c = v128.load8x8_u(from);
  let d = v128.load8x8_u(from + stride);
  let e = v128.load8x8_u(from + 2 * stride);
  from += 3 * stride;
  do {
    const f = v128.load8x8_u(from);
    const g = v128.load8x8_u(from + stride);
    const upper = weighTaps(i16x8.add(a, f), i16x8.add(b, e), i16x8.add(c, d), five);
    const lower = weighTaps(i16x8.add(b, g), i16x8.add(c, f), i16x8.add(d, e), five);
    if (keepsSums) {
      v128.store(to, upper);
      v128.store(to + toStride, lower);
    } else {
      let bytes = i8x16.narrow_i16x8_u(rounded(upper, sixteen), rounded(lower, sixteen));
      if (other) bytes = i8x16.avgr_u(bytes, loadHalves(other, other + otherStride));
      v128.store64_lane(to, bytes, 0);
      v128.store64_lane(to + toStride, bytes, 1);
      other += 2 * otherStride;
    }
    a = c;
    b = d;
    c = e;
    d = f;
    e = g;
    from += 2 * stride;
    to += 2 * toStride;
  } while (to < end);
}

function filterDown(
  to: usize,
  from: usize,
  stride: usize,
  width: i32,
  height: i32,
  other: usize,
  otherStride: usize,
): void {
  for (let x = 0; x < width; x += 8)
    filterColumn(to + x, TILE_STRIDE, from + x, stride, height, other ? other + x : 0, otherStride, false);
}

/** What the centre sample is averaged with. */
const enum Partner {
  Nothing,
  Tile,
  /** The vertical half samples, which are the rounded sums; in the same column, or in the next. */
  Sums,
  NextSums,
}

function filterBoth(
  to: usize,
  from: usize,
  stride: usize,
  width: i32,
  height: i32,
  partner: Partner,
  sums: usize,
): void {
  for (let x = 0; x <= width; x += 8) filterColumn(sums + 2 * x, SUMS_STRIDE, from - 2 + x, stride, height, 0, 0, true);
  const sixteen = words16();
  const thirtyTwo = words32();
  const end = to + height * TILE_STRIDE;
  do {
    const low = centreSamples(sums, thirtyTwo);
    let bytes = i8x16.narrow_i16x8_u(low, width == 16 ? centreSamples(sums + 16, thirtyTwo) : low);
    if (partner >= Partner.Sums) {
      const halves = sums + 2 * partner;
      bytes = i8x16.avgr_u(
        bytes,
        i8x16.narrow_i16x8_u(rounded(v128.load(halves), sixteen), rounded(v128.load(halves, 16), sixteen)),
      );
    } else if (partner == Partner.Tile) {
      bytes = i8x16.avgr_u(bytes, v128.load(to));
    }
    if (width == 16) v128.store(to, bytes);
    else v128.store64_lane(to, bytes, 0);
    sums += SUMS_STRIDE;
    to += TILE_STRIDE;
  } while (to < end);
}

/** `from` is the full sample above and left of the position, and the fractions are in quarters. */
export function interpolateLuma(
  to: usize,
  from: usize,
  stride: usize,
  fractionX: i32,
  fractionY: i32,
  width: i32,
  height: i32,
  scratch: usize,
): void {
  // The nearer column and row, for the positions that lie between two.
  const column = from + <usize>(fractionX == 3);
  const row = from + (fractionY == 3 ? stride : 0);
  if (fractionY == 0) {
    if (fractionX == 0) copyBlock(to, from, stride, width, height);
    else filterAcross(to, from, stride, width, height, fractionX & 1 ? column : 0, fractionX & 1 ? stride : 0);
  } else if (fractionX == 0) {
    filterDown(to, from, stride, width, height, fractionY & 1 ? row : 0, fractionY & 1 ? stride : 0);
  } else if (fractionY == 2) {
    filterBoth(
      to,
      from,
      stride,
      width,
      height,
      fractionX == 2 ? Partner.Nothing : Partner.Sums + (fractionX >> 1),
      scratch,
    );
  } else {
    filterAcross(to, row, stride, width, height, 0, 0);
    if (fractionX == 2) filterBoth(to, from, stride, width, height, Partner.Tile, scratch);
    else filterDown(to, column, stride, width, height, to, TILE_STRIDE);
  }
}
