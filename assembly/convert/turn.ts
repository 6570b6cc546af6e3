// Quarter turns and mirror images of a plane. A negative stride runs through the rows upward, which makes all eight.
import { loadHalves, zipHigh16, zipHigh32, zipHigh8, zipLow16, zipLow32, zipLow8 } from '../common/simd';


@inline
function storePair(target: usize, stride: isize, rows: v128): void {
  v128.store64_lane(target, rows, 0);
  v128.store64_lane(target + stride, rows, 1);
}


@inline
function transposeBlock(target: usize, targetStride: isize, source: usize, stride: isize): void {
  const rows04 = loadHalves(source, source + 4 * stride);
  const rows15 = loadHalves(source + stride, source + 5 * stride);
  const rows26 = loadHalves(source + 2 * stride, source + 6 * stride);
  const rows37 = loadHalves(source + 3 * stride, source + 7 * stride);
  const rows01 = zipLow8(rows04, rows15);
  const rows23 = zipLow8(rows26, rows37);
  const rows45 = zipHigh8(rows04, rows15);
  const rows67 = zipHigh8(rows26, rows37);
  const upperLeft = zipLow16(rows01, rows23);
  const lowerLeft = zipLow16(rows45, rows67);
  const upperRight = zipHigh16(rows01, rows23);
  const lowerRight = zipHigh16(rows45, rows67);
  storePair(target, targetStride, zipLow32(upperLeft, lowerLeft));
  storePair(target + 2 * targetStride, targetStride, zipHigh32(upperLeft, lowerLeft));
  storePair(target + 4 * targetStride, targetStride, zipLow32(upperRight, lowerRight));
  storePair(target + 6 * targetStride, targetStride, zipHigh32(upperRight, lowerRight));
}

/** Pixel (x, y) goes to `target + x * stepAcross + y * stepDown`. */
function movePixels(
  target: usize,
  stepAcross: isize,
  stepDown: isize,
  source: usize,
  stride: isize,
  width: i32,
  height: i32,
  pixelBytes: i32,
): void {
  for (let y = 0; y < height; y++) {
    let from = source + y * stride;
    let to = target + y * stepDown;
    for (let x = 0; x < width; x++, to += stepAcross) {
      for (let byte = 0; byte < pixelBytes; byte++) store<u8>(to + byte, load<u8>(from++));
    }
  }
}

/** Makes the source's columns the target's rows. The size is the source's. */
export function transposePlane(
  target: usize,
  targetStride: isize,
  source: usize,
  stride: isize,
  width: i32,
  height: i32,
  pixelBytes: i32,
): void {
  if (pixelBytes > 1 || width < 8 || height < 8) {
    movePixels(target, targetStride, pixelBytes, source, stride, width, height, pixelBytes);
    return;
  }
  // The last blocks overlap those before them.
  for (let top = 0; top < height; top += 8) {
    const y = min(top, height - 8);
    for (let left = 0; left < width; left += 8) {
      const x = min(left, width - 8);
      transposeBlock(target + x * targetStride + y, targetStride, source + y * stride + x, stride);
    }
  }
}

/** Reverses each row. */
export function mirrorPlane(
  target: usize,
  targetStride: isize,
  source: usize,
  stride: isize,
  width: i32,
  height: i32,
  pixelBytes: i32,
): void {
  if (pixelBytes > 1 || width < 16) {
    movePixels(target + (width - 1) * pixelBytes, -pixelBytes, targetStride, source, stride, width, height, pixelBytes);
    return;
  }
  const reverse = i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  for (let y = 0; y < height; y++, source += stride, target += targetStride) {
    for (let left = 0; left < width; left += 16) {
      const x = min(left, width - 16);
      v128.store(target + width - 16 - x, i8x16.swizzle(v128.load(source + x), reverse));
    }
  }
}
