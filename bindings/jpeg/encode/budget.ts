// Finds the finest quantisation whose file fits a number of bytes.
import { CodecError } from '../../core/errors.js';
import type { Coder } from './coder.js';
import { measurePass, writePass } from './passes.js';
import type { Coarseness } from './quantisation.js';
import { SizeSearch } from './search.js';

/** Shares of the budget: what the search aims at, and the least that ends it. */
const AIM = 0.994;
const ENOUGH = 0.98;
/** A first search looks at about this many blocks, in strips spread over the picture. */
const SAMPLED_BLOCKS = 640;
const LEAST_SAMPLED_STRIPS = 8;
const SAMPLED_TRIES = 8;
const SAMPLED_TOLERANCE = 0.04;
/** After this many full passes, any file that fits will do. */
const PATIENCE = 16;

export function tooSmallError(maxBytes: number, least: number): CodecError {
  const message = `the size allowed is ${maxBytes} bytes; with these options this picture needs at least ${least}`;
  return new CodecError('invalid-option', message);
}

function searchSample(coder: Coder, scale: Coarseness, goal: number, quantise: (strip: number) => void): SizeSearch {
  const search = new SizeSearch(coder.stretch / 2, scale.least, scale.greatest);
  const strips = Math.max(LEAST_SAMPLED_STRIPS, SAMPLED_BLOCKS / coder.blocksPerStrip);
  const spacing = Math.floor(coder.stripCount / strips);
  for (let tries = 0; spacing > 1 && tries < SAMPLED_TRIES; tries++) {
    coder.setQuantisation(scale.at(search.setting));
    const size = measurePass(coder, quantise, spacing);
    if (!search.advance(size, goal) || Math.abs(size / goal - 1) < SAMPLED_TOLERANCE) break;
  }
  return new SizeSearch(search.setting, scale.least, scale.greatest, Math.max(0.3, search.elasticity));
}

/** Returns the file, or throws if even the coarsest is too large. `quantise` gives a strip its levels. */
export function encodeWithin(
  coder: Coder,
  scale: Coarseness,
  maxBytes: number,
  quantise: (strip: number) => void,
): Uint8Array<ArrayBuffer> {
  const goal = maxBytes * AIM;
  const search = searchSample(coder, scale, goal, quantise);
  let best: Uint8Array<ArrayBuffer> | undefined;
  // The estimate is exact but for stuffing and padding, which the files written so far reveal.
  let correction = 1;

  for (let tries = 0; ; tries++) {
    const { setting } = search;
    coder.setQuantisation(scale.at(setting));
    const estimate = measurePass(coder, quantise);
    let size = estimate * correction;
    const promising = size <= maxBytes && (size >= maxBytes * ENOUGH || tries > 1);
    if (promising || setting === scale.least || setting === scale.greatest) {
      const file = writePass(coder);
      size = file.length;
      correction = size / estimate;
      if (size <= maxBytes && size > (best?.length ?? 0)) best = file;
      if (!best && setting === scale.greatest) throw tooSmallError(maxBytes, size);
    }
    if (best && (best.length >= maxBytes * ENOUGH || tries >= PATIENCE)) return best;
    if (search.advance(size, goal) && tries < PATIENCE) continue;
    if (best) return best;
    search.setting = Math.min(scale.greatest, setting * (tries < PATIENCE ? 1.02 : 1.5));
  }
}
