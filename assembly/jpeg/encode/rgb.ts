// 8-bit RGB to JFIF's YCbCr, as 12-bit samples centred on zero, so the DCT sees four bits of each fraction.
//
// Written in differences from green, each component is one dot product:
//   Y = G + 0.299 (R − G) + 0.114 (B − G),  Cb = −0.168736 (R − G) + 0.5 (B − G),  Cr = 0.5 (R − G) − 0.081312 (B − G)
// The differences are within ±255, or ±1020 when four are summed, and the weights below 2¹⁵: no sum passes 2²⁵.
import { even32, odd32 } from '../../common/simd';

/** Pairs of weights: luma's × 2¹⁶, then Cb's and Cr's × 2¹⁵. Last, the centre of the 12-bit range. */
const WEIGHTS: usize = memory.data<i16>([19595, 7471, -5529, 16384, 16384, -2664, 2048, 2048]);

/** Two swizzles that take four pixels to 16-bit pairs: (red, blue), then (green, green). */
export const PIXEL_ORDER_BYTES = 32;

export function setPixelOrder(order: usize, bytesPerPixel: u32, red: u32, blue: u32): void {
  const zeroHighBytes: u32 = 0x80008000;
  for (let pixel: u32 = 0; pixel < 4; pixel++) {
    const first = pixel * bytesPerPixel;
    store<u32>(order + pixel * 4, (first + red) | ((first + blue) << 16) | zeroHighBytes);
    store<u32>(order + pixel * 4, ((first + 1) * 0x10001) | zeroHighBytes, 16);
  }
}

/** Read as 32 bits, a (green, green) pair is green × 65537: near enough 2¹⁶, and grey stays exact. */
@inline
function lumaOf(differences: v128, greens: v128, weights: v128): v128 {
  return i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(differences, weights), greens), 12);
}


@inline
function chromaOf(left: v128, right: v128, weights: v128, shift: i32): v128 {
  const low = i32x4.shr_s(i32x4.dot_i16x8_s(left, weights), shift);
  return i16x8.narrow_i32x4_s(low, i32x4.shr_s(i32x4.dot_i16x8_s(right, weights), shift));
}

/** Converts `count` pixels, a multiple of 8, of one row, or of two where chroma is halved vertically. */
@inline
function convert(
  upper: usize,
  lower: usize,
  bytesPerPixel: usize,
  order: usize,
  count: usize,
  luma: usize,
  lumaStride: usize,
  cb: usize,
  cr: usize,
  shiftX: i32,
  shiftY: i32,
): void {
  const redBlue = v128.load(order);
  const green = v128.load(order, 16);
  const lumaWeights = v128.load32_splat(WEIGHTS);
  const cbWeights = v128.load32_splat(WEIGHTS, 4);
  const crWeights = v128.load32_splat(WEIGHTS, 8);
  const centre = v128.load32_splat(WEIGHTS, 12);
  const chromaShift = 11 + shiftX + shiftY;
  const fourPixels = bytesPerPixel * 4;

  for (const end = luma + count * 2; luma < end; luma += 16) {
    let pixels = v128.load(upper);
    let greens = i8x16.swizzle(pixels, green);
    let left = i16x8.sub(i8x16.swizzle(pixels, redBlue), greens);
    let leftLuma = lumaOf(left, greens, lumaWeights);
    pixels = v128.load(upper + fourPixels);
    greens = i8x16.swizzle(pixels, green);
    let right = i16x8.sub(i8x16.swizzle(pixels, redBlue), greens);
    v128.store(luma, i16x8.sub(i16x8.narrow_i32x4_s(leftLuma, lumaOf(right, greens, lumaWeights)), centre));
    upper += fourPixels * 2;

    if (shiftY) {
      pixels = v128.load(lower);
      greens = i8x16.swizzle(pixels, green);
      let differences = i16x8.sub(i8x16.swizzle(pixels, redBlue), greens);
      leftLuma = lumaOf(differences, greens, lumaWeights);
      left = i16x8.add(left, differences);
      pixels = v128.load(lower + fourPixels);
      greens = i8x16.swizzle(pixels, green);
      differences = i16x8.sub(i8x16.swizzle(pixels, redBlue), greens);
      right = i16x8.add(right, differences);
      const rightLuma = lumaOf(differences, greens, lumaWeights);
      v128.store(luma + lumaStride, i16x8.sub(i16x8.narrow_i32x4_s(leftLuma, rightLuma), centre));
      lower += fourPixels * 2;
    }

    if (shiftX) {
      const sums = i16x8.add(even32(left, right), odd32(left, right));
      const blues = i32x4.shr_s(i32x4.dot_i16x8_s(sums, cbWeights), chromaShift);
      const both = i16x8.narrow_i32x4_s(blues, i32x4.shr_s(i32x4.dot_i16x8_s(sums, crWeights), chromaShift));
      v128.store64_lane(cb, both, 0);
      v128.store64_lane(cr, both, 1);
    } else {
      v128.store(cb, chromaOf(left, right, cbWeights, chromaShift));
      v128.store(cr, chromaOf(left, right, crWeights, chromaShift));
    }
    cb += 16 >> shiftX;
    cr += 16 >> shiftX;
  }
}

/** One row of chroma and the one or two rows of luma that go with it. Reads up to 4 bytes past the last pixel. */
export function convertRgbRows(
  upper: usize,
  lower: usize,
  bytesPerPixel: usize,
  order: usize,
  count: usize,
  luma: usize,
  lumaStride: usize,
  cb: usize,
  cr: usize,
  shiftX: i32,
  shiftY: i32,
): void {
  if (shiftY) convert(upper, lower, bytesPerPixel, order, count, luma, lumaStride, cb, cr, 1, 1);
  else if (shiftX) convert(upper, lower, bytesPerPixel, order, count, luma, lumaStride, cb, cr, 1, 0);
  else convert(upper, lower, bytesPerPixel, order, count, luma, lumaStride, cb, cr, 0, 0);
}
