// Finds the finest quantisation whose file fits a number of bytes.
import { CodecError } from '../../core/errors.js';
import type { Coder } from './coder.js';
import { measurePass, writePass } from './passes.js';
import type { Coarseness, Quantisation } from './quantisation.js';
import { SizeSearch } from './search.js';

/** Shares of the budget: what the search aims at, and the least that ends it. */
const AIM = 0.99;
const ENOUGH = 0.975;
/** A first search looks at about this many blocks, in strips spread over the picture. */
const SAMPLED_BLOCKS = 640;
const LEAST_SAMPLED_STRIPS = 8;
const SAMPLED_TRIES = 8;
const ROUGH_TOLERANCE = 0.1;
const FINE_TOLERANCE = 0.02;
/** Full passes in one search. */
const TRIES = 12;
/** How far the price alone may move, as a factor, and how much the size answers to it. */
const PRICE_REACH = 32;
const PRICE_ELASTICITY = 0.25;

export function tooSmallError(maxBytes: number, least: number): CodecError {
  const message = `the size allowed is ${maxBytes} bytes; with these options this picture needs ${least}`;
  return new CodecError('invalid-option', message);
}

export class Budget {
  private best: Uint8Array<ArrayBuffer> | undefined;
  /** The estimate is exact but for stuffing and padding, which the files written so far reveal. */
  private correction = 1;

  /** `quantise` gives a strip its levels. `onBest` is called when the latest pass has made the best file so far. */
  constructor(
    private readonly coder: Coder,
    private readonly maxBytes: number,
    private readonly quantise: (strip: number) => void,
    private readonly onBest: () => void,
  ) {}

  /** Returns the file, or throws if even the coarsest is too large. */
  encode(scale: Coarseness): Uint8Array<ArrayBuffer> {
    const search = this.searchSample(scale);
    this.searchFully(search, (coarseness) => scale.at(coarseness));

    // In plain or small pictures one step can move the size by several per cent. The price then fills the gap.
    if (search.tooFine > 0 && search.coarseEnough < Infinity) {
      this.searchPrice(scale.at(search.tooFine));
      this.searchPrice(scale.at(search.coarseEnough));
    }
    if (this.best) return this.best;
    const least = this.attempt(scale.at(scale.greatest), true);
    if (this.best) return this.best;
    throw tooSmallError(this.maxBytes, least);
  }

  private get filled(): boolean {
    return this.best !== undefined && this.best.length >= this.maxBytes * ENOUGH;
  }

  /** Where the full passes should start, from a sample of the strips. */
  private searchSample(scale: Coarseness): SizeSearch {
    const { coder } = this;
    const strips = Math.max(LEAST_SAMPLED_STRIPS, SAMPLED_BLOCKS / coder.blocksPerStrip);
    const spacing = Math.floor(coder.stripCount / strips);
    let search = new SizeSearch(coder.stretch / 2, scale.least, scale.greatest);
    if (spacing < 2) return search;

    const approach = (quantise: (strip: number) => void, goal: number, tolerance: number): void => {
      for (let tries = 0; tries < SAMPLED_TRIES; tries++) {
        coder.setQuantisation(scale.at(search.setting));
        const size = measurePass(coder, quantise, spacing);
        if (!search.advance(size, goal) || Math.abs(size / goal - 1) < tolerance) break;
      }
      search = new SizeSearch(search.setting, scale.least, scale.greatest, Math.max(0.3, search.elasticity));
    };
    const goal = this.maxBytes * AIM;
    // Without the trellis a pass is cheap, and shows as well how the sample differs from the whole.
    const round = (strip: number): void => coder.stages.quantiseStrip(strip, true);
    approach(round, goal, ROUGH_TOLERANCE);
    coder.setQuantisation(scale.at(search.setting));
    const bias = measurePass(coder, round, spacing) / measurePass(coder, round);
    approach(this.quantise, goal * bias, FINE_TOLERANCE);
    return search;
  }

  private searchFully(search: SizeSearch, quantisationAt: (setting: number) => Quantisation): void {
    for (let tries = 0; tries < TRIES && !this.filled; tries++) {
      const size = this.attempt(quantisationAt(search.setting), tries > 1 || search.isAtLeast);
      if (!search.advance(size, this.maxBytes * AIM)) return;
    }
  }

  private searchPrice({ steps, price }: Quantisation): void {
    const { tables } = this.coder;
    this.searchFully(new SizeSearch(1, 1 / PRICE_REACH, PRICE_REACH, PRICE_ELASTICITY), (factor) => {
      // The trellis counts bits by the last pass's codes. Holding those still makes the size depend on the price alone.
      this.coder.setTables(tables);
      return { steps, price: price * factor };
    });
  }

  /** Returns the size. The file is written if it promises to end the search or, when `eager`, to be the best yet. */
  private attempt(quantisation: Quantisation, eager: boolean): number {
    const { coder, maxBytes } = this;
    coder.setQuantisation(quantisation);
    const estimate = measurePass(coder, this.quantise);
    const size = estimate * this.correction;
    const worthWriting = eager ? (this.best?.length ?? 0) : maxBytes * ENOUGH;
    if (size < worthWriting || size > maxBytes * (eager ? 1.01 : 1)) return Math.ceil(size);

    const file = writePass(coder);
    this.correction = file.length / estimate;
    if (file.length <= maxBytes && file.length > (this.best?.length ?? 0)) {
      this.best = file;
      this.onBest();
    }
    return file.length;
  }
}
