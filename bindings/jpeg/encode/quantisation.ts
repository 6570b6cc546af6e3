// The steps of a file, and how hard its coefficients are thinned.
import { CHROMINANCE_QUANTISATION, LUMINANCE_QUANTISATION, ZIGZAG } from '../standard-tables.js';
import { INFRARED_QUANTISATION } from './infrared-tables.js';
import type { Settings } from './settings.js';

export interface Quantisation {
  /** Luma's table and, for colour, chroma's, row by row. */
  steps: number[][];
  /** The squared error, in steps, that a bit is worth. At 0 every coefficient takes its nearest level. */
  price: number;
}

/** The price that gave the least error for the size, on infrared frames and photographs alike. */
export const USUAL_PRICE = 0.12;

/** Baseline JPEG stores a step in a byte. At 12 bits, a level times its step must stay within decoders' 16 bits. */
export const greatestStep = (precision: number): number => (precision === 8 ? 255 : 4095);

/** The tables that stand for quality 50. */
export function baseTables({ tables, componentCount }: Settings): (readonly number[])[] {
  const pair =
    tables === 'infrared'
      ? [INFRARED_QUANTISATION, INFRARED_QUANTISATION]
      : [LUMINANCE_QUANTISATION, CHROMINANCE_QUANTISATION];
  return pair.slice(0, componentCount === 1 ? 1 : 2);
}

/** libjpeg's scale: the percentage of the base tables that a quality stands for. */
export const percentageOf = (quality: number): number =>
  quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality;

/** libjpeg's steps for the quality, in units of `stretch` samples, and `fineness` times finer. */
export function quantisationAtQuality(settings: Settings, stretch: number, fineness: number): Quantisation {
  const percentage = (percentageOf(settings.quality ?? 100) * stretch) / fineness;
  const greatest = greatestStep(settings.precision);
  const steps = baseTables(settings).map((table) =>
    table.map((step) => clamp(Math.floor((step * percentage + 50) / 100), 1, greatest)),
  );
  const thins = percentage > 0 && (settings.trellis || fineness > 1);
  return { steps, price: thins ? USUAL_PRICE * fineness * fineness : 0 };
}

export const clamp = (value: number, least: number, greatest: number): number =>
  Math.max(least, Math.min(greatest, value));

/**
 * Quantisation as a function of one number, which scales the base tables. A file's size falls smoothly with it: the
 * steps round up one by one, highest frequency first, and the price takes over where the steps meet their limits.
 */
export class Coarseness {
  /** Below this nothing gets finer, and above `greatest` nothing is left but DC. */
  readonly least: number;
  readonly greatest: number;
  private readonly allAtOne: number;
  private readonly allAtLimit: number;

  /** The steps are `fineness` times finer than the coarseness says, and the thinning makes up for it. */
  constructor(
    private readonly base: (readonly number[])[],
    private readonly precision: number,
    private readonly fineness = 1,
  ) {
    this.allAtOne = 1 / Math.max(...base.map((table) => Math.max(...table)));
    this.allAtLimit = (fineness * greatestStep(precision)) / Math.min(...base.map((table) => Math.min(...table)));
    this.least = this.allAtOne / 16;
    this.greatest = this.allAtLimit * 32;
  }

  at(coarseness: number): Quantisation {
    const scale = coarseness / this.fineness;
    const limit = greatestStep(this.precision);
    const steps = this.base.map((table) => {
      const scaled = table.slice();
      ZIGZAG.forEach(
        (index, place) => (scaled[index] = clamp(Math.floor(table[index] * scale + place / 64), 1, limit)),
      );
      return scaled;
    });
    const excess = this.fineness * Math.min(1, scale / this.allAtOne) * Math.max(1, coarseness / this.allAtLimit);
    return { steps, price: coarseness > this.least ? USUAL_PRICE * excess * excess : 0 };
  }
}

/** The magnitude, in steps, below which a coefficient is not worth `bits` bits. */
export function deadZoneFor(price: number, bits: number): number {
  const cost = price * bits;
  return cost < 1 ? (1 + cost) / 2 : Math.sqrt(cost);
}
