// RGB to Y'CbCr 4:2:0 tiles. Weights have 15 fraction bits. Chroma is taken from the sum of a 2×2 square, which
// adds two more; the largest product, 4·255·2¹⁴, is far inside 32 bits.
import { even32, odd32 } from './simd';
import { words255 } from './splats';
import { TILE_BYTES, TILE_CHROMA, TILE_STRIDE } from './tile';

const SPREAD_RGB = memory.data<u8>([0, 1, 2, 128, 3, 4, 5, 128, 6, 7, 8, 128, 9, 10, 11, 128], 16);

/** Weights for a pixel's first and third bytes (`outer`), and for its second (`green`). */
@unmanaged
export class RgbMatrix {
  lumaOuter: v128;
  lumaGreen: v128;
  lumaOffset: v128;
  cbOuter: v128;
  cbGreen: v128;
  crOuter: v128;
  crGreen: v128;
  chromaOffset: v128;
}

function toFixed(weight: f64): i32 {
  return <i32>nearest(weight * 32768);
}

function outerWeights(red: i32, blue: i32, blueFirst: bool): v128 {
  return i32x4.splat(blueFirst ? (blue & 0xffff) | (red << 16) : (red & 0xffff) | (blue << 16));
}

/** `kr` and `kb` are the luma shares of red and blue. Green takes up the rounding, so that grey stays grey. */
export function setRgbMatrix(matrix: RgbMatrix, kr: f64, kb: f64, fullRange: bool, blueFirst: bool): void {
  const lumaRange = fullRange ? 1.0 : 219.0 / 255.0;
  const lumaRed = toFixed(kr * lumaRange);
  const lumaBlue = toFixed(kb * lumaRange);
  matrix.lumaOuter = outerWeights(lumaRed, lumaBlue, blueFirst);
  matrix.lumaGreen = i32x4.splat(toFixed(lumaRange) - lumaRed - lumaBlue);
  matrix.lumaOffset = i32x4.splat(((fullRange ? 0 : 16) << 15) + (1 << 14));

  const halfRange = fullRange ? 0.5 : 112.0 / 255.0;
  const peak = toFixed(halfRange);
  const cbRed = toFixed((-halfRange * kr) / (1 - kb));
  const crBlue = toFixed((-halfRange * kb) / (1 - kr));
  matrix.cbOuter = outerWeights(cbRed, peak, blueFirst);
  matrix.cbGreen = i32x4.splat((-peak - cbRed) & 0xffff);
  matrix.crOuter = outerWeights(peak, crBlue, blueFirst);
  matrix.crGreen = i32x4.splat((-peak - crBlue) & 0xffff);
  matrix.chromaOffset = i32x4.splat((128 << 17) + (1 << 16));
}


@inline
function loadPixels(address: usize, pixelBytes: usize): v128 {
  return pixelBytes == 4 ? v128.load(address) : i8x16.swizzle(v128.load(address), v128.load(SPREAD_RGB));
}


@inline
function weigh(outer: v128, green: v128, outerWeight: v128, greenWeight: v128, offset: v128): v128 {
  return i32x4.add(i32x4.add(i32x4.dot_i16x8_s(outer, outerWeight), i32x4.dot_i16x8_s(green, greenWeight)), offset);
}


@inline
function lumaOf(outer: v128, green: v128, matrix: RgbMatrix): v128 {
  return i32x4.shr_s(weigh(outer, green, matrix.lumaOuter, matrix.lumaGreen, matrix.lumaOffset), 15);
}


@inline
function storeEight(to: usize, words: v128): void {
  v128.store64_lane(to, i8x16.narrow_i16x8_u(words, words), 0);
}


@inline
function addNeighbours(left: v128, right: v128): v128 {
  return i16x8.add(even32(left, right), odd32(left, right));
}

/** Eight pixels of two rows. */
@inline
function convert8x2(
  luma: usize,
  chroma: usize,
  from: usize,
  stride: usize,
  pixelBytes: usize,
  matrix: RgbMatrix,
): void {
  const lowBytes = words255();
  let left = loadPixels(from, pixelBytes);
  let right = loadPixels(from + 4 * pixelBytes, pixelBytes);
  const outerA = v128.and(left, lowBytes);
  const greenA = i16x8.shr_u(left, 8);
  const outerB = v128.and(right, lowBytes);
  const greenB = i16x8.shr_u(right, 8);
  storeEight(luma, i16x8.narrow_i32x4_s(lumaOf(outerA, greenA, matrix), lumaOf(outerB, greenB, matrix)));

  left = loadPixels(from + stride, pixelBytes);
  right = loadPixels(from + stride + 4 * pixelBytes, pixelBytes);
  const outerC = v128.and(left, lowBytes);
  const greenC = i16x8.shr_u(left, 8);
  const outerD = v128.and(right, lowBytes);
  const greenD = i16x8.shr_u(right, 8);
  storeEight(luma + TILE_STRIDE, i16x8.narrow_i32x4_s(lumaOf(outerC, greenC, matrix), lumaOf(outerD, greenD, matrix)));

  const outer = addNeighbours(i16x8.add(outerA, outerC), i16x8.add(outerB, outerD));
  const green = addNeighbours(i16x8.add(greenA, greenC), i16x8.add(greenB, greenD));
  const cb = i32x4.shr_s(weigh(outer, green, matrix.cbOuter, matrix.cbGreen, matrix.chromaOffset), 17);
  const cr = i32x4.shr_s(weigh(outer, green, matrix.crOuter, matrix.crGreen, matrix.chromaOffset), 17);
  storeEight(chroma, v128.or(cb, i32x4.shl(cr, 16)));
}


@inline
function importPixels(tiles: usize, count: usize, pixels: usize, pixelBytes: usize, matrix: RgbMatrix): void {
  const stride = 16 * count * pixelBytes;
  for (let y: usize = 0; y < 8; y++, pixels += stride) {
    for (let half: usize = 0; half < 2 * count; half++, pixels += 8 * pixelBytes) {
      const to = tiles + (half >> 1) * TILE_BYTES + (half & 1) * 8;
      convert8x2(to + 2 * y * TILE_STRIDE, to + TILE_CHROMA + y * TILE_STRIDE, pixels, stride, pixelBytes, matrix);
    }
  }
}

/** A strip of pixels of 3 or 4 bytes; a fourth byte is ignored. It may read four bytes past the strip. */
export function importRgb(tiles: usize, count: usize, pixels: usize, pixelBytes: i32, matrix: RgbMatrix): void {
  if (pixelBytes == 4) importPixels(tiles, count, pixels, 4, matrix);
  else importPixels(tiles, count, pixels, 3, matrix);
}
