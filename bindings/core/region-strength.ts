// Strengths that follow from how much of the picture the targets cover.
import { checkOption } from './checks.js';
import { type Region, toBlockRegions } from './region.js';

export type TargetStrength = number | 'auto' | 'area';

/** 8^0.015: a hundredth of strength divides the step by 8^0.01, and bits go as the step to the power −1.5. */
const GAIN_PER_HUNDREDTH = 1.0316831793013588;
/** What `auto` gives a small target, unless the codec says otherwise. */
const SMALL_TARGET_STRENGTH = 0.7;
/** It gives less where the targets would take more than this share of the bits, which costs the rest about 0.5 dB. */
const MOST_AUTO_SHARE = 1 / 7;
/** Large targets still get this much more than `area` gives. */
const LEAST_AUTO_LEAD = 0.2;

export function checkTargetStrength(field: string, strength: TargetStrength | undefined): void {
  if (strength === undefined || strength === 'auto' || strength === 'area') return;
  if (typeof strength !== 'number' || !(strength >= 0 && strength <= 1)) {
    checkOption.fail(field, strength, 'a number from 0 to 1, auto or area');
  }
}

/** The share of the picture's macroblocks that the regions touch. */
function coverage(regions: readonly Region[], width: number, height: number): number {
  const columns = Math.ceil(width / 16);
  const blocks = toBlockRegions(regions, width, height, 16);
  const all = columns * Math.ceil(height / 16);
  if (blocks.length === 1) return ((blocks[0].right - blocks[0].left) * (blocks[0].bottom - blocks[0].top)) / all;
  const touched = new Uint8Array(all);
  for (const { left, top, right, bottom } of blocks) {
    for (let row = top; row < bottom; row++) touched.fill(1, row * columns + left, row * columns + right);
  }
  return touched.reduce((sum, mark) => sum + mark) / all;
}

/** Counted up, because engines may differ in `Math.log`. */
function strengthFor(gain: number): number {
  let hundredths = 0;
  for (let reached = Math.sqrt(GAIN_PER_HUNDREDTH); reached < gain && hundredths < 100; reached *= GAIN_PER_HUNDREDTH) {
    hundredths++;
  }
  return hundredths / 100;
}

/** Gives a strength to each region that has none. */
export function withStrength(
  regions: readonly Region[],
  strength: TargetStrength = 'auto',
  width: number,
  height: number,
  smallTargetStrength = SMALL_TARGET_STRENGTH,
): Region[] {
  if (regions.length === 0) return [];
  if (typeof strength === 'number') {
    return regions.map((region) => {
      const { x, y, width, height } = region;
      return { x, y, width, height, strength: region.strength ?? strength };
    });
  }
  const area = coverage(regions, width, height);
  // The targets' bits a pixel over the background's, when they get `share` of the rate.
  const gainAt = (share: number): number => (area === 1 ? 1 : share / area / ((1 - share) / (1 - area)));
  const byArea = strengthFor(gainAt(1 - (area - 1) * (area - 1)));
  const affordable = Math.max(strengthFor(gainAt(MOST_AUTO_SHARE)), byArea + LEAST_AUTO_LEAD);
  const auto = Math.max(byArea, Math.min(smallTargetStrength, affordable));
  return withStrength(regions, strength === 'area' ? byArea : auto, width, height);
}
