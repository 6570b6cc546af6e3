// Skipping a macroblock, and what else both kinds of decision share.
import { ssdQuadrants, tileActivity, tileSsd } from '../../../common/sad';
import { sumLanes32 } from '../../../common/simd';
import { TILE_CHROMA } from '../../../common/tile';
import { predictInterChroma, predictInterLuma } from '../motion/compensation';
import { inferSkipMotion } from '../motion/skip-motion';
import { quantiseChroma } from '../residual/chroma';
import { Worker } from '../worker';

/** What ending a skip run and sending coded_block_pattern cost, beyond the motion. */
export const HEADER_BITS: f32 = 3;

/** A bit for each quadrant whose squared error is above `limit` squared steps. */
@inline
export function quadrantsAbove(worker: Worker, errors: v128, limit: f32): i32 {
  const step = worker.quantiser.step;
  return i32x4.bitmask(i32x4.gt_s(errors, i32x4.splat(<i32>(limit * step * step))));
}


@inline
export function chromaError(worker: Worker, tile: usize): i32 {
  return tileSsd(worker.source + TILE_CHROMA, tile + TILE_CHROMA, 8);
}


@inline
export function mayBeIntra(worker: Worker, cost: i32): bool {
  const preset = worker.encoder.preset;
  if (<f32>cost <= preset.leastCostForIntra * worker.quantiser.step) return false;
  return <f32>cost > preset.leastActivityForIntra * <f32>tileActivity(worker.source);
}

/** `error` is the squared luma error that is being let go, in quarters of a squared step. */
function skipWith(worker: Worker, error: f32): void {
  worker.record.copyMotion(worker.skipMotion);
  worker.record.toleratedError = <u8>(error < 255 ? error : 255);
  worker.pattern = 0;
  worker.uses8x8 = worker.overflowed = worker.needsPcm = false;
  worker.tile = worker.skipTile;
}

/** Skips a macroblock after its search, and notes that its error was not worth coding. */
export function adoptSkip(worker: Worker): void {
  const step = worker.quantiser.step;
  predictSkipChroma(worker);
  skipWith(worker, (4 * <f32>worker.skipError) / (step * step));
}


@inline
export function predictSkipChroma(worker: Worker): void {
  if (!worker.hasSkipChroma) predictInterChroma(worker, worker.skipTile, worker.skipMotion);
  worker.hasSkipChroma = true;
}

/** Predicts the luma of `worker.skipTile` and measures it. Skips, and returns true, if that needs no search. */
export function skipsAtOnce(worker: Worker): bool {
  const encoder = worker.encoder;
  const quantiser = worker.quantiser;
  predictInterLuma(worker, worker.skipTile, worker.skipMotion);
  const errors = ssdQuadrants(worker.source, worker.skipTile);
  const earlier = encoder.colocatedRecord(worker.column, worker.row);
  const tolerated = earlier.vector(0, 0) == worker.skipMotion.vector(0, 0) ? <f32>earlier.toleratedError : 0;
  worker.skipError = sumLanes32(errors);
  worker.hasSkipChroma = false;
  const isUnchanged =
    <f32>worker.skipError * 4 < tolerated * encoder.preset.tolerance * quantiser.step * quantiser.step;
  if (!isUnchanged && quadrantsAbove(worker, errors, encoder.preset.quietError)) return false;
  predictSkipChroma(worker);
  if (quantiseChroma(worker, worker.skipTile, false) > quantiser.errorPerBit * HEADER_BITS) return false;
  skipWith(worker, tolerated);
  return true;
}

/** Skips whatever the error, if the inferred motion is legal. */
export function forceSkip(worker: Worker): bool {
  if (!inferSkipMotion(worker)) return false;
  predictInterLuma(worker, worker.skipTile, worker.skipMotion);
  predictInterChroma(worker, worker.skipTile, worker.skipMotion);
  skipWith(worker, 0);
  return true;
}
