// SSIM as video tools report it: unweighted 8×8 windows, one every 4 samples. A window is four 4×4 blocks, so each
// block is summed once. With Σ over a window's 64 samples, its score is
//
//     (2 Σa Σb + C1) (2 (64 Σab − Σa Σb) + C2)
//   ────────────────────────────────────────────────────────
//   ((Σa)² + (Σb)² + C1) (64 Σ(a² + b²) − (Σa)² − (Σb)² + C2)
//
// A row of block sums is four arrays, `pitch` bytes apart: Σa, Σb, Σ(a² + b²), Σab.
// At 8 bits the largest term, 64 × 64 × 2 × 255², fits 32 bits; deeper samples use doubles, which hold theirs exactly.
import { even32, odd32 } from '../common/simd';

const SUM_KINDS: usize = 4;


@inline
function meanConstant(peak: f64): f64 {
  return Math.floor(0.01 * 0.01 * peak * peak * 64 + 0.5);
}


@inline
function varianceConstant(peak: f64): f64 {
  return Math.floor(0.03 * 0.03 * peak * peak * 64 * 63 + 0.5);
}

/** Room for a double a block, and for the vectors that overhang the row. */
@inline
function pitchOf(width: usize): usize {
  return (width / 4 + 8) * 8;
}

/** Two rows of block sums, then one array of scores. */
export function similarityScratchBytes(width: usize): usize {
  return (2 * SUM_KINDS + 1) * pitchOf(width);
}

/** From sums of pairs of columns to sums of blocks. */
@inline
function addNeighbours(left: v128, right: v128): v128 {
  return i32x4.add(even32(left, right), odd32(left, right));
}

/** Sums a row of 4×4 blocks, four at a time. */
export function sumBlocks8(a: usize, b: usize, stride: usize, blocks: usize, sums: usize, pitch: usize): void {
  for (let x: usize = 0; x < 4 * blocks; x += 16) {
    const zero = i32x4.splat(0);
    let sumA = zero;
    let sumB = zero;
    let squaresLeft = zero;
    let squaresRight = zero;
    let productsLeft = zero;
    let productsRight = zero;
    for (let row = 0, offset = x; row < 4; row++, offset += stride) {
      const rowA = v128.load(a + offset);
      const rowB = v128.load(b + offset);
      sumA = i16x8.add(sumA, i16x8.extadd_pairwise_i8x16_u(rowA));
      sumB = i16x8.add(sumB, i16x8.extadd_pairwise_i8x16_u(rowB));
      const leftA = i16x8.extend_low_i8x16_u(rowA);
      const leftB = i16x8.extend_low_i8x16_u(rowB);
      squaresLeft = i32x4.add(squaresLeft, i32x4.add(i32x4.dot_i16x8_s(leftA, leftA), i32x4.dot_i16x8_s(leftB, leftB)));
      productsLeft = i32x4.add(productsLeft, i32x4.dot_i16x8_s(leftA, leftB));
      const rightA = i16x8.extend_high_i8x16_u(rowA);
      const rightB = i16x8.extend_high_i8x16_u(rowB);
      const squares = i32x4.add(i32x4.dot_i16x8_s(rightA, rightA), i32x4.dot_i16x8_s(rightB, rightB));
      squaresRight = i32x4.add(squaresRight, squares);
      productsRight = i32x4.add(productsRight, i32x4.dot_i16x8_s(rightA, rightB));
    }
    v128.store(sums + x, i32x4.extadd_pairwise_i16x8_u(sumA));
    v128.store(sums + x + pitch, i32x4.extadd_pairwise_i16x8_u(sumB));
    v128.store(sums + x + 2 * pitch, addNeighbours(squaresLeft, squaresRight));
    v128.store(sums + x + 3 * pitch, addNeighbours(productsLeft, productsRight));
  }
}


@inline
function windowSums8(above: usize, below: usize, offset: usize): v128 {
  const left = i32x4.add(v128.load(above + offset), v128.load(below + offset));
  return i32x4.add(left, i32x4.add(v128.load(above + offset, 4), v128.load(below + offset, 4)));
}

/** Scores the windows between two rows of block sums, four at a time, as 32-bit floats. */
export function scoreWindows8(above: usize, below: usize, pitch: usize, windows: usize, scores: usize): void {
  const c1 = i32x4.splat(<i32>meanConstant(255));
  const c2 = i32x4.splat(<i32>varianceConstant(255));
  for (let x: usize = 0; x < 4 * windows; x += 16) {
    const sumA = windowSums8(above, below, x);
    const sumB = windowSums8(above, below, x + pitch);
    const meanProduct = i32x4.shl(i32x4.mul(sumA, sumB), 1);
    const meanSquares = i32x4.add(i32x4.mul(sumA, sumA), i32x4.mul(sumB, sumB));
    const variances = i32x4.sub(i32x4.shl(windowSums8(above, below, x + 2 * pitch), 6), meanSquares);
    const covariance = i32x4.sub(i32x4.shl(windowSums8(above, below, x + 3 * pitch), 7), meanProduct);
    const numerator = multiplyAsFloats(i32x4.add(meanProduct, c1), i32x4.add(covariance, c2));
    const denominator = multiplyAsFloats(i32x4.add(meanSquares, c1), i32x4.add(variances, c2));
    v128.store(scores + x, f32x4.div(numerator, denominator));
  }
}


@inline
function multiplyAsFloats(a: v128, b: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(a), f32x4.convert_i32x4_s(b));
}

/** The mean score of 8-bit planes of at least 8×8. */
export function similarity8(a: usize, b: usize, width: usize, height: usize, scratch: usize): f64 {
  const pitch = pitchOf(width);
  const windows = width / 4 - 1;
  const scores = scratch + 2 * SUM_KINDS * pitch;
  let total: f64 = 0;
  for (let row: usize = 0; row < height / 4; row++) {
    const start = row * width * 4;
    sumBlocks8(a + start, b + start, width, windows + 1, scratch + (row & 1) * SUM_KINDS * pitch, pitch);
    if (row == 0) continue;
    scoreWindows8(scratch, scratch + SUM_KINDS * pitch, pitch, windows, scores);
    for (let index: usize = 0; index < windows; index++) total += load<f32>(scores + 4 * index);
  }
  return total / <f64>(windows * (height / 4 - 1));
}

function sumBlocks16(a: usize, b: usize, stride: usize, blocks: usize, sums: usize, pitch: usize): void {
  for (let x: usize = 0; x < 8 * blocks; x += 8) {
    let sumA: i64 = 0;
    let sumB: i64 = 0;
    let squares: i64 = 0;
    let products: i64 = 0;
    for (let index: usize = 0; index < 16; index++) {
      const offset = x + (index >> 2) * stride + 2 * (index & 3);
      const sampleA = <i64>load<u16>(a + offset);
      const sampleB = <i64>load<u16>(b + offset);
      sumA += sampleA;
      sumB += sampleB;
      squares += sampleA * sampleA + sampleB * sampleB;
      products += sampleA * sampleB;
    }
    store<f64>(sums + x, <f64>sumA);
    store<f64>(sums + x + pitch, <f64>sumB);
    store<f64>(sums + x + 2 * pitch, <f64>squares);
    store<f64>(sums + x + 3 * pitch, <f64>products);
  }
}


@inline
function windowSum16(above: usize, pitch: usize): f64 {
  const below = above + SUM_KINDS * pitch;
  return load<f64>(above) + load<f64>(above, 8) + load<f64>(below) + load<f64>(below, 8);
}

/** The mean score of 16-bit planes of at least 8×8, whose samples reach `peak`. */
export function similarity16(a: usize, b: usize, width: usize, height: usize, scratch: usize, peak: f64): f64 {
  const pitch = pitchOf(width);
  const windows = width / 4 - 1;
  const c1 = meanConstant(peak);
  const c2 = varianceConstant(peak);
  let total: f64 = 0;
  for (let row: usize = 0; row < height / 4; row++) {
    const start = row * width * 8;
    sumBlocks16(a + start, b + start, 2 * width, windows + 1, scratch + (row & 1) * SUM_KINDS * pitch, pitch);
    if (row == 0) continue;
    for (let sums = scratch; sums < scratch + 8 * windows; sums += 8) {
      const sumA = windowSum16(sums, pitch);
      const sumB = windowSum16(sums + pitch, pitch);
      const meanProduct = 2 * sumA * sumB;
      const meanSquares = sumA * sumA + sumB * sumB;
      const variances = 64 * windowSum16(sums + 2 * pitch, pitch) - meanSquares;
      const covariance = 128 * windowSum16(sums + 3 * pitch, pitch) - meanProduct;
      total += ((meanProduct + c1) * (covariance + c2)) / ((meanSquares + c1) * (variances + c2));
    }
  }
  return total / <f64>(windows * (height / 4 - 1));
}
