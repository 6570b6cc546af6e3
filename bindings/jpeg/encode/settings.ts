// Checks the options against the frame, and fills in the defaults.
import { checkOption } from '../../core/checks.js';
import type { ColorSpace } from '../../core/color-space.js';
import { CodecError } from '../../core/errors.js';
import { type FrameShape, isGray, isRgb, type PixelFormat } from '../../core/frame.js';
import { CHROMINANCE_QUANTISATION, LUMINANCE_QUANTISATION } from '../standard-tables.js';
import { INFRARED_QUANTISATION } from './infrared-tables.js';
import type { CountsRange, JpegEncodeOptions, JpegSubsampling } from './options.js';

/** The format's own limit is 65535, but libjpeg refuses more than this. */
const MAX_SIDE = 65500;
const DEFAULT_QUALITY = 80;
const BASE_TABLES = {
  standard: [LUMINANCE_QUANTISATION, CHROMINANCE_QUANTISATION],
  infrared: [INFRARED_QUANTISATION, INFRARED_QUANTISATION],
};

// prettier-ignore
export const CODING_KEYS: readonly string[] = [
  'quality', 'ratio', 'maxBytes', 'subsampling', 'tables', 'huffman', 'trellis', 'restartInterval', 'range', 'regions',
  'onWarning', 'module',
];

/** log2 of the horizontal and vertical subsampling. */
export const CHROMA_SHIFTS = { '4:2:0': [1, 1], '4:2:2': [1, 0], '4:4:4': [0, 0] } as const;

export interface Source extends Required<FrameShape> {
  colorSpace: ColorSpace;
}

export interface Settings {
  source: Source;
  componentCount: 1 | 3;
  shiftX: number;
  shiftY: number;
  precision: 8 | 12;
  /** Whether the components are red, green and blue rather than YCbCr. */
  storesRgb: boolean;
  restartInterval: number;
  /** Undefined where a size or an error bound alone decides the steps. */
  quality: number | undefined;
  maxBytes: number | undefined;
  maxError: number | undefined;
  tables: 'standard' | 'infrared';
  /** The steps of quality 50, for luma and, if there is any, chroma. */
  baseTables: (readonly number[])[];
  huffman: 'standard' | 'infrared' | 'optimal';
  trellis: boolean;
  protectTargets: boolean;
  range: CountsRange | undefined;
  warn(message: string): void;
}

export function subsamplingOf(format: PixelFormat): JpegSubsampling {
  if (format === 'I420' || format === 'NV12') return '4:2:0';
  return format === 'I422' ? '4:2:2' : '4:4:4';
}

export function holdsRgb({ format, colorSpace }: Source): boolean {
  return isRgb(format) || (format === 'I444' && colorSpace.matrix === 'rgb');
}

export function checkRange(range: CountsRange | undefined, format: PixelFormat): CountsRange | undefined {
  if (range === undefined) return undefined;
  if (format !== 'GRAY16') throw new CodecError('invalid-option', `range is for GRAY16 frames; this one is ${format}`);
  if (!Array.isArray(range) || range.length !== 2) checkOption.fail('range', range, 'two counts, [low, high]');
  const low = checkOption.integer('range[0]', range[0], 0, 65535);
  return [low, checkOption.integer('range[1]', range[1], low, 65535)];
}

/** Bits of the frame that a ratio is counted against. Alpha, which is dropped, is not among them. */
function rawBits({ format, width, height, bitDepth }: Source): number {
  const [shiftX, shiftY] = CHROMA_SHIFTS[subsamplingOf(format)];
  const chroma = isGray(format) ? 0 : 2 * ((width + shiftX) >> shiftX) * ((height + shiftY) >> shiftY);
  return (width * height + chroma) * bitDepth;
}

function resolveSize(source: Source, options: JpegEncodeOptions): number | undefined {
  const given = (['quality', 'ratio', 'maxBytes'] as const).filter((key) => options[key] !== undefined);
  if (given.length > 1) throw new CodecError('invalid-option', `${given.join(' and ')} are both given; choose one`);
  if (options.ratio !== undefined) {
    return Math.floor(rawBits(source) / 8 / checkOption.number('ratio', options.ratio, 1, 10000));
  }
  if (options.maxBytes === undefined) return undefined;
  return checkOption.integer('maxBytes', options.maxBytes, 1, Number.MAX_SAFE_INTEGER);
}

/** The value if it is given and passes `check`. */
function optional<Value>(value: Value | undefined, check: (value: Value) => Value): Value | undefined {
  return value === undefined ? undefined : check(value);
}

export function resolveSettings(source: Source, options: JpegEncodeOptions, inStrips: boolean): Settings {
  const { format, width, height } = source;
  if (width > MAX_SIDE || height > MAX_SIDE) {
    throw new CodecError('limit-exceeded', `the size ${width}×${height} is past JPEG's limit of ${MAX_SIDE} a side`);
  }
  const maxBytes = resolveSize(source, options);
  const maxError = optional(options.maxError, (value) => checkOption.integer('maxError', value, 0, 65535));
  const quality = optional(options.quality, (value) => checkOption.integer('quality', value, 1, 100));
  const protectTargets = checkOption.boolean('protectTargets', options.protectTargets ?? false);
  const precision = source.bitDepth > 8 ? 12 : 8;

  const usualSubsampling = holdsRgb(source) && maxError === undefined ? '4:2:0' : subsamplingOf(format);
  const subsampling = options.subsampling ?? usualSubsampling;
  checkOption.choice('subsampling', subsampling, Object.keys(CHROMA_SHIFTS));
  const [shiftX, shiftY] = CHROMA_SHIFTS[isGray(format) ? '4:4:4' : subsampling];

  const usualTables = format === 'GRAY16' || protectTargets ? 'infrared' : 'standard';
  const tables = checkOption.choice('tables', options.tables ?? usualTables, ['standard', 'infrared'] as const);
  const spendsCarefully = maxBytes !== undefined || protectTargets || options.regions !== undefined;
  const optimise = !inStrips && (spendsCarefully || maxError !== undefined || precision === 12);
  const huffmanChoices = ['standard', 'infrared', ...(inStrips ? [] : (['optimal'] as const))] as const;

  const { restartInterval = 0, onWarning } = options;
  if (onWarning !== undefined && typeof onWarning !== 'function')
    checkOption.fail('onWarning', onWarning, 'a function');
  const warned = new Set<string>();

  return {
    source,
    componentCount: isGray(format) ? 1 : 3,
    shiftX,
    shiftY,
    precision,
    storesRgb: maxError !== undefined && holdsRgb(source),
    restartInterval:
      restartInterval === 'strip'
        ? Math.ceil(width / (8 << shiftX))
        : checkOption.integer('restartInterval', restartInterval, 0, 65535),
    quality: quality ?? (maxBytes === undefined && maxError === undefined ? DEFAULT_QUALITY : undefined),
    maxBytes,
    maxError,
    tables,
    baseTables: BASE_TABLES[tables].slice(0, isGray(format) ? 1 : 2),
    huffman: checkOption.choice('huffman', options.huffman ?? (optimise ? 'optimal' : tables), huffmanChoices),
    trellis: checkOption.boolean('trellis', options.trellis ?? spendsCarefully),
    protectTargets,
    range: checkRange(options.range, format),
    warn(message) {
      if (!warned.has(message)) onWarning?.(message);
      warned.add(message);
    },
  };
}
