// Motion search, four vectors at a time and without branches. Every half-sample position is tried as the mean of two
// blocks: of the reference or, on the diagonals, of a plane of its horizontal means.
import { packVector } from '../../common/motion-vector';
import { sadOfFourMeans } from '../../common/sad';
import { floorAverage8, leastLane32 } from '../../common/simd';
import { bytes1 } from '../../common/splats';
import { TILE_STRIDE } from '../../common/tile';
import { vectorCode, lengthOf } from './codes';

export const HALF_DIAMOND = memory.data<i16>([-1, 0, 1, 0, 0, -1, 0, 1], 16);
export const HALF_CORNERS = memory.data<i16>([-1, -1, 1, -1, -1, 1, 1, 1], 16);
export const DIAMOND = memory.data<i16>([-2, 0, 2, 0, 0, -2, 0, 2], 16);
export const WIDE_CORNERS = memory.data<i16>([-4, -4, 4, -4, -4, 4, 4, 4], 16);
export const WIDE_DIAMOND = memory.data<i16>([-8, 0, 8, 0, 0, -8, 0, 8], 16);
const LANE_NUMBERS = memory.data<i32>([0, 1, 2, 3], 16);
const LONGEST_PRICED = memory.data<i16>([15, 15, 15, 15, 15, 15, 15, 15], 16);
/** Makes a swizzle clear the upper byte of each word. */
const UPPER_BYTES = memory.data<u16>([0xff00, 0xff00, 0xff00, 0xff00, 0xff00, 0xff00, 0xff00, 0xff00], 16);

/** A probe is four vectors, then their SADs in each of the four 8×8 blocks. */
const PROBE_BYTES: usize = 80;
const PROBES_KEPT = 16;
export const SEARCH_BYTES: usize = offsetof<Search>() + 16 + (PROBES_KEPT + 1) * PROBE_BYTES;

/** Writes the mean of each sample and the next, rounded down because the search's second mean rounds up. */
export function averageAcross(to: usize, from: usize, count: usize): void {
  const ones = bytes1();
  for (const end = from + count; from < end; from += 16, to += 16) {
    v128.store(to, floorAverage8(v128.load(from), v128.load(from, 1), ones));
  }
}


@unmanaged
export class Search {
  /** The legal vectors, in every lane. */
  least: v128;
  greatest: v128;
  private predicted: v128;
  /** The bits of a component that differs by 0 to 15 from its predictor. */
  private lengths: v128;
  private lambda: v128;
  private sampleSteps: v128;
  private toMeans: v128;
  private stride: usize;

  private source: usize;
  private reference: usize;
  private probeCount: i32;
  /** The 8×8 block being searched, or −1 for the whole macroblock. */
  private block: i32;

  best: i32;
  bestCost: i32;

  beginFrame(stride: usize, toMeans: usize, rangeShift: i32): void {
    this.stride = stride;
    this.sampleSteps = i32x4.splat(packVector(1, <i32>stride));
    this.toMeans = i32x4.splat(<i32>toMeans);
    for (let difference = 0; difference < 16; difference++) {
      const length = lengthOf(vectorCode(difference, rangeShift));
      store<u8>(changetype<usize>(this) + difference, length, offsetof<Search>('lengths'));
    }
  }

  /** `lambda` is the SAD that a bit is worth, in sixteenths. */
  @inline
  beginWhole(source: usize, reference: usize, predicted: i32, lambda: i32): void {
    this.source = source;
    this.reference = reference;
    this.predicted = i32x4.splat(predicted);
    this.lambda = i16x8.splat(<i16>lambda);
    this.bestCost = i32.MAX_VALUE;
    this.probeCount = 0;
    this.block = -1;
  }

  /** Turns to one 8×8 block, and finds its best among the vectors already tried for the whole. */
  beginBlock(block: i32, predicted: i32): void {
    this.block = block;
    this.predicted = i32x4.splat(predicted);
    let least = i32x4.splat(i32.MAX_VALUE);
    let numbers = v128.load(LANE_NUMBERS);
    const next = i32x4.splat(4);
    for (let probe = this.probe(0), end = this.probe(min(this.probeCount, PROBES_KEPT)); probe < end;) {
      const costs = i32x4.add(v128.load(probe + 16 * block, 16), this.vectorCosts(v128.load(probe)));
      least = i32x4.min_s(least, v128.or(i32x4.shl(costs, 6), numbers));
      numbers = i32x4.add(numbers, next);
      probe += PROBE_BYTES;
    }
    const winner = i32x4.extract_lane(leastLane32(least), 0);
    this.best = load<i32>(this.probe((winner & 63) >> 2) + 4 * (winner & 3));
    this.bestCost = winner >> 6;
  }


  @inline
  private probe(index: i32): usize {
    return changetype<usize>(this) + ((offsetof<Search>() + 15) & ~15) + index * PROBE_BYTES;
  }


  @inline
  vectorCosts(vectors: v128): v128 {
    const differences = i16x8.min_s(i16x8.abs(i16x8.sub(vectors, this.predicted)), v128.load(LONGEST_PRICED));
    const bits = i8x16.swizzle(this.lengths, v128.or(differences, v128.load(UPPER_BYTES)));
    return i32x4.shr_u(i32x4.dot_i16x8_s(bits, this.lambda), 4);
  }

  /** Returns whether one of four vectors is the best so far. */
  tryFour(wanted: v128): bool {
    const block = this.block;
    const stride = this.stride;
    const vectors = i16x8.min_s(i16x8.max_s(wanted, this.least), this.greatest);
    // A block's probes go to a spare place, so that those of the whole stay for the next block.
    const probe = this.probe(block < 0 ? this.probeCount++ & (PROBES_KEPT - 1) : PROBES_KEPT);
    v128.store(probe, vectors);

    const halfX = i32x4.shr_s(i32x4.shl(vectors, 31), 31);
    const halfY = i32x4.shr_s(i32x4.shl(vectors, 15), 31);
    const offsets = i32x4.dot_i16x8_s(i16x8.shr_s(vectors, 1), this.sampleSteps);
    const toSecond = v128.bitselect(i32x4.splat(<i32>stride), i32x4.shr_u(halfX, 31), halfY);
    const left = block < 0 ? 0 : 8 * (block & 1);
    let top = block < 0 ? 0 : 4 * (block & 2);
    const origins = i32x4.add(offsets, v128.and(v128.and(halfX, halfY), this.toMeans));
    let sads = probe + 16;
    do {
      const first = i32x4.add(origins, i32x4.splat(<i32>(this.reference + top * stride + left)));
      sadOfFourMeans(sads, this.source + top * TILE_STRIDE + left, first, i32x4.add(first, toSecond), stride);
      sads += 32;
      top += 8;
    } while (block < 0 && top < 16);

    let costs = i32x4.add(this.vectorCosts(v128.load(probe)), v128.load(probe, 16));
    if (block < 0) {
      costs = i32x4.add(i32x4.add(costs, v128.load(probe, 32)), i32x4.add(v128.load(probe, 48), v128.load(probe, 64)));
    }
    const winner = i32x4.extract_lane(leastLane32(v128.or(i32x4.shl(costs, 2), v128.load(LANE_NUMBERS))), 0);
    const isBetter = winner >> 2 < this.bestCost;
    this.best = select(load<i32>(probe + 4 * (winner & 3)), this.best, isBetter);
    this.bestCost = min(winner >> 2, this.bestCost);
    return isBetter;
  }


  @inline
  tryAround(pattern: usize): bool {
    return this.tryFour(i16x8.add(i32x4.splat(this.best), v128.load(pattern)));
  }

  /** Walks downhill. Returns whether it moved. */
  @inline
  descend(pattern: usize, mostMoves: i32): bool {
    let moves = 0;
    while (moves < mostMoves && this.tryAround(pattern)) moves++;
    return moves > 0;
  }
}
