// Y'CbCr 4:2:0 with interleaved chroma to RGBA. Samples are given 7 fraction bits and weights 13, so a rounded
// 15-bit multiplication leaves 5; the sum of the three terms is at most 550·32.
import { zipHigh16, zipHigh8, zipLow16, zipLow8 } from './simd';


@unmanaged
export class YuvMatrix {
  black: v128;
  luma: v128;
  /** Weights for Cb and Cr, in turn: for green, and for blue and red. */
  green: v128;
  blueRed: v128;
}

function pairOf(first: f64, second: f64): v128 {
  return i32x4.splat(((<i32>nearest(first * 8192)) & 0xffff) | ((<i32>nearest(second * 8192)) << 16));
}

/** `kr` and `kb` are the luma shares of red and blue. */
export function setYuvMatrix(matrix: YuvMatrix, kr: f64, kb: f64, fullRange: bool): void {
  const lumaGain = fullRange ? 1.0 : 255.0 / 219.0;
  const blue = 2 * (1 - kb) * (fullRange ? 1.0 : 255.0 / 224.0);
  const red = 2 * (1 - kr) * (fullRange ? 1.0 : 255.0 / 224.0);
  matrix.black = i16x8.splat(fullRange ? 0 : 16);
  matrix.luma = pairOf(lumaGain, lumaGain);
  matrix.green = pairOf((-blue * kb) / (1 - kr - kb), (-red * kr) / (1 - kr - kb));
  matrix.blueRed = pairOf(blue, red);
}


@inline
function evenTwice(pairs: v128): v128 {
  return v128.or(i32x4.shl(pairs, 16), i32x4.shr_u(i32x4.shl(pairs, 16), 16));
}


@inline
function oddTwice(pairs: v128): v128 {
  return v128.or(i32x4.shr_u(pairs, 16), i32x4.shl(i32x4.shr_u(pairs, 16), 16));
}

/** One row. It works on eight pixels at a time, so it may write up to 28 bytes past the end. */
export function convertRowToRgba(to: usize, luma: usize, chroma: usize, width: usize, matrix: YuvMatrix): void {
  const neutral = i16x8.splat(128);
  const half = i16x8.splat(16);
  const opaque = i16x8.splat(255);
  for (let x: usize = 0; x < width; x += 8, to += 32) {
    const pairs = i16x8.shl(i16x8.sub(v128.load8x8_u(chroma + x), neutral), 7);
    const samples = i16x8.shl(i16x8.sub(v128.load8x8_u(luma + x), matrix.black), 7);
    const light = i16x8.add(i16x8.q15mulr_sat_s(samples, matrix.luma), half);
    const blueRed = i16x8.q15mulr_sat_s(pairs, matrix.blueRed);
    const greens = i16x8.q15mulr_sat_s(pairs, matrix.green);
    const red = i16x8.shr_s(i16x8.add(light, oddTwice(blueRed)), 5);
    const green = i16x8.shr_s(i16x8.add(light, i16x8.add(evenTwice(greens), oddTwice(greens))), 5);
    const blue = i16x8.shr_s(i16x8.add(light, evenTwice(blueRed)), 5);
    const redBlue = i8x16.narrow_i16x8_u(red, blue);
    const greenAlpha = i8x16.narrow_i16x8_u(green, opaque);
    v128.store(to, zipLow16(zipLow8(redBlue, greenAlpha), zipHigh8(redBlue, greenAlpha)));
    v128.store(to, zipHigh16(zipLow8(redBlue, greenAlpha), zipHigh8(redBlue, greenAlpha)), 16);
  }
}
