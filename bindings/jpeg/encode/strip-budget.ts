// Keeps a frame within its bytes while its strips leave one by one.
//
// The steps go out in the header, before the frame has been seen: they come from the frame before, or from the first
// strip of the first frame. From then on only the price of a bit can follow the picture. Each strip is first coded at
// the price that suits the steps. That size, its *demand*, and the demand expected of the rest decide its share.
import { tooSmallError } from './budget.js';
import type { Coder } from './coder.js';
import { TRAILER } from './headers.js';
import { codedBits } from './huffman-tables.js';
import { clamp, Coarseness } from './quantisation.js';
import { SizeSearch } from './search.js';

/** Prices, as multiples of the one that suits the steps: from nearly plain rounding to nothing but DC. */
const LEAST_FACTOR = 1 / 16;
const GREATEST_FACTOR = 2 ** 24;
const PRICE_ELASTICITY = 0.25;
const TRIES = 6;
/** A strip may miss its share by this much of the share, or of what is left for each later strip. */
const SLACK = 0.05;
/** The demand to aim the steps at, against the budget: fine steps can be thinned, but coarse ones leave it unspent. */
const OVERSUBSCRIPTION = 1.05;
/** How much of the expected demands comes from the last frame, and the share of a frame that outweighs them. */
const LEARNING_RATE = 0.6;
const EVIDENCE = 0.2;
/** A byte of padding and a marker, or the bits that wait for the next strip, with stuffing. */
const BOUNDARY_BYTES = 4;
const ANY_DC_DIFFERENCE = 65535;
const DC_ONLY_BLOCK_BYTES = 1.25;

export class StripBudget {
  /** For the next frame, in the frame's values rather than in stretched samples. */
  private coarseness: number | undefined;
  private suitedPrice = 0;
  private headerBytes = 0;
  private left = 0;
  /** Each strip's share of a frame's demand, from the frames before. They add up to 1. */
  private readonly expected: number[];
  private readonly demands: number[] = [];
  private demandSoFar = 0;
  private expectedSoFar = 0;
  /** What is held back for each later strip: always enough to leave it blank, and if possible enough for its DC. */
  private readonly blankStripBytes: number;
  private readonly leastStripBytes: number;
  private lastExcess = 1;

  constructor(
    private readonly coder: Coder,
    private readonly maxBytes: number,
  ) {
    const { stripCount, mcusPerStrip, blocksPerStrip, settings } = coder;
    this.expected = new Array<number>(stripCount).fill(1 / stripCount);
    const onlySymbolZero = Array.from({ length: 256 }, (_, symbol) => Number(symbol === 0));
    const blockBits = coder.tables.map(([dc, ac]) => codedBits(dc, onlySymbolZero) + codedBits(ac, onlySymbolZero));
    const restarts = settings.restartInterval && Math.ceil(mcusPerStrip / settings.restartInterval);
    this.blankStripBytes = Math.ceil((blocksPerStrip * Math.max(...blockBits)) / 8) + (restarts + 1) * BOUNDARY_BYTES;
    this.leastStripBytes = Math.min(blocksPerStrip * DC_ONLY_BLOCK_BYTES, (0.8 * maxBytes) / stripCount);

    const scale = new Coarseness(settings.baseTables, settings.precision);
    coder.setQuantisation(scale.at(scale.greatest));
    const least = coder.headers().length + this.blankBytes(stripCount);
    if (least > maxBytes) throw tooSmallError(maxBytes, least);
  }

  /** The most that a frame's last strips take if they are left blank. */
  private blankBytes(strips: number): number {
    return strips > 0 ? strips * this.blankStripBytes + TRAILER.length : 0;
  }

  /** Chooses the steps of a frame whose first strip is transformed. */
  startFrame(fineness: number): void {
    const { coder } = this;
    const scale = new Coarseness(coder.settings.baseTables, coder.settings.precision, fineness);
    const wanted = this.coarseness === undefined ? this.guess(scale) : this.coarseness * coder.stretch;
    const coarseness = clamp(wanted, scale.finestSteps, scale.greatest);
    const quantisation = scale.at(coarseness);
    coder.setQuantisation(quantisation);
    this.coarseness = coarseness / coder.stretch;
    this.suitedPrice = quantisation.price;
    this.headerBytes = coder.headers().length;
    this.left = this.maxBytes - this.headerBytes;
    this.demandSoFar = this.expectedSoFar = 0;
  }

  /** The coarseness that would do if every strip were like the first. */
  private guess(scale: Coarseness): number {
    const { coder } = this;
    const search = new SizeSearch(coder.stretch / 2, scale.finestSteps, scale.greatest);
    coder.mark();
    for (let tries = 0; tries < TRIES; tries++) {
      const quantisation = scale.at(search.setting);
      coder.setQuantisation(quantisation);
      this.headerBytes = coder.headers().length;
      const size = this.attempt(0, quantisation.price);
      if (!search.advance(size, (this.maxBytes - this.headerBytes) / coder.stripCount)) break;
    }
    coder.rollBack();
    return search.setting;
  }

  /** Writes the strip in place of any earlier attempt, and returns its size without the headers. */
  private attempt(strip: number, price: number, dcTolerance?: number): number {
    const { coder } = this;
    coder.rollBack();
    coder.setPrice(price);
    coder.quantise(strip);
    if (dcTolerance !== undefined) coder.stages.flattenStrip(strip, dcTolerance);
    coder.write(strip);
    return coder.bytesSinceMark - (strip === 0 ? this.headerBytes : 0);
  }

  /** Records a strip's demand, and returns the bytes it should take. */
  private shareOf(strip: number, demand: number): number {
    this.demands[strip] = demand;
    this.demandSoFar += demand;
    this.expectedSoFar += this.expected[strip];
    const wholeDemand = (this.demandSoFar + EVIDENCE * this.maxBytes) / (this.expectedSoFar + EVIDENCE);
    return (this.left * demand) / (demand + wholeDemand * Math.max(0, 1 - this.expectedSoFar));
  }

  /** Quantises and writes a transformed strip. */
  write(strip: number): void {
    const { coder, suitedPrice } = this;
    const later = coder.stripCount - 1 - strip;
    const spare = this.left - Math.max(this.blankBytes(later), later * this.leastStripBytes);
    coder.mark();
    let size = this.attempt(strip, suitedPrice);
    const share = Math.max(1, Math.min(this.shareOf(strip, Math.max(1, size)), spare * (1 - SLACK)));
    const slack = SLACK * Math.max(share, (this.left - share) / 4);

    const search = new SizeSearch(1, LEAST_FACTOR, GREATEST_FACTOR, PRICE_ELASTICITY);
    for (let tries = 0; tries < TRIES && (size > spare || Math.abs(size - share) > slack); tries++) {
      if (!search.advance(Math.max(1, size), share)) break;
      size = this.attempt(strip, suitedPrice * search.setting);
    }
    for (let factor = search.setting; size > spare && factor < GREATEST_FACTOR;) {
      factor *= 4;
      size = this.attempt(strip, suitedPrice * factor);
    }
    const ranOut = size > spare;
    for (let tolerance = 0; size > spare && tolerance <= ANY_DC_DIFFERENCE; tolerance = tolerance * 2 + 1) {
      size = this.attempt(strip, suitedPrice, tolerance);
    }
    this.left -= size;
    if (later === 0) this.learn();
    if (ranOut) coder.settings.warn('the size allowed ran out, and some rows lost all their detail');
  }

  private learn(): void {
    const excess = this.demandSoFar / ((this.maxBytes - this.headerBytes) * OVERSUBSCRIPTION);
    // Where noise sets the size, the size answers so strongly that a full correction would swing back and forth.
    const overshot = (excess - 1) * (this.lastExcess - 1) < 0;
    this.coarseness = (this.coarseness ?? 1) * (overshot ? Math.sqrt(excess) : excess);
    this.lastExcess = excess;
    this.demands.forEach((demand, strip) => {
      this.expected[strip] += LEARNING_RATE * (demand / this.demandSoFar - this.expected[strip]);
    });
  }
}
