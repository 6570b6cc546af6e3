// Predictive motion search: the best of a few likely vectors, then diamonds of one, a half and a quarter sample.
// Every position is the mean of two blocks of the reference's four planes, so all phases cost the same to try.
import { sadAveraged16, sadAveraged8 } from '../../common/sad';
import { satdAveraged16, satdAveraged8 } from '../../common/satd';
import { packVector, vectorX, vectorY } from './motion-vectors';

/** The longest vector, in samples. */
export const MAX_MOTION = 512;
/** The widest diamond, in quarter samples. */
const WIDEST_STEP: i16 = 4;
const MAX_MOVES = 16;

/** Sixteenths of a bit for each component of a vector difference: a smooth form of the Exp-Golomb length. */
const LONGEST_DIFFERENCE = 8 * MAX_MOTION;
const BITS = memory.data(2 * (2 * LONGEST_DIFFERENCE + 1), 16);

/** Figure 8-4: for each phase, the planes (full, right, below, both) of its two samples; 4 is one further on. */
// prettier-ignore
const PHASE_PLANES = memory.data<u8>([
  0, 0,  0, 1,  1, 1,  1, 4,
  0, 2,  1, 2,  1, 3,  1, 6,
  2, 2,  2, 3,  3, 3,  3, 6,
  2, 8,  2, 9,  3, 9,  6, 9,
]);
const ONE_RIGHT = 4;
const ONE_DOWN = 8;

export function buildSearchTables(phaseOffsets: usize, stride: usize, planeBytes: usize): void {
  for (let i = 0; i < 32; i++) {
    const plane = <i32>load<u8>(PHASE_PLANES + i);
    store<usize>(
      phaseOffsets + 4 * i,
      (plane & 3) * planeBytes + (plane & ONE_RIGHT ? 1 : 0) + (plane & ONE_DOWN ? stride : 0),
    );
  }
  for (let difference = 0; difference <= LONGEST_DIFFERENCE; difference++) {
    // A float's bits are a piecewise linear logarithm.
    const log = (reinterpret<i32>(<f32>(difference + 1)) - reinterpret<i32>(<f32>1)) >> 18;
    const bits = difference == 0 ? 12 : 27 + log;
    store<u16>(BITS + 2 * (LONGEST_DIFFERENCE + difference), bits);
    store<u16>(BITS + 2 * (LONGEST_DIFFERENCE - difference), bits);
  }
}


@unmanaged
export class Search {
  /** The legal vectors, packed in lane 0. */
  least: v128;
  greatest: v128;
  stride: usize;
  phaseOffsets: usize;
  lambda: i32;

  /** The block in its tile, and the same place in the reference. */
  source: usize;
  reference: usize;
  width: i32;
  height: i32;
  /** The table of bits, shifted by the predicted vector. */
  private bitsX: usize;
  private bitsY: usize;

  best: i32;
  bestCost: i32;


  @inline
  begin(source: usize, reference: usize, width: i32, height: i32, predicted: i32): void {
    this.source = source;
    this.reference = reference;
    this.width = width;
    this.height = height;
    this.bitsX = BITS + 2 * (LONGEST_DIFFERENCE - vectorX(predicted));
    this.bitsY = BITS + 2 * (LONGEST_DIFFERENCE - vectorY(predicted));
    this.bestCost = i32.MAX_VALUE;
  }

  /** The nearest vector that is at least `margin` inside the limits. */
  @inline
  clamp(vector: i32, margin: i16): i32 {
    const least = i16x8.add(this.least, i16x8.splat(margin));
    const greatest = i16x8.sub(this.greatest, i16x8.splat(margin));
    return i32x4.extract_lane(i16x8.min_s(i16x8.max_s(i32x4.splat(vector), least), greatest), 0);
  }

  /** One of the two blocks whose mean is the prediction from `reference` moved by (x, y). */
  @inline
  block(reference: usize, x: i32, y: i32, which: i32): usize {
    const phase = this.phaseOffsets + 8 * (4 * (y & 3) + (x & 3));
    return reference + (y >> 2) * this.stride + (x >> 2) + load<usize>(phase + 4 * which);
  }

  /** In sixteenths. */
  @inline
  bits(x: i32, y: i32): i32 {
    return <i32>load<u16>(this.bitsX + 2 * x) + <i32>load<u16>(this.bitsY + 2 * y);
  }


  @inline
  private vectorCost(x: i32, y: i32): i32 {
    return (this.bits(x, y) * this.lambda) >> 8;
  }

  sadCost(x: i32, y: i32): i32 {
    const first = this.block(this.reference, x, y, 0);
    const second = this.block(this.reference, x, y, 1);
    const cost = this.vectorCost(x, y);
    const source = this.source;
    const stride = this.stride;
    const height = this.height;
    if (this.width == 16) return cost + inline.always(sadAveraged16(source, first, second, stride, height));
    return cost + inline.always(sadAveraged8(source, first, second, stride, height));
  }

  satdCost(x: i32, y: i32): i32 {
    const first = this.block(this.reference, x, y, 0);
    const second = this.block(this.reference, x, y, 1);
    const cost = this.vectorCost(x, y);
    if (this.width == 16) return cost + satdAveraged16(this.source, first, second, this.stride, this.height);
    return cost + satdAveraged8(this.source, first, second, this.stride, this.height);
  }

  /** Tries each distinct vector of a list, which it overwrites. */
  tryCandidates(list: usize, count: i32): void {
    let end = list;
    for (let i = 0; i < count; i++) {
      const vector = this.clamp(load<i32>(list + 4 * i), WIDEST_STEP);
      let isNew = true;
      for (let earlier = list; earlier < end; earlier += 4)
        isNew = <bool>((<i32>isNew) & (<i32>(load<i32>(earlier) != vector)));
      store<i32>(end, vector);
      end += (<usize>isNew) << 2;
    }
    let best = this.best;
    let bestCost = this.bestCost;
    for (; list < end; list += 4) {
      const vector = load<i32>(list);
      const cost = this.sadCost(vectorX(vector), vectorY(vector));
      best = select(vector, best, cost < bestCost);
      bestCost = min(cost, bestCost);
    }
    this.best = best;
    this.bestCost = bestCost;
  }

  /** Walks downhill in steps of `step` quarter samples. Returns whether it moved. */
  descend(step: i32, maxMoves: i32, satd: bool): bool {
    const start = this.best;
    let x = vectorX(start);
    let y = vectorY(start);
    // The low three bits of a cost say which way it lies: 0 here, 1 left, 2 up, 3 down, 4 right.
    let least = this.bestCost << 3;
    let back = 0;
    for (; maxMoves > 0; maxMoves--) {
      if (satd) {
        if (back != 1) least = min(least, (this.satdCost(x - step, y) << 3) | 1);
        if (back != 2) least = min(least, (this.satdCost(x, y - step) << 3) | 2);
        if (back != 3) least = min(least, (this.satdCost(x, y + step) << 3) | 3);
        if (back != 4) least = min(least, (this.satdCost(x + step, y) << 3) | 4);
      } else {
        if (back != 1) least = min(least, (this.sadCost(x - step, y) << 3) | 1);
        if (back != 2) least = min(least, (this.sadCost(x, y - step) << 3) | 2);
        if (back != 3) least = min(least, (this.sadCost(x, y + step) << 3) | 3);
        if (back != 4) least = min(least, (this.sadCost(x + step, y) << 3) | 4);
      }
      const way = least & 7;
      if (way == 0) break;
      const nextX = x + step * (<i32>(way == 4) - <i32>(way == 1));
      const nextY = y + step * (<i32>(way == 3) - <i32>(way == 2));
      const next = packVector(nextX, nextY);
      if (this.clamp(next, WIDEST_STEP) != next) break;
      x = nextX;
      y = nextY;
      back = 5 - way;
      least -= way;
      this.best = next;
      this.bestCost = least >> 3;
    }
    return this.best != start;
  }

  /** From the best candidate to a local minimum. */
  refine(goodEnough: i32): void {
    if (this.bestCost > goodEnough) {
      this.descend(4, MAX_MOVES, false);
      this.descend(2, 2, false);
    }
    this.descend(1, 8, false);
  }

  /** Restates the best cost with SATD, which compares better between partitions and with intra. */
  @inline
  finalCost(): i32 {
    this.bestCost = this.satdCost(vectorX(this.best), vectorY(this.best));
    return this.bestCost;
  }
}
