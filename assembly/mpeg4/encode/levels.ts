// Quantised blocks, and the H.263 quantiser that makes them (7.4.4.2).
import { ZIGZAG } from '../../common/zigzag';
import { eventBits, levelEntries, TO_LAST } from './codes';
import { IDCT_OFFSETS, quartersOf } from './transform';

export const LEVELS_BYTES: usize = 272;
const MAX_COEFFICIENT = 2047;
const RECIPROCAL_SHIFT = 20;

/** A block's levels that are not zero, in scan order. Each is an *event*: the level above 16 bits of its place. */
@unmanaged
export class Levels {
  count: i32;
  /** The squared error that they remove, less the price of their bits. */
  value: i32;


  @inline
  get events(): usize {
    return changetype<usize>(this) + 8;
  }


  @inline
  get end(): usize {
    return this.events + 4 * this.count;
  }


  @inline
  ofBlock(block: i32): Levels {
    return changetype<Levels>(changetype<usize>(this) + block * LEVELS_BYTES);
  }
}

/** `magnitude` with the sign of `coefficient`, at `place`. */
@inline
export function makeEvent(magnitude: i32, coefficient: i32, place: i32): i32 {
  const sign = coefficient >> 31;
  return (((magnitude ^ sign) - sign) << 16) | place;
}


@inline
export function zigzagCoefficient(coefficients: usize, place: i32): i32 {
  return load<i16>(coefficients + 2 * <usize>load<u8>(ZIGZAG + place));
}

/** Level L stands for `step`·L + `offset`. Both are in quarters here. */
@unmanaged
export class Quantiser {
  value: i32;
  step: i32;
  offset: i32;
  private reciprocal: i32;
  /** Decoders differ in how they saturate, so no level makes them. */
  private greatestLevel: i32;


  @inline
  set(value: i32): void {
    if (value == this.value) return;
    const offset = (value - 1) | 1;
    this.value = value;
    this.step = 8 * value;
    this.offset = 4 * offset;
    this.reciprocal = (1 << RECIPROCAL_SHIFT) / this.step + 1;
    this.greatestLevel = (MAX_COEFFICIENT - offset) / (2 * value);
  }

  /** The level, at least 1, that stands for `quarters` or less. */
  @inline
  levelBelow(quarters: i32): i32 {
    return min(max(((quarters - this.offset) * this.reciprocal) >> RECIPROCAL_SHIFT, 1), this.greatestLevel);
  }

  /** The squared error that a level removes from a coefficient. */
  @inline
  gain(level: i32, quarters: i32): i32 {
    const restored = level * this.step + this.offset;
    return restored * (2 * quarters - restored);
  }

  /** Writes the coefficients that zigzag levels stand for into a cleared block for the inverse transform. */
  @inline
  restore(block: usize, levels: Levels): void {
    const step = this.step >> 2;
    const offset = this.offset >> 2;
    for (let event = levels.events, end = levels.end; event < end; event += 4) {
      const level = <i32>load<i16>(event, 2);
      const sign = level >> 31;
      store<i16>(block + load<u8>(IDCT_OFFSETS + load<u8>(event)), level * step + ((offset ^ sign) - sign));
    }
  }
}

/**
 * Quantises the zigzag `places` from `first` on, in one pass without branches. A level is kept if it is worth about
 * its own bits, and the block ends where its value is greatest. `lambda` is the price of a bit.
 */
export function quantiseGreedily(
  levels: Levels,
  coefficients: usize,
  places: u64,
  first: i32,
  quantiser: Quantiser,
  codes: usize,
  lambda: i32,
): void {
  // A smaller level takes fewer bits, so only the top quarter of a step rounds up.
  const rounding = quantiser.step >> 2;
  let event = levels.events;
  let bestEnd = event;
  let value = 0;
  let bestValue = 0;
  for (; places; places &= places - 1) {
    const place = <i32>ctz(places);
    const coefficient = zigzagCoefficient(coefficients, place);
    const quarters = quartersOf(coefficient);
    const level = quantiser.levelBelow(quarters + rounding);
    const gain = quantiser.gain(level, quarters);
    const entries = levelEntries(codes, level);
    const net = gain - lambda * eventBits(entries, place - first);
    const valueAsLast = value + gain - lambda * eventBits(entries + TO_LAST, place - first);
    store<i32>(event, makeEvent(level, coefficient, place));

    // Dropping a level lengthens the next one's run, which costs about a bit.
    const kept = (-lambda - net) >> 31;
    const ends = ((bestValue - valueAsLast) >> 31) & kept;
    event += kept & 4;
    value += kept & net;
    first += kept & (place + 1 - first);
    bestEnd += ends & (event - bestEnd);
    bestValue += ends & (valueAsLast - bestValue);
  }
  levels.count = (<i32>(bestEnd - levels.events)) >> 2;
  levels.value = bestValue;
}

/** The bits of a block's events. */
export function countBits(levels: Levels, first: i32, codes: usize): i32 {
  let bits = 0;
  for (let event = levels.events, end = levels.end; event < end; event += 4) {
    const place = <i32>load<u8>(event);
    const entries = levelEntries(codes, abs(<i32>load<i16>(event, 2)));
    bits += eventBits(entries + (event + 4 == end ? TO_LAST : 0), place - first);
    first = place + 1;
  }
  return bits;
}
