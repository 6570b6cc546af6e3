// Regions get their bits from steps that are finer everywhere, while the blocks outside them are thinned.
import { type BlockRegion, type Region, toBlockRegions } from '../../core/region.js';
import type { Settings } from './settings.js';

/** How many times finer the steps are for a region of strength 1. */
const GREATEST_FINENESS = 4;

/** Checks regions and widens them to whole MCUs. */
export function toMcuRegions(
  regions: readonly Region[] | undefined,
  { source, shiftX, shiftY }: Settings,
): BlockRegion[] {
  return toBlockRegions(regions ?? [], source.width, source.height, 8)
    .filter(({ strength }) => strength > 0)
    .map(({ left, top, right, bottom, strength }) => ({
      left: left >> shiftX,
      top: top >> shiftY,
      right: (right + shiftX) >> shiftX,
      bottom: (bottom + shiftY) >> shiftY,
      strength,
    }));
}

export function finenessFor(regions: readonly BlockRegion[]): number {
  return 1 + (GREATEST_FINENESS - 1) * regions.reduce((most, { strength }) => Math.max(most, strength), 0);
}
