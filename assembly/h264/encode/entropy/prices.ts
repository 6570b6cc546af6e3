// What each bin of CABAC costs. Analysis runs ahead of the entropy stage and on other threads, so it cannot look at
// the live contexts. It uses their mean over the rows of the last frames of the same kind.
import { TILE_BYTES } from '../../../common/tile';
import { Category, sizeOf } from '../../cabac-contexts';
import { CONTEXTS, FIRST_8X8_CONTEXT, FIRST_FIELD_CONTEXT } from '../../cabac-tables';
import {
  codedContexts,
  firstIndexOf,
  lastContexts,
  lastSteps,
  significanceContexts,
  significanceSteps,
} from './cabac-residual';

/** The unit of prices. */
export const BIT = 64;

/** I frames, P frames, B frames that are references, and those that are not. */
export const PRICE_KINDS = 4;

const CERTAIN = 4096;
/** For each state, the chance of a one. */
const CHANCES = memory.data(2 * 128);
/** The price of an event, for every eighth chance. */
const PRICE_OF_CHANCE = memory.data(2 * (CERTAIN / 8 + 1));

// Offsets of the tables, which follow the fields.
const BINS: usize = 16;
const PLACES: usize = BINS + 4 * CONTEXTS;
const MEANS: usize = PLACES + 4 * 64 * 6;
const SUMS: usize = MEANS + 2 * CONTEXTS;
export const PRICES_BYTES: usize = SUMS + 4 * CONTEXTS;

export function buildPriceTables(): void {
  for (let state = 0; state < 128; state++) {
    // The chance of the less probable symbol falls from 0.5 to 0.01875 in 63 equal ratios.
    const rare = <i32>nearest(0.5 * CERTAIN * Math.pow(0.0375, <f64>(state >> 1) / 63));
    store<u16>(CHANCES + 2 * state, state & 1 ? CERTAIN - rare : rare);
  }
  for (let i = 1; i <= CERTAIN / 8; i++)
    store<u16>(PRICE_OF_CHANCE + 2 * i, <i32>nearest(BIT * Math.log2(<f64>CERTAIN / (8 * i))));
}


@unmanaged
export class Prices {
  private hasMeans: bool;
  private samples: i32;


  @inline
  of(context: i32, bin: i32): i32 {
    return load<u16>(changetype<usize>(this) + 4 * context + 2 * bin, BINS);
  }

  /** What a block's last level costs at `index`: its sign, its flags and the zeros before it, and that the block is coded. */
  @inline
  asLast(category: Category, index: i32): i32 {
    return load<i16>(changetype<usize>(this) + 4 * (64 * category + index), PLACES);
  }

  /** What an earlier level's sign and flags cost more than the zero that it replaces. */
  @inline
  asInner(category: Category, index: i32): i32 {
    return load<i16>(changetype<usize>(this) + 4 * (64 * category + index), PLACES + 2);
  }

  /** What `asLast` counts for the block being coded. Its true context is not known while levels are chosen. */
  @inline
  codedBlock(category: Category): i32 {
    return category == Category.Luma8x8
      ? 0
      : this.of(codedContexts(category) + 1, 1) - this.of(codedContexts(category) + 1, 0);
  }

  /** Adds the states at the end of a row. */
  sample(states: usize): void {
    for (let context = 0; context < CONTEXTS; context++) {
      if (context == FIRST_FIELD_CONTEXT) context = FIRST_8X8_CONTEXT;
      const sum = changetype<usize>(this) + SUMS + 4 * context;
      store<u32>(sum, load<u32>(sum) + load<u16>(CHANCES + 2 * <usize>load<u8>(states + context)));
    }
    this.samples++;
  }

  /** Sets the prices for a frame that starts with `states`, from the samples since the last call. */
  update(states: usize): void {
    if (!this.hasMeans) this.sample(states);
    if (this.samples == 0) return;
    const base = changetype<usize>(this);
    const perSample: f32 = 1 / <f32>this.samples;
    for (let context = 0; context < CONTEXTS; context++) {
      const sampled = <i32>(<f32>load<i32>(base + 4 * context, SUMS) * perSample);
      const mean = this.hasMeans ? (sampled + load<u16>(base + 2 * context, MEANS)) >> 1 : sampled;
      store<u32>(base + 4 * context, 0, SUMS);
      store<u16>(base + 2 * context, mean, MEANS);
      store<u16>(base + 4 * context, load<u16>(PRICE_OF_CHANCE + 2 * ((CERTAIN - mean + 4) >> 3)), BINS);
      store<u16>(base + 4 * context, load<u16>(PRICE_OF_CHANCE + 2 * ((mean + 4) >> 3)), BINS + 2);
    }
    this.hasMeans = true;
    this.samples = 0;
    for (let category = Category.LumaDc; category <= Category.Luma8x8; category++) this.pricePlaces(category);
  }

  private pricePlaces(category: Category): void {
    let place = changetype<usize>(this) + PLACES + 4 * (64 * category + firstIndexOf(category));
    let before = BIT + this.codedBlock(category);
    for (let index = 0; index < sizeOf(category) - 1; index++, place += 4) {
      const significant = significanceContexts(category) + load<u8>(significanceSteps(category) + index);
      const last = lastContexts(category) + load<u8>(lastSteps(category) + index);
      store<i16>(place, before + this.of(significant, 1) + this.of(last, 1));
      store<i16>(place, BIT + this.of(significant, 1) + this.of(last, 0) - this.of(significant, 0), 2);
      before += this.of(significant, 0);
    }
    store<i16>(place, before);
  }
}

/** Takes the place of `CabacWriter`, and adds up prices. */
@unmanaged
export class Pricer {
  total: i32;
  private prices: Prices;


  @inline
  begin(prices: Prices): void {
    this.prices = prices;
    this.total = 0;
  }


  @inline
  put(context: i32, bin: i32): void {
    this.total += this.prices.of(context, bin);
  }


  @inline
  putInline(context: i32, bin: i32): void {
    this.put(context, bin);
  }


  @inline
  bypass(_value: u32, length: u32): void {
    this.total += BIT * length;
  }


  @inline
  goOn(): void {}


  @inline
  pcm(_tile: usize): void {
    this.total += BIT * 8 * <i32>TILE_BYTES;
  }

  /** The signs are left out here, because the levels bring them. */
  @inline
  significance(category: Category, mask: u64): void {
    const last = 63 - <i32>clz(mask);
    let total = this.prices.asLast(category, last) - this.prices.codedBlock(category) - BIT * <i32>popcnt(mask);
    for (mask ^= (<u64>1) << last; mask; mask &= mask - 1) total += this.prices.asInner(category, <i32>ctz(mask));
    this.total += total;
  }
}
