// Predicts a macroblock into a tile, and measures how good a prediction is.
import { vectorX, vectorY } from '../../common/motion-vector';
import { absoluteDifference8, even32, odd32, sumEach32, sumLanes32 } from '../../common/simd';
import { words255 } from '../../common/splats';
import { TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { chromaVector, chromaVectorOfFour, phaseOf, predict16, predict8 } from '../half-sample';
import { BlockErrors } from './strip';

/** A macroblock's own place in the reference picture. */
@unmanaged
export class Place {
  luma: usize;
  chroma: usize;
  stride: usize;
  rounding: i32;


  @inline
  beginRow(picture: usize, toChroma: usize, stride: usize, row: i32, rounding: i32): void {
    this.luma = picture + 16 * row * stride;
    this.chroma = picture + toChroma + 8 * row * stride;
    this.stride = stride;
    this.rounding = rounding;
  }


  @inline
  advance(): void {
    this.luma += 16;
    this.chroma += 16;
  }


  @inline
  private predictChroma(tile: usize, x: i32, y: i32): void {
    const source = this.chroma + (y >> 1) * this.stride + (x & ~1);
    predict16(tile + TILE_CHROMA, TILE_STRIDE, source, this.stride, 8, 2, phaseOf(x, y), this.rounding);
  }

  predictWhole(tile: usize, vector: i32): void {
    const x = vectorX(vector);
    const y = vectorY(vector);
    const source = this.luma + (y >> 1) * this.stride + (x >> 1);
    predict16(tile, TILE_STRIDE, source, this.stride, 16, 1, phaseOf(x, y), this.rounding);
    this.predictChroma(tile, chromaVector(x), chromaVector(y));
  }

  /** `vectors` is the address of four. */
  predictSplit(tile: usize, vectors: usize): void {
    let sumX = 0;
    let sumY = 0;
    for (let block = 0; block < 4; block++) {
      const x = <i32>load<i16>(vectors + 4 * block);
      const y = <i32>load<i16>(vectors + 4 * block, 2);
      const left = 8 * (block & 1);
      const top = 4 * (block & 2);
      const source = this.luma + (top + (y >> 1)) * this.stride + left + (x >> 1);
      predict8(tile + top * TILE_STRIDE + left, TILE_STRIDE, source, this.stride, phaseOf(x, y), this.rounding);
      sumX += x;
      sumY += y;
    }
    this.predictChroma(tile, chromaVectorOfFour(sumX), chromaVectorOfFour(sumY));
  }
}

/** Compares a source tile with 16×16 luma and 8×8 interleaved chroma. Returns the sum of the six errors. */
export function measureErrors(errors: BlockErrors, tile: usize, luma: usize, chroma: usize, stride: usize): i32 {
  const lowBytes = words255();
  const lowerLuma = luma + 8 * stride;
  const end = tile + 8 * TILE_STRIDE;
  let upper = i32x4.splat(0);
  let lower = upper;
  let cb = upper;
  let cr = upper;
  let down: usize = 0;
  do {
    const a = absoluteDifference8(v128.load(tile), v128.load(luma + down));
    const b = absoluteDifference8(v128.load(tile, 8 * TILE_STRIDE), v128.load(lowerLuma + down));
    const c = absoluteDifference8(v128.load(tile, TILE_CHROMA), v128.load(chroma + down));
    upper = i32x4.add(upper, i32x4.add(squares(v128.and(a, lowBytes)), squares(i16x8.shr_u(a, 8))));
    lower = i32x4.add(lower, i32x4.add(squares(v128.and(b, lowBytes)), squares(i16x8.shr_u(b, 8))));
    cb = i32x4.add(cb, squares(v128.and(c, lowBytes)));
    cr = i32x4.add(cr, squares(i16x8.shr_u(c, 8)));
    tile += TILE_STRIDE;
    down += stride;
  } while (tile < end);
  const totals = sumEach32(cb, cr, upper, lower);
  errors.luma = i32x4.add(even32(upper, lower), odd32(upper, lower));
  v128.store64_lane(changetype<usize>(errors), totals, 0, offsetof<BlockErrors>('cb'));
  return sumLanes32(totals);
}


@inline
function squares(words: v128): v128 {
  return i32x4.dot_i16x8_s(words, words);
}


@inline
export function measureTile(errors: BlockErrors, source: usize, prediction: usize): i32 {
  return measureErrors(errors, source, prediction, prediction + TILE_CHROMA, TILE_STRIDE);
}

/** The squared deviations of a tile's four luma blocks from their own means: what intra coding has to remove. */
export function lumaVariation(tile: usize): i32 {
  const lowBytes = words255();
  let squareSums = i32x4.splat(0);
  let upper = squareSums;
  let lower = squareSums;
  for (const end = tile + 8 * TILE_STRIDE; tile < end; tile += TILE_STRIDE) {
    const evenUpper = v128.and(v128.load(tile), lowBytes);
    const oddUpper = i16x8.shr_u(v128.load(tile), 8);
    const evenLower = v128.and(v128.load(tile, 8 * TILE_STRIDE), lowBytes);
    const oddLower = i16x8.shr_u(v128.load(tile, 8 * TILE_STRIDE), 8);
    upper = i16x8.add(upper, i16x8.add(evenUpper, oddUpper));
    lower = i16x8.add(lower, i16x8.add(evenLower, oddLower));
    squareSums = i32x4.add(squareSums, i32x4.add(squares(evenUpper), squares(oddUpper)));
    squareSums = i32x4.add(squareSums, i32x4.add(squares(evenLower), squares(oddLower)));
  }
  const sums = i32x4.extadd_pairwise_i16x8_s(i16x8.add(even32(upper, lower), odd32(upper, lower)));
  return sumLanes32(i32x4.sub(squareSums, i32x4.shr_u(squares(sums), 6)));
}
