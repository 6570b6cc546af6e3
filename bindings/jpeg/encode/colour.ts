// How a frame's values become JFIF's full-range BT.601 YCbCr.
import { CodecError } from '../../core/errors.js';
import { isGray } from '../../core/frame.js';
import { holdsRgb, type Settings, type Source } from './settings.js';

/** sample = (value − black) × gain + base, where samples have 12 bits and are centred on zero. */
export interface Levels {
  black: number;
  gain: number;
  base: number;
}

export const SAMPLE_CENTRE = 2048;

/** The weights of blue and red in luma. */
const BT601 = [0.114, 0.299] as const;
const LUMA_WEIGHTS = { bt470bg: BT601, smpte170m: BT601, bt709: [0.0722, 0.2126], 'bt2020-ncl': [0.0593, 0.2627] };
const MATRIX_ONE = 1 << 14;

/** Unless it says otherwise, YUV is limited-range, as video is. */
export function isFullRange(source: Source): boolean {
  return source.colorSpace.fullRange ?? (isGray(source.format) || holdsRgb(source));
}

export function levelsOf(source: Source, component: number): Levels {
  const { bitDepth } = source;
  const white = bitDepth > 8 ? 4095 : 255 << 4;
  const unit = 1 << (bitDepth - 8);
  const isChroma = component > 0 && !holdsRgb(source);
  const limitedSpan = (isChroma ? 224 : 219) * unit;
  const gain = white / (isFullRange(source) ? (1 << bitDepth) - 1 : limitedSpan);
  if (isChroma) return { black: 128 * unit, gain, base: 0 };
  return { black: isFullRange(source) ? 0 : 16 * unit, gain, base: -SAMPLE_CENTRE };
}

/** Weights of (B − G, R − G), or of (Cb, Cr), for luma's gain, Cb and Cr. Undefined if nothing is to change. */
export function matrixOf({ source, storesRgb }: Pick<Settings, 'source' | 'storesRgb'>): number[] | undefined {
  const { format, colorSpace } = source;
  if (isGray(format) || storesRgb) return undefined;
  const [blue, red] = BT601;
  // Luma's gain, and B − Y and R − Y before it, for one unit of each input.
  let [lumaOfFirst, lumaOfSecond, blueOfFirst, redOfSecond]: number[] = [blue, red, 1, 1];
  if (!holdsRgb(source)) {
    const name = colorSpace.matrix ?? 'smpte170m';
    if (name === 'rgb') throw new CodecError('invalid-frame', `the matrix "rgb" needs I444; this frame is ${format}`);
    if (LUMA_WEIGHTS[name] === BT601) return undefined;
    const [ownBlue, ownRed] = LUMA_WEIGHTS[name];
    const greens = (1 - blue - red) / (1 - ownBlue - ownRed);
    blueOfFirst = 2 * (1 - ownBlue);
    redOfSecond = 2 * (1 - ownRed);
    lumaOfFirst = (blue - greens * ownBlue) * blueOfFirst;
    lumaOfSecond = (red - greens * ownRed) * redOfSecond;
  }
  const cb = [blueOfFirst - lumaOfFirst, -lumaOfSecond].map((weight) => weight / (2 * (1 - blue)));
  const cr = [-lumaOfFirst, redOfSecond - lumaOfSecond].map((weight) => weight / (2 * (1 - red)));
  return [lumaOfFirst, lumaOfSecond, ...cb, ...cr].map((weight) => Math.round(weight * MATRIX_ONE));
}
