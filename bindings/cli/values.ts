// Parsers for the values of flags. Commander puts the flag and the value before each message.
import { InvalidArgumentError } from 'commander';
import { PIXEL_FORMATS } from '../core/frame.js';
import type { TargetStrength } from '../core/region-strength.js';
import type { Area } from '../compare/plane-meter.js';
import { parseRawFormat, type RawFormat } from '../formats/raw.js';
import { lowestTerms, MAX_FRAME_RATE, MIN_FRAME_RATE, type Ratio } from '../formats/video.js';

const DECIMAL = /^(\d+\.?\d*|\.\d+)$/;
const MULTIPLIERS: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

export function refuse(allowed: string): never {
  throw new InvalidArgumentError(`It must be ${allowed}.`);
}

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
  return (text) => {
    const value = Number(text);
    return /^\d+$/.test(text) && value >= min && value <= max ? value : refuse(`a whole number ${range}`);
  };
}

export function decimal(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    return DECIMAL.test(text) && value >= min && value <= max ? value : refuse(`a number from ${min} to ${max}`);
  };
}

export function countRange(text: string): [number, number] {
  const [, low, high] = (/^(\d+) *(?:[,:-]|\.\.) *(\d+)$/.exec(text) ?? []).map(Number);
  return low <= high && high <= 65535 ? [low, high] : refuse('low,high within 0 and 65535, such as 7000,9500');
}

/** `800k`, `2.5M` or a plain number; the prefixes are powers of 1000. */
export function amount(unit: string): (text: string) => number {
  return (text) => {
    const [, digits = '', prefix = ''] = /^([\d.]+)([kmg]?)$/.exec(text.toLowerCase()) ?? [];
    const value = Math.round(Number(digits) * MULTIPLIERS[prefix]);
    return value >= 1 ? value : refuse(`a number of ${unit}, such as 50000, 800k or 2.5M`);
  };
}

export function size(text: string): { width: number; height: number } {
  const [, width, height] = (/^(\d+)[x×](\d+)$/i.exec(text) ?? []).map(Number);
  return width > 0 && height > 0 ? { width, height } : refuse('WIDTHxHEIGHT, such as 1280x720');
}

export function rawFormat(text: string): RawFormat {
  return parseRawFormat(text) ?? refuse(`one of ${PIXEL_FORMATS.join(', ')}, or a name such as yuv420p10le`);
}

function parseFrameRate(text: string): Ratio | undefined {
  const fraction = /^(\d{1,9})[/:](\d{1,9})$/.exec(text);
  if (fraction) return [Number(fraction[1]), Number(fraction[2])];
  if (!DECIMAL.test(text)) return undefined;
  // These are how people write the NTSC rates.
  if (['23.976', '23.98', '29.97', '59.94', '119.88'].includes(text)) return [Math.ceil(Number(text)) * 1000, 1001];
  return [Math.round(Number(text) * 1e4), 1e4];
}

export function frameRate(text: string): Ratio {
  const ratio = parseFrameRate(text);
  if (ratio && ratio[0] / ratio[1] >= MIN_FRAME_RATE && ratio[0] / ratio[1] <= MAX_FRAME_RATE)
    return lowestTerms(ratio);
  return refuse(`a number or fraction from ${MIN_FRAME_RATE} to ${MAX_FRAME_RATE}, such as 25, 29.97 or 30000/1001`);
}

const COORDINATE = /^-?(\d{1,9}\.?\d*|\.\d+)$/;

/** Takes a line of a file of boxes too. */
export function box(text: string): Area {
  const parts = text.trim().split(/\s*,\s*|\s+/);
  const [x, y, width, height] = parts.map(Number);
  const isBox = parts.length === 4 && parts.every((part) => COORDINATE.test(part)) && width > 0 && height > 0;
  return isBox ? { x, y, width, height } : refuse('x,y,width,height in pixels, such as 64,32,128,96');
}

/** A rectangle, `auto`, or the name of a file of boxes. */
export type RoiSource = Area | string;

export function roiSource(text: string): RoiSource {
  return /^[-\d.,\s]*$/.test(text) ? box(text) : text;
}

export function strength(text: string): TargetStrength {
  if (text === 'auto' || text === 'area') return text;
  return DECIMAL.test(text) && Number(text) <= 1 ? Number(text) : refuse('a number from 0 to 1, auto or area');
}

/** For a flag that may be given several times. */
export function repeated<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}
