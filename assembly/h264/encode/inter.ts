// The decision for a macroblock of a P frame: skip it, search for its motion, or code it as intra.
import { sadQuadrants, tileSsd } from '../../common/sad';
import { TILE_CHROMA } from '../../common/tile';
import { quantiseChroma, reconstructChroma } from './chroma-residual';
import { REACH } from './context';
import { tryIntra } from './intra';
import { quantiseInterLuma, reconstructInterLuma } from './luma-residual';
import { MacroblockType } from './macroblock';
import { compensate, compensateChroma, compensateLuma } from './motion-compensation';
import { MAX_MOTION } from './motion-search';
import {
  diagonalCell,
  loadNeighbourhood,
  ownCell,
  packVector,
  predictVector,
  skipVector,
  vectorAbove,
  vectorLeftOf,
  vectorX,
  vectorY,
} from './motion-vectors';
import { tryPartitions } from './partitions';
import { Worker } from './worker';

function limitMotion(worker: Worker): void {
  const encoder = worker.encoder;
  const vertical = min(MAX_MOTION, encoder.verticalRange);
  const left = min(16 * worker.column + REACH, MAX_MOTION);
  const up = min(16 * worker.row + REACH, vertical);
  const right = min(16 * (encoder.columns - 1 - worker.column) + REACH - 1, MAX_MOTION);
  const down = min(16 * (encoder.rows - 1 - worker.row) + REACH - 1, vertical);
  worker.search.least = i32x4.splat(packVector(-4 * left, -4 * up));
  worker.search.greatest = i32x4.splat(packVector(4 * right - 1, 4 * down - 1));
}

/** A bit for each quadrant whose SAD is above `steps` quantiser steps. */
@inline
function quadrantsAbove(worker: Worker, sads: v128, steps: f32): i32 {
  return i32x4.bitmask(i32x4.gt_s(sads, i32x4.splat(<i32>(steps * worker.quantiser.step))));
}

function adoptSkip(worker: Worker, vector: i32): usize {
  worker.record.type = <u8>MacroblockType.Skip;
  worker.record.reference = 0;
  worker.record.vectors = i32x4.splat(vector);
  worker.pattern = 0;
  return worker.skipTile;
}

function searchWhole(worker: Worker, cell: usize, predicted: i32): void {
  const encoder = worker.encoder;
  const search = worker.search;
  const list = worker.candidates;
  const earlier = encoder.reference.macroblocks.at(worker.row * encoder.recordStride + worker.column);
  const coarse = encoder.lookahead.vectorAddress(worker.column, worker.row);
  v128.store(list, i32x4(predicted, vectorLeftOf(cell), vectorAbove(cell), load<i32>(diagonalCell(cell, 2))));
  store<i32>(list, packVector(16 * <i32>load<i8>(coarse), 16 * <i32>load<i8>(coarse, 1)), 16);
  store<i32>(list, 0, 20);
  store<i32>(list, earlier.vector(3), 24);
  store<i32>(list, earlier.at(encoder.recordStride).vector(0), 28);
  store<i32>(list, earlier.at(1).vector(0), 32);
  search.begin(worker.source, encoder.reference.luma + worker.lumaOffset, 16, 16, predicted);
  search.tryCandidates(list, 9);
  search.refine((0 * search.lambda) >> 4);
}

function vectorBits(worker: Worker): i32 {
  const type = <i32>worker.record.type;
  let bits = type == MacroblockType.P8x8 ? 9 : type ? 3 : 1;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    if (!((0xf351 >> (4 * type + quadrant)) & 1)) continue;
    const difference = worker.residual.difference(quadrant);
    bits += 126 - 2 * (clz(2 * abs(vectorX(difference)) + 1) + clz(2 * abs(vectorY(difference)) + 1));
  }
  return bits;
}

/** Repeats the reference. With no motion anywhere, every skip vector is zero. */
export function repeatMacroblock(worker: Worker): usize {
  compensateLuma(worker, worker.skipTile, 0, 0, 16, 16);
  compensateChroma(worker, worker.skipTile, 0, 0, 16, 16);
  return adoptSkip(worker, 0);
}

/** Fills in the record and the residual, and returns the tile that holds the reconstruction. */
export function analyseInter(worker: Worker): usize {
  const record = worker.record;
  const search = worker.search;
  const source = worker.source;
  const quantiser = worker.quantiser;
  const skipTile = worker.skipTile;
  limitMotion(worker);
  loadNeighbourhood(worker.neighbourhood, record, worker.above);
  const cell = ownCell(worker.neighbourhood, 0);
  const predicted = predictVector(cell, 2);
  const skip = skipVector(cell, predicted);
  const canSkip = search.clamp(skip, 0) == skip;
  let hasSkipChroma = false;

  if (canSkip) {
    compensateLuma(worker, skipTile, skip, 0, 16, 16);
    const sads = sadQuadrants(source, skipTile);
    if (!quadrantsAbove(worker, sads, <f32>30.0)) {
      let value = quantiseInterLuma(worker, skipTile, quadrantsAbove(worker, sads, <f32>6.0));
      if (value <= quantiser.errorPerBit * <f32>0.0) {
        compensateChroma(worker, skipTile, skip, 0, 16, 16);
        hasSkipChroma = true;
        value += quantiseChroma(worker, skipTile, false);
        if (value <= quantiser.errorPerBit * <f32>0.0) return adoptSkip(worker, skip);
      }
    }
  }

  search.lambda = quantiser.lambda;
  searchWhole(worker, cell, predicted);
  let cost = search.finalCost();
  const vector = search.best;
  record.type = <u8>MacroblockType.P16x16;
  record.reference = 0;
  record.vectors = i32x4.splat(vector);
  worker.residual.setDifferences(i16x8.sub(i32x4.splat(vector), i32x4.splat(predicted)));
  if (<f32>cost > <f32>50.0 * quantiser.step) cost = tryPartitions(worker, vector, cost);
  if (<f32>cost > <f32>40.0 * quantiser.step && tryIntra(worker, cost - ((4 * quantiser.lambda) >> 4), 1 != 0))
    return worker.tile;

  const tile = worker.tile;
  compensate(worker);
  let value = quantiseInterLuma(worker, tile, quadrantsAbove(worker, sadQuadrants(source, tile), <f32>6.0));
  value += quantiseChroma(worker, tile, false);
  if (canSkip) {
    const same = record.type == MacroblockType.P16x16 && vector == skip;
    value -= quantiser.errorPerBit * (<f32>vectorBits(worker) + <f32>3.0);
    if (same && worker.pattern == 0) value = 0;
    if (!same) value += <f32>(tileSsd(source, skipTile, 16) - tileSsd(source, tile, 16));
    if (value <= 0) {
      if (!hasSkipChroma) compensateChroma(worker, skipTile, skip, 0, 16, 16);
      if (!same)
        value += <f32>(
          (tileSsd(source + TILE_CHROMA, skipTile + TILE_CHROMA, 8) -
            tileSsd(source + TILE_CHROMA, tile + TILE_CHROMA, 8))
        );
      if (value <= 0) return adoptSkip(worker, skip);
    }
  }
  reconstructInterLuma(worker, tile);
  reconstructChroma(worker, tile);
  return tile;
}
