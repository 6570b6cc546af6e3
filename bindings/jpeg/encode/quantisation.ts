// The steps of a file, and how hard its coefficients are thinned.
import { ZIGZAG } from '../standard-tables.js';
import type { Settings } from './settings.js';

export interface Quantisation {
  /** Luma's table and, for colour, chroma's, row by row. */
  steps: number[][];
  /** The squared error, in steps, that a bit is worth. At 0 every coefficient takes its nearest level. */
  price: number;
}

/** The price that gave the least error for the size, on infrared frames and photographs alike. */
const USUAL_PRICE = 0.12;

/** Baseline JPEG stores a step in a byte. At 12 bits, a level times its step must stay within decoders' 16 bits. */
const greatestStep = (precision: number): number => (precision === 8 ? 255 : 4095);

/** The DC of a white block at 12 bits, with the transform's error, and the most that FFmpeg's DC predictor holds. */
const WHITE_DC = 8 * 2047 + 2;
const GREATEST_DC = 16383;

/** Lowers the DC step until white does not round up past that. FFmpeg would clip it, and shift every later block. */
function withSafeDc(steps: number[], precision: number): number[] {
  while (precision > 8 && Math.round(WHITE_DC / steps[0]) * steps[0] > GREATEST_DC) steps[0]--;
  return steps;
}

/** libjpeg's scale: the percentage of the base tables that a quality stands for. */
const percentageOf = (quality: number): number => (quality < 50 ? Math.floor(5000 / quality) : 200 - 2 * quality);

/** libjpeg's steps for the quality, in units of `stretch` samples, and `fineness` times finer. */
export function quantisationAtQuality(settings: Settings, stretch: number, fineness: number): Quantisation {
  const percentage = (percentageOf(settings.quality ?? 100) * stretch) / fineness;
  const greatest = greatestStep(settings.precision);
  const steps = settings.baseTables.map((table) =>
    withSafeDc(
      table.map((step) => clamp(Math.floor((step * percentage + 50) / 100), 1, greatest)),
      settings.precision,
    ),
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
  /** Where the last step comes down to 1. */
  readonly finestSteps: number;
  private readonly allAtLimit: number;

  /** The steps are `fineness` times finer than the coarseness says, and the thinning makes up for it. */
  constructor(
    private readonly base: (readonly number[])[],
    private readonly precision: number,
    private readonly fineness = 1,
  ) {
    this.finestSteps = fineness / Math.max(...base.map((table) => Math.max(...table)));
    this.allAtLimit = (fineness * greatestStep(precision)) / Math.min(...base.map((table) => Math.min(...table)));
    this.least = this.finestSteps / (16 * fineness);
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
      return withSafeDc(scaled, this.precision);
    });
    const excess =
      this.fineness * Math.min(1, coarseness / this.finestSteps) * Math.max(1, coarseness / this.allAtLimit);
    return { steps, price: coarseness > this.least ? USUAL_PRICE * excess * excess : 0 };
  }
}

/** The magnitude, in steps, below which a coefficient is not worth `bits` bits. */
export function deadZoneFor(price: number, bits: number): number {
  const cost = price * bits;
  return cost < 1 ? (1 + cost) / 2 : Math.sqrt(cost);
}
