import { checkFrame } from './checks.js';

// Code points of ITU-T H.273, under their WebCodecs names.
export const PRIMARIES_CODES = { bt709: 1, bt470bg: 5, smpte170m: 6, bt2020: 9, smpte432: 12 } as const;
export const TRANSFER_CODES = { bt709: 1, smpte170m: 6, linear: 8, 'iec61966-2-1': 13, pq: 16, hlg: 18 } as const;
export const MATRIX_CODES = { rgb: 0, bt709: 1, bt470bg: 5, smpte170m: 6, 'bt2020-ncl': 9 } as const;

/** What the samples mean, as WebCodecs' `VideoColorSpaceInit`. A missing or null field is unknown. */
export interface ColorSpace {
  primaries?: keyof typeof PRIMARIES_CODES | null;
  transfer?: keyof typeof TRANSFER_CODES | null;
  matrix?: keyof typeof MATRIX_CODES | null;
  /** True for 0–255, false for 16–235. */
  fullRange?: boolean | null;
}

/** Returns a checked copy that holds only the known fields. */
export function checkColorSpace(field: string, value: ColorSpace | undefined, check = checkFrame): ColorSpace {
  if (value === undefined) return {};
  check.object(field, value, ['primaries', 'transfer', 'matrix', 'fullRange']);
  const result: Record<string, unknown> = {};
  const names = { primaries: PRIMARIES_CODES, transfer: TRANSFER_CODES, matrix: MATRIX_CODES };
  for (const key of ['primaries', 'transfer', 'matrix', 'fullRange'] as const) {
    const given = value[key];
    if (given === undefined || given === null) continue;
    const path = `${field}.${key}`;
    result[key] = key === 'fullRange' ? check.boolean(path, given) : check.choice(path, given, Object.keys(names[key]));
  }
  return result;
}

/** The shares of red and blue in luma. An unknown matrix is taken as BT.601. */
export function lumaShares(matrix: ColorSpace['matrix']): [number, number] {
  if (matrix === 'bt709') return [0.2126, 0.0722];
  return matrix === 'bt2020-ncl' ? [0.2627, 0.0593] : [0.299, 0.114];
}

/** The matrix that players assume for a stream with no tag. */
export function matrixForSize(width: number, height: number): 'bt709' | 'smpte170m' {
  return width >= 1280 || height > 576 ? 'bt709' : 'smpte170m';
}
