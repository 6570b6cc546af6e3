// The decision for a macroblock of a P frame: skip it, search for its motion, or code it as intra.
import { ssdQuadrants, tileActivity, tileSsd } from '../../common/sad';
import { sumLanes32 } from '../../common/simd';
import { TILE_CHROMA } from '../../common/tile';
import { vectorX, vectorY } from '../motion-vector';
import { quantiseChroma, reconstructChroma } from './chroma-residual';
import { tryIntra } from './intra';
import { quantiseInterLuma, reconstructInterLuma } from './luma-residual';
import { MacroblockType } from './macroblock';
import { compensate, compensateChroma, compensateLuma } from './motion-compensation';
import { loadNeighbourhood, ownCell, predictVector, skipVector } from './motion-vectors';
import { limitMotion, searchPartitions } from './partitions';
import { Worker } from './worker';

/** In squared steps: a quadrant with less error than this rarely holds a level worth its bits. */
const UNCODED_ERROR: f32 = 2.2;
/** What ending a skip run and sending coded_block_pattern cost, beyond the motion. */
const HEADER_BITS: f32 = 3;
/** Intra is tried only for a cost above this many steps, and above this multiple of the macroblock's own activity. */
const LEAST_COST_FOR_INTRA: f32 = 30;
const LEAST_ACTIVITY_FOR_INTRA: f32 = 1.3;
/** What intra's mb_type costs more than inter's, beyond the mode. */
const INTRA_BITS = 2;

/** A bit for each quadrant whose squared error is above `limit`. */
@inline
function quadrantsAbove(errors: v128, limit: f32): i32 {
  return i32x4.bitmask(i32x4.gt_s(errors, i32x4.splat(<i32>limit)));
}

/** `error` is the squared luma error that is being let go, in quarters of a squared step. */
function adoptSkip(worker: Worker, vector: i32, error: f32): usize {
  const record = worker.record;
  record.type = <u8>MacroblockType.Skip;
  record.reference = 0;
  record.vectors = i32x4.splat(vector);
  record.toleratedError = <u8>(error < 255 ? error : 255);
  worker.pattern = 0;
  return worker.skipTile;
}

/** The bits of mb_type and the vector differences. */
function motionBits(worker: Worker): i32 {
  const type = <i32>worker.record.type;
  let bits = type == MacroblockType.P8x8 ? 9 : type == MacroblockType.P16x16 ? 1 : 3;
  for (let quadrants = worker.record.leadingQuadrants; quadrants; quadrants &= quadrants - 1) {
    const difference = worker.residual.difference(ctz(quadrants));
    bits += 126 - 2 * (clz(2 * abs(vectorX(difference)) + 1) + clz(2 * abs(vectorY(difference)) + 1));
  }
  return bits;
}


@inline
function chromaError(worker: Worker, tile: usize): i32 {
  return tileSsd(worker.source + TILE_CHROMA, tile + TILE_CHROMA, 8);
}


@inline
function mayBeIntra(worker: Worker, cost: i32): bool {
  if (<f32>cost <= LEAST_COST_FOR_INTRA * worker.quantiser.step) return false;
  return <f32>cost > LEAST_ACTIVITY_FOR_INTRA * <f32>tileActivity(worker.source);
}

/** Repeats the reference. With no motion anywhere, every skip vector is zero. */
export function repeatMacroblock(worker: Worker): usize {
  compensateLuma(worker, worker.skipTile, 0, 0, 16, 16);
  compensateChroma(worker, worker.skipTile, 0, 0, 16, 16);
  return adoptSkip(worker, 0, 0);
}

/** Fills in the record and the residual, and returns the tile that holds the reconstruction. */
export function analyseInter(worker: Worker): usize {
  const record = worker.record;
  const preset = worker.encoder.preset;
  const quantiser = worker.quantiser;
  const squaredStep = quantiser.step * quantiser.step;
  const skipTile = worker.skipTile;
  limitMotion(worker);
  loadNeighbourhood(worker.neighbourhood, record, worker.above);
  const cell = ownCell(worker.neighbourhood, 0);
  const predicted = predictVector(cell, 2);
  const skip = skipVector(cell, predicted);
  const canSkip = worker.search.allows(skip);
  let skipError = 0;
  let hasSkipChroma = false;

  if (canSkip) {
    compensateLuma(worker, skipTile, skip, 0, 16, 16);
    const errors = ssdQuadrants(worker.source, skipTile);
    const earlier = worker.encoder.earlier(record);
    const tolerated = earlier.vector(0) == skip ? <f32>earlier.toleratedError : 0;
    skipError = sumLanes32(errors);
    const isUnchanged = <f32>skipError * 4 < tolerated * preset.tolerance * squaredStep;
    if (isUnchanged || !quadrantsAbove(errors, preset.quietError * squaredStep)) {
      compensateChroma(worker, skipTile, skip, 0, 16, 16);
      hasSkipChroma = true;
      if (quantiseChroma(worker, skipTile, false) <= quantiser.errorPerBit * HEADER_BITS) {
        return adoptSkip(worker, skip, tolerated);
      }
    }
  }

  const cost = searchPartitions(worker, predicted);
  if (mayBeIntra(worker, cost) && tryIntra(worker, cost - quantiser.costOfBits(INTRA_BITS))) return worker.tile;

  const hasSkipMotion = canSkip && record.type == MacroblockType.P16x16 && record.vector(0) == skip;
  const tile = hasSkipMotion ? skipTile : worker.tile;
  if (!hasSkipMotion) compensate(worker);
  else if (!hasSkipChroma) compensateChroma(worker, skipTile, skip, 0, 16, 16);
  const errors = ssdQuadrants(worker.source, tile);
  let value = quantiseInterLuma(worker, tile, quadrantsAbove(errors, UNCODED_ERROR * squaredStep));
  value += quantiseChroma(worker, tile, false);

  // All that the vectors and levels gain over skipping must pay for their bits.
  if (canSkip) {
    const lumaGain = skipError - sumLanes32(errors);
    value += <f32>lumaGain - quantiser.errorPerBit * (<f32>motionBits(worker) + HEADER_BITS);
    if (value <= 0 && !hasSkipMotion) {
      if (!hasSkipChroma) compensateChroma(worker, skipTile, skip, 0, 16, 16);
      const chromaGain = chromaError(worker, skipTile) - chromaError(worker, tile);
      value += <f32>chromaGain;
    }
    if (value <= 0) return adoptSkip(worker, skip, (4 * <f32>skipError) / squaredStep);
  }
  reconstructInterLuma(worker, tile);
  reconstructChroma(worker, tile);
  return tile;
}
