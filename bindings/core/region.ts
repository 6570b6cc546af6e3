import { checkOption } from './checks.js';

/** A rectangle, in pixels, that deserves more of the bits. It may reach outside the picture. */
export interface Region {
  x: number;
  y: number;
  width: number;
  height: number;
  /** From 0 (like the background) to 1 (as much finer as the codec offers). Default 0.5. */
  strength?: number;
}

export const DEFAULT_STRENGTH = 0.5;

/** A region as a range of blocks; `right` and `bottom` are exclusive. */
export interface BlockRegion {
  left: number;
  top: number;
  right: number;
  bottom: number;
  strength: number;
}

/** Validates regions, clips them to the picture and widens them to whole blocks. Empty ones are dropped. */
export function toBlockRegions(
  regions: readonly Region[],
  width: number,
  height: number,
  blockSize: number,
): BlockRegion[] {
  if (!Array.isArray(regions)) checkOption.fail('regions', regions, 'an array');
  return regions.flatMap((region: Region, index) => {
    const field = `regions[${index}]`;
    checkOption.object(field, region, ['x', 'y', 'width', 'height', 'strength']);
    const x = checkOption.finite(`${field}.x`, region.x);
    const y = checkOption.finite(`${field}.y`, region.y);
    const right = Math.min(width, x + checkOption.number(`${field}.width`, region.width, 0, 2 ** 31));
    const bottom = Math.min(height, y + checkOption.number(`${field}.height`, region.height, 0, 2 ** 31));
    const strength = checkOption.number(`${field}.strength`, region.strength ?? DEFAULT_STRENGTH, 0, 1);
    const [left, top] = [Math.max(0, x), Math.max(0, y)];
    if (right <= left || bottom <= top) return [];
    return {
      left: Math.floor(left / blockSize),
      top: Math.floor(top / blockSize),
      right: Math.ceil(right / blockSize),
      bottom: Math.ceil(bottom / blockSize),
      strength,
    };
  });
}
