// From a frame's regions to the macroblocks of its target.
import { DEFAULT_STRENGTH, type Region, toBlockRegions } from '../../core/region.js';
import { MAX_RECTANGLES } from './format.js';

type Size = Pick<Region, 'width' | 'height'>;

function around(regions: readonly Region[], picture: Size): Required<Region> {
  let [x, y, right, bottom, strength] = [Infinity, Infinity, 0, 0, 0];
  for (const region of regions) {
    x = Math.min(x, Math.max(0, Math.floor(region.x)));
    y = Math.min(y, Math.max(0, Math.floor(region.y)));
    right = Math.max(right, Math.min(picture.width, Math.ceil(region.x + region.width)));
    bottom = Math.max(bottom, Math.min(picture.height, Math.ceil(region.y + region.height)));
    strength = Math.max(strength, region.strength ?? DEFAULT_STRENGTH);
  }
  return { x, y, width: right - x, height: bottom - y, strength };
}

/** Clips checked regions and widens them to whole pixels. Where there are too many, the last rectangle holds the rest. */
export function toRectangles(regions: readonly Region[], picture: Size): Required<Region>[] {
  const shown = regions.filter((region) => toBlockRegions([region], picture.width, picture.height, 1).length > 0);
  const groups = shown.slice(0, MAX_RECTANGLES).map((region) => [region]);
  if (shown.length > MAX_RECTANGLES) groups[MAX_RECTANGLES - 1] = shown.slice(MAX_RECTANGLES - 1);
  return groups.map((group) => around(group, picture));
}

/** Writes 1 for each macroblock that a rectangle touches, and 0 for the others. */
export function drawShape(map: Uint8Array, rectangles: readonly Region[], { width, height }: Size): void {
  const columns = Math.ceil(width / 16);
  map.fill(0, 0, columns * Math.ceil(height / 16));
  for (const { left, top, right, bottom } of toBlockRegions(rectangles, width, height, 16)) {
    for (let row = top; row < bottom; row++) map.fill(1, row * columns + left, row * columns + right);
  }
}
