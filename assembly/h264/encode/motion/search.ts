// Motion search, four vectors at a time: their addresses, costs and comparison are all SIMD, with no branch.
// Every position is the mean of two blocks of the reference's four planes, so all phases cost the same to try.
import { sadOfFourMeans } from '../../../common/sad';
import { satdAveraged16, satdAveraged8 } from '../../../common/satd';
import { leastLane32, sumLanes32, zipHigh32, zipHigh64, zipLow32, zipLow64 } from '../../../common/simd';
import { TILE_STRIDE } from '../../../common/tile';

// Steps of a search, in quarter samples.
export const WHOLE_STEP: i16 = 4;
export const HALF_STEP: i16 = 2;
export const QUARTER_STEP: i16 = 1;
export const MAX_WHOLE_MOVES = 16;

const DIAMOND = memory.data<i16>([-1, 0, 1, 0, 0, -1, 0, 1], 16);
const LANES = memory.data<i32>([0, 1, 2, 3], 16);
const ONES = memory.data<i16>([1, 1, 1, 1, 1, 1, 1, 1], 16);
const X_ONLY = memory.data<i16>([1, 0, 1, 0, 1, 0, 1, 0], 16);
const PLANE_NUMBERS = memory.data<i16>([1, 2, 1, 2, 1, 2, 1, 2], 16);

/**
 * The two half-sample positions whose mean is a quarter-sample one (8.4.2.2.1). They are the nearest below and
 * above it, except that a diagonal position takes the pair that is filtered in one direction each.
 */
@inline
function halfSamples(vectors: v128, second: bool): v128 {
  const below = i16x8.shr_s(vectors, 1);
  const between = v128.and(vectors, v128.load(ONES));
  const crossed = v128.andnot(v128.and(between, v128.load(X_ONLY)), v128.xor(below, i32x4.shr_u(below, 16)));
  return i16x8.add(below, second ? i16x8.sub(between, crossed) : crossed);
}

const LOG_OF_ONE = 127 * 32;

/** A float's bits are a piecewise linear logarithm: this is 32·log₂ + `LOG_OF_ONE`. */
@inline
function scaledLog(values: v128): v128 {
  return i32x4.shr_u(f32x4.convert_i32x4_s(values), 18);
}


@unmanaged
export class Search {
  /** The legal vectors, packed, in every lane. */
  least: v128;
  greatest: v128;
  private predicted: v128;
  private sampleSteps: v128;
  private planeSteps: v128;
  /** SADs of the four vectors last tried: the quadrants of a 16×16 block, or the upper ones of a smaller block. */
  private sads0: v128;
  private sads1: v128;
  private sads2: v128;
  private sads3: v128;
  /** What the 16×16 search saw on its way: each quadrant's least SAD, and the vector that gave it. */
  private quadrantSads: v128;
  quadrantVectors: v128;
  private tried: v128;
  stride: usize;
  lambda: i32;

  /** The block in its tile, and the same place in the reference. */
  private source: usize;
  private reference: usize;
  private width: i32;
  private height: i32;

  best: i32;
  bestCost: i32;

  setPlanes(stride: usize, planeBytes: usize): void {
    this.stride = stride;
    this.sampleSteps = i32x4.splat(1 | ((<i32>stride) << 16));
    this.planeSteps = i32x4.splat(<i32>planeBytes);
  }


  @inline
  begin(source: usize, reference: usize, width: i32, height: i32, predicted: i32): void {
    this.source = source;
    this.reference = reference;
    this.width = width;
    this.height = height;
    this.predicted = i32x4.splat(predicted);
    this.bestCost = i32.MAX_VALUE;
    if (width + height == 32) this.quadrantSads = i32x4.splat(i32.MAX_VALUE);
  }


  @inline
  private clamp(vectors: v128): v128 {
    return i16x8.min_s(i16x8.max_s(vectors, this.least), this.greatest);
  }


  @inline
  allows(vectors: v128): bool {
    return !v128.any_true(v128.xor(this.clamp(vectors), vectors));
  }


  @inline
  private blockOffsets(vectors: v128, second: bool): v128 {
    const halves = halfSamples(vectors, second);
    const planes = i32x4.dot_i16x8_s(v128.and(halves, v128.load(ONES)), v128.load(PLANE_NUMBERS));
    return i32x4.add(i32x4.dot_i16x8_s(i16x8.shr_s(halves, 1), this.sampleSteps), i32x4.mul(planes, this.planeSteps));
  }

  /** From a block of the reference to one of the two whose mean is its prediction with `vector`. */
  @inline
  blockOffset(vector: i32, second: bool): i32 {
    return i32x4.extract_lane(this.blockOffsets(i32x4.splat(vector), second), 0);
  }

  /** λ times a smooth form of the Exp-Golomb lengths: 1 + 2·log₂(2·|difference| + 1) for each component. */
  @inline
  private vectorCosts(vectors: v128, predicted: v128): v128 {
    const odd = v128.or(i16x8.shl(i16x8.abs(i16x8.sub(vectors, predicted)), 1), v128.load(ONES));
    const product = i32x4.dot_i16x8_s(odd, i32x4.shr_u(odd, 16));
    const sixteenths = i32x4.sub(scaledLog(product), i32x4.splat(LOG_OF_ONE - 2 * 16));
    return i32x4.shr_u(i32x4.mul(sixteenths, i32x4.splat(this.lambda)), 8);
  }


  @inline
  private noteQuadrants(vectors: v128): void {
    const upperAB = zipLow32(this.sads0, this.sads1);
    const upperCD = zipHigh32(this.sads0, this.sads1);
    const lowerAB = zipLow32(this.sads2, this.sads3);
    const lowerCD = zipHigh32(this.sads2, this.sads3);
    this.noteVector(zipLow64(upperAB, lowerAB), v128.shuffle<u32>(vectors, vectors, 0, 0, 0, 0));
    this.noteVector(zipHigh64(upperAB, lowerAB), v128.shuffle<u32>(vectors, vectors, 1, 1, 1, 1));
    this.noteVector(zipLow64(upperCD, lowerCD), v128.shuffle<u32>(vectors, vectors, 2, 2, 2, 2));
    this.noteVector(zipHigh64(upperCD, lowerCD), v128.shuffle<u32>(vectors, vectors, 3, 3, 3, 3));
  }


  @inline
  private noteVector(sads: v128, vector: v128): void {
    const least = this.quadrantSads;
    this.quadrantVectors = v128.bitselect(vector, this.quadrantVectors, i32x4.lt_s(sads, least));
    this.quadrantSads = i32x4.min_s(sads, least);
  }

  /** Returns whether one of four packed vectors is the best so far. */
  tryFour(wanted: v128): bool {
    const vectors = this.clamp(wanted);
    this.tried = vectors;
    const reference = i32x4.splat(<i32>this.reference);
    let first = i32x4.add(reference, this.blockOffsets(vectors, false));
    let second = i32x4.add(reference, this.blockOffsets(vectors, true));
    let costs = this.vectorCosts(vectors, this.predicted);
    const eightRows = i32x4.splat(8 * <i32>this.stride);
    const rightMask = i32x4.splat(this.width == 16 ? -1 : 0);
    for (let y = 0; y < this.height; y += 8) {
      const sads = changetype<usize>(this) + offsetof<Search>('sads0') + 4 * y;
      sadOfFourMeans(sads, this.source + y * TILE_STRIDE, first, second, this.stride);
      costs = i32x4.add(i32x4.add(costs, v128.load(sads)), v128.and(v128.load(sads, 16), rightMask));
      first = i32x4.add(first, eightRows);
      second = i32x4.add(second, eightRows);
    }
    if (this.width + this.height == 32) this.noteQuadrants(this.tried);

    const least = i32x4.extract_lane(leastLane32(v128.or(i32x4.shl(costs, 2), v128.load(LANES))), 0);
    const vector = load<i32>(changetype<usize>(this) + 4 * (least & 3), offsetof<Search>('tried'));
    const isBetter = least >> 2 < this.bestCost;
    this.best = select(vector, this.best, isBetter);
    this.bestCost = min(least >> 2, this.bestCost);
    return isBetter;
  }

  /** Walks downhill in diamonds of `step` quarter samples. Returns whether it moved. */
  descend(step: i16, maxMoves: i32): bool {
    const diamond = i16x8.mul(v128.load(DIAMOND), i16x8.splat(step));
    let moves = 0;
    while (moves < maxMoves && this.tryFour(i16x8.add(i32x4.splat(this.best), diamond))) moves++;
    return moves > 0;
  }

  private satdOf(vector: i32): i32 {
    const first = this.reference + this.blockOffset(vector, false);
    const second = this.reference + this.blockOffset(vector, true);
    const cost = this.costOf(vector);
    if (this.width == 16) return cost + satdAveraged16(this.source, first, second, this.stride, this.height);
    return cost + satdAveraged8(this.source, first, second, this.stride, this.height);
  }

  /** Goes on downhill by SATD, which compares better between partitions and with intra. Returns the cost. */
  refine(maxMoves: i32): i32 {
    let least = this.satdOf(this.best);
    for (let moves = 0, previous = this.best; moves < maxMoves; moves++) {
      const centre = this.best;
      this.tried = this.clamp(i16x8.add(i32x4.splat(centre), v128.load(DIAMOND)));
      for (let lane = 0; lane < 4; lane++) {
        const vector = load<i32>(changetype<usize>(this) + 4 * lane, offsetof<Search>('tried'));
        if (vector == previous) continue;
        const cost = this.satdOf(vector);
        this.best = select(vector, this.best, cost < least);
        least = min(cost, least);
      }
      if (this.best == centre) break;
      previous = centre;
    }
    return least;
  }


  @inline
  private costOf(vector: i32): i32 {
    return i32x4.extract_lane(this.vectorCosts(i32x4.splat(vector), this.predicted), 0);
  }


  @inline
  costFrom(vector: i32, predicted: i32): i32 {
    return i32x4.extract_lane(this.vectorCosts(i32x4.splat(vector), i32x4.splat(predicted)), 0);
  }

  /** After a 16×16 search by SAD: how much would go if each quadrant took the best vector that was tried. */
  @inline
  splitGain(): i32 {
    return this.bestCost - this.costOf(this.best) - sumLanes32(this.quadrantSads);
  }
}
