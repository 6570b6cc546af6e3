import { checkOption } from './checks.js';
import { CodecError } from './errors.js';
import { type Region, toBlockRegions } from './region.js';
import type { VideoSettings } from './video-options.js';

/** In sixths of an octave: an eighth of the background's quantiser step. */
const FULL_STRENGTH_QP = -18;

/** Writes a frame's offset for each macroblock to `map`. Returns false, and writes nothing, if it has none. */
export function writeQpOffsets(
  map: Int8Array,
  options: { regions?: readonly Region[]; qpOffsets?: Int8Array },
  settings: VideoSettings,
): boolean {
  const { columns, rows, width, height } = settings;
  const { qpOffsets } = options;
  const regions = options.regions === undefined ? [] : toBlockRegions(options.regions, width, height, 16);
  if (qpOffsets === undefined && regions.length === 0) return false;
  if (qpOffsets !== undefined) {
    if (!(qpOffsets instanceof Int8Array)) checkOption.fail('qpOffsets', qpOffsets, 'an Int8Array');
    if (qpOffsets.length !== map.length) {
      const message = `qpOffsets has ${qpOffsets.length} entries; ${columns}×${rows} macroblocks need ${map.length}`;
      throw new CodecError('invalid-option', message);
    }
  }

  // Where regions overlap, the strongest is written last.
  map.fill(0);
  for (const { left, top, right, bottom, strength } of regions.sort((a, b) => a.strength - b.strength)) {
    const offset = Math.round(strength * FULL_STRENGTH_QP);
    for (let row = top; row < bottom; row++) map.fill(offset, row * columns + left, row * columns + right);
  }
  qpOffsets?.forEach((offset, index) => (map[index] = Math.max(-128, map[index] + offset)));
  return true;
}
