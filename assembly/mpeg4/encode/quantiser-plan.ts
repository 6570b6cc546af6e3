// The quantiser can change by only 2 a macroblock, so it has to start down before a fine region is reached.
import { Coder } from './coder';
import { isMapped, mappedScale, MAX_QUANTISER, quantiserOf } from './scale';

/** From 31 to 1. */
const LONGEST_RAMP = 15;
/** 0.85 in sixteenths: the usual ratio of the price of a bit to the square of an H.263 quantiser. */
const LAMBDA: f32 = 13.6;

/** The squared error, in sixteenths, that a bit is worth. */
@inline
export function bitPrice(scale: f32): i32 {
  return <i32>(LAMBDA * scale * scale);
}

/** Fills `coder.ceilings` for its row. */
export function planQuantisers(coder: Coder): void {
  const encoder = coder.encoder;
  const columns = encoder.columns;
  if (!isMapped(coder.job, coder.row * columns, columns + LONGEST_RAMP)) {
    return memory.fill(coder.ceilings, <u8>quantiserOf(coder.scale), columns);
  }
  let ceiling = MAX_QUANTISER;
  for (let column = columns + LONGEST_RAMP - 1; column >= 0; column--) {
    const index = min(coder.row * columns + column, encoder.macroblocks - 1);
    if (!coder.job.isTransparent(index)) {
      ceiling = min(ceiling + 2, quantiserOf(mappedScale(coder.job, coder.scale, index)));
    }
    if (column < columns) store<u8>(coder.ceilings + column, ceiling);
  }
}
