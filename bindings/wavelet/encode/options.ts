import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import type { CheckedFrame } from '../../core/frame.js';
import { type Region, toBlockRegions } from '../../core/region.js';
import {
  CHROMA_LOCATIONS,
  type CodedRegion,
  CODERS,
  hasTwoFields,
  MAX_BOOST,
  MAX_REGIONS,
  MAX_SIDE,
  type Picture,
  sampleCountOf,
  type WaveletCoder,
} from '../container/header.js';
import { MAX_PIXELS } from '../limits.js';

/** What stills and sequences have in common. Give at most one of `bpp`, `ratio`, `maxBytes` and `lossless`. */
export interface WaveletCodingOptions {
  /** The most bits a pixel, header included. */
  bpp?: number;
  /** The least ratio of the frame's size, at `bitDepth` bits a sample, to the coded size. Default: 10. */
  ratio?: number;
  /** The most bytes a picture, header included. */
  maxBytes?: number;
  /** Give back every sample exactly. */
  lossless?: boolean;
  /** Default: `pswtc`. */
  coder?: WaveletCoder;
  /** Says that the frames are interlaced, and which field is the earlier. */
  interlacing?: 'top-first' | 'bottom-first';
  /** Code even and odd rows apart. Default: true if `interlacing` is given. */
  fieldCoding?: boolean;
  /** Code nothing but the `regions`. */
  regionsOnly?: boolean;
  /** A pixel's width and height, in whole numbers. It is only recorded. */
  pixelAspect?: readonly [number, number];
  /** Where subsampled colour sits. It is only recorded. */
  chromaLocation?: 'left' | 'center' | 'top-left';
  /** Told of anything that is not done as asked. */
  onWarning?: (message: string) => void;
}

const RATE_KEYS = ['bpp', 'ratio', 'maxBytes', 'lossless'] as const;
export const CODING_KEYS = [
  ...RATE_KEYS,
  'coder',
  'interlacing',
  'fieldCoding',
  'regionsOnly',
  'pixelAspect',
  'chromaLocation',
  'onWarning',
];

/** The largest numerator or denominator. */
export const MAX_TERM = 2 ** 31;

const DEFAULT_RATIO = 10;
/** So that tiny pictures work with no options. */
const LEAST_DEFAULT_BYTES = 512;
/** Twice this still fits a double exactly, as the header's signed numbers need. */
const MAX_TIMESTAMP = 2 ** 52 - 1;

/** A picture to code, and the most bytes that its record may take. */
export interface Plan {
  picture: Picture;
  maxBytes: number;
}

export function checkSize(width: number, height: number): void {
  if (Math.max(width, height) <= MAX_SIDE && width * height <= MAX_PIXELS) return;
  const limits = `${MAX_SIDE} a side and ${MAX_PIXELS} pixels`;
  throw new CodecError('limit-exceeded', `the size ${width}×${height} is past the wavelet codec's limits of ${limits}`);
}

type Labels = Pick<Picture, 'pixelAspect' | 'chromaLocation'>;

function labelsOf({ pixelAspect, chromaLocation }: WaveletCodingOptions): Labels {
  if (chromaLocation !== undefined) checkOption.choice('chromaLocation', chromaLocation, CHROMA_LOCATIONS);
  if (pixelAspect !== undefined && !(Array.isArray(pixelAspect) && pixelAspect.length === 2)) {
    checkOption.fail('pixelAspect', pixelAspect, 'a pair of whole numbers');
  }
  const term = (index: number): number =>
    checkOption.integer(`pixelAspect[${index}]`, pixelAspect?.[index], 1, MAX_TERM);
  return { pixelAspect: pixelAspect && [term(0), term(1)], chromaLocation };
}

/** The checked options. */
export class Settings {
  private readonly options: WaveletCodingOptions;
  private readonly labels: Labels;
  private readonly warned = new Set<string>();

  constructor(options: WaveletCodingOptions) {
    const { bpp, ratio, maxBytes, coder, interlacing } = (this.options = { ...options });
    for (const key of ['lossless', 'fieldCoding', 'regionsOnly'] as const)
      checkOption.boolean(key, options[key] ?? false);
    if (bpp !== undefined) checkOption.number('bpp', bpp, 0.0001, 128);
    if (ratio !== undefined) checkOption.number('ratio', ratio, 1, 100_000);
    if (maxBytes !== undefined) checkOption.integer('maxBytes', maxBytes, 1, Number.MAX_SAFE_INTEGER);
    if (coder !== undefined) checkOption.choice('coder', coder, CODERS);
    if (interlacing !== undefined) checkOption.choice('interlacing', interlacing, ['top-first', 'bottom-first']);
    checkOption.callback('onWarning', options.onWarning);
    Settings.checkOneRate(options, RATE_KEYS);
    this.labels = labelsOf(options);
  }

  static checkOneRate<Options>(options: Options, keys: readonly (keyof Options & string)[]): void {
    const given = keys.filter((key) => options[key] !== undefined && options[key] !== false);
    if (given.length > 1) throw new CodecError('invalid-option', `give only one of ${given.join(' and ')}`);
  }

  plan(frame: CheckedFrame, regions: readonly Region[] | undefined): Plan {
    const { format, width, height, bitDepth, colorSpace, timestamp } = frame;
    const { coder = 'pswtc', lossless, interlacing, fieldCoding, regionsOnly } = this.options;
    checkSize(width, height);
    if (timestamp !== undefined && Math.abs(timestamp) > MAX_TIMESTAMP) {
      throw new CodecError('invalid-frame', `frame.timestamp is ${timestamp}; it must be within ±2⁵² microseconds`);
    }
    const picture: Picture = {
      ...{ format, width, height, bitDepth, colorSpace, coder, interlacing, ...this.labels },
      lossless: lossless ?? false,
      fieldCoding: (fieldCoding ?? interlacing !== undefined) && hasTwoFields(frame),
      regions: this.regionsOf(frame, regions ?? []),
      regionsOnly: regionsOnly ?? false,
      timestamp: timestamp === undefined ? undefined : Math.round(timestamp),
    };
    return { picture, maxBytes: Math.floor(this.budgetOf(frame)) };
  }

  private budgetOf(frame: CheckedFrame): number {
    const { bpp, ratio, maxBytes, lossless } = this.options;
    if (lossless) return Infinity;
    if (maxBytes !== undefined) return maxBytes;
    if (bpp !== undefined) return (bpp * frame.width * frame.height) / 8;
    const rawBytes = (sampleCountOf(frame) * frame.bitDepth) / 8;
    return ratio === undefined ? Math.max(rawBytes / DEFAULT_RATIO, LEAST_DEFAULT_BYTES) : rawBytes / ratio;
  }

  /** The strongest come last, so that they count where regions overlap. */
  private regionsOf({ width, height }: CheckedFrame, given: readonly Region[]): CodedRegion[] {
    const { lossless, regionsOnly } = this.options;
    const regions = toBlockRegions(given, width, height, 1)
      .map(({ strength, ...edges }) => ({ ...edges, boost: lossless ? 0 : Math.ceil(strength * MAX_BOOST) }))
      .sort((a, b) => a.boost - b.boost);
    if (regions.length > MAX_REGIONS) {
      throw new CodecError('limit-exceeded', `there are ${regions.length} regions; the limit is ${MAX_REGIONS}`);
    }
    if (regionsOnly) {
      // The fringe that the filters reach beyond a region matters little, so the region's own bits come well before it.
      const lift = lossless ? 0 : MAX_BOOST - (regions.at(-1)?.boost ?? 0);
      return regions.map((region) => ({ ...region, boost: region.boost + lift }));
    }
    if (lossless && regions.length > 0) this.warn('regions change nothing when the whole picture is lossless');
    return regions.filter((region) => region.boost > 0);
  }

  private warn(message: string): void {
    if (!this.warned.has(message)) this.options.onWarning?.(message);
    this.warned.add(message);
  }
}
