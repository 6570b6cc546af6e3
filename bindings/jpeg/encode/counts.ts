// Fits a range of sensor counts to 12 bits.
import { type CountsMapping, SCALE_ONE } from '../counts-segment.js';
import type { CountsRange } from './options.js';

const GREATEST_SAMPLE = 4095;
const GREATEST_STRETCH = 16;

/** Samples a count. A narrow range is stretched a whole number of times, which keeps decoders' rounding below a count. */
export function stretchOf({ scale }: CountsMapping): number {
  return Math.max(1, Math.round(1 / scale));
}

/** Counts may exceed what `bitDepth` can hold; the mapping then records the depth that they need. */
export function mappingFor([low, high]: CountsRange, bitDepth: number): CountsMapping {
  const span = high - low;
  const stretch = Math.min(GREATEST_STRETCH, Math.floor(GREATEST_SAMPLE / span));
  const scale = stretch > 0 ? Math.round(SCALE_ONE / stretch) : Math.ceil((span * SCALE_ONE) / GREATEST_SAMPLE);
  return { bitDepth: Math.max(bitDepth, 32 - Math.clz32(high)), offset: low, scale: scale / SCALE_ONE };
}

/** Whether a count in `found` falls outside `range`. */
export function exceeds(found: CountsRange, range: CountsRange): boolean {
  return found[0] < range[0] || found[1] > range[1];
}

export function clippingWarning([low, high]: CountsRange): string {
  return `counts outside the range ${low} to ${high} may have been clipped`;
}
