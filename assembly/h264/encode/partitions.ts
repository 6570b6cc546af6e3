// Finds a macroblock's motion and how to partition it. The 16×16 search notes each quadrant's best vector on its
// way; only if those promise enough are the quadrants searched, and the halves then start from theirs.
import { TILE_STRIDE } from '../../common/tile';
import { packVector } from '../motion-vector';
import { REACH } from './context';
import { MacroblockType } from './macroblock';
import { quadrantOffset } from './motion-compensation';
import { diagonalCell, ownCell, predictHalf, predictVector, vectorAbove, vectorLeftOf } from './motion-vectors';
import { Worker } from './worker';

/** The longest vector, in samples. */
const MAX_MOTION = 512;

// Steps of the search, in quarter samples.
const WHOLE_STEP: i16 = 4;
const HALF_STEP: i16 = 2;
const QUARTER_STEP: i16 = 1;
const MAX_WHOLE_MOVES = 16;

// In bits.
const CLOSE_QUADRANT_MATCH = 60;
const LEAST_SPLIT_PROMISE = 20;
const QUADRANTS_BITS = 8;
const HALVES_BITS = 2;
/** Halves send two vectors fewer than quadrants, which is all that they can win back. */
const HALVES_SAVING = 12;

/** Keeps vectors to the interpolated part of the reference, and to the level's limit. */
export function limitMotion(worker: Worker): void {
  const encoder = worker.encoder;
  const vertical = min(MAX_MOTION, encoder.verticalRange);
  const left = min(16 * worker.column + REACH, MAX_MOTION);
  const up = min(16 * worker.row + REACH, vertical);
  const right = min(16 * (encoder.columns - 1 - worker.column) + REACH - 1, MAX_MOTION);
  const down = min(16 * (encoder.rows - 1 - worker.row) + REACH - 1, vertical);
  worker.search.least = i32x4.splat(packVector(-4 * left, -4 * up));
  worker.search.greatest = i32x4.splat(packVector(4 * right - 1, 4 * down - 1));
}


@inline
function beginPartition(worker: Worker, quadrant: i32, width: i32, height: i32, predicted: i32): void {
  const search = worker.search;
  const reference = worker.encoder.reference.luma + worker.lumaOffset + quadrantOffset(quadrant, search.stride);
  search.begin(worker.source + quadrantOffset(quadrant, TILE_STRIDE), reference, width, height, predicted);
}


@inline
function ownVectors(cells: usize): v128 {
  return i32x4(
    load<i32>(ownCell(cells, 0)),
    load<i32>(ownCell(cells, 1)),
    load<i32>(ownCell(cells, 2)),
    load<i32>(ownCell(cells, 3)),
  );
}


@inline
function adopt(worker: Worker, type: MacroblockType, vectors: v128, predictions: v128): void {
  worker.record.type = <u8>type;
  worker.record.reference = 0;
  worker.record.vectors = vectors;
  worker.residual.setDifferences(i16x8.sub(vectors, predictions));
}

function searchWhole(worker: Worker, predicted: i32): void {
  const encoder = worker.encoder;
  const preset = encoder.preset;
  const search = worker.search;
  const closeMatch = worker.quantiser.costOfBits(preset.closeMatch);
  const cell = ownCell(worker.neighbourhood, 0);
  const diagonal = load<i32>(diagonalCell(cell, 2));
  const earlier = encoder.earlier(worker.record);
  const thumbnail = encoder.lookahead.vectorAddress(worker.column, worker.row);
  const coarse = packVector(16 * <i32>load<i8>(thumbnail), 16 * <i32>load<i8>(thumbnail, 1));
  beginPartition(worker, 0, 16, 16, predicted);
  if (preset.triesMoreCandidates) {
    search.tryFour(i32x4(predicted, vectorLeftOf(cell), vectorAbove(cell), diagonal));
    const belowRight = earlier.at(encoder.recordStride + 1).vector(0);
    if (search.bestCost > closeMatch) search.tryFour(i32x4(coarse, 0, earlier.vector(3), belowRight));
  } else {
    search.tryFour(i32x4(predicted, coarse, earlier.vector(3), diagonal));
  }
  // Where half a sample does not help, a whole one will not either.
  if (search.bestCost > closeMatch && search.descend(HALF_STEP, 1) && search.descend(WHOLE_STEP, MAX_WHOLE_MOVES)) {
    search.descend(HALF_STEP, 2);
  }
  search.descend(QUARTER_STEP, preset.quarterMoves);
}

/** Leaves the vectors in the neighbourhood, and their predictions in `worker.predictions`. */
function searchQuadrants(worker: Worker, whole: i32): i32 {
  const search = worker.search;
  const closeMatch = worker.quantiser.costOfBits(CLOSE_QUADRANT_MATCH);
  let cost = worker.quantiser.costOfBits(QUADRANTS_BITS);
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const cell = ownCell(worker.neighbourhood, quadrant);
    const predicted = predictVector(cell, 1);
    beginPartition(worker, quadrant, 8, 8, predicted);
    search.tryFour(i32x4(whole, predicted, search.quadrantVector(quadrant), vectorLeftOf(cell)));
    if (search.bestCost > closeMatch && search.descend(WHOLE_STEP, MAX_WHOLE_MOVES)) search.descend(HALF_STEP, 1);
    search.descend(QUARTER_STEP, 2);
    cost += search.satdCost();
    store<i32>(cell, search.best);
    store<i32>(worker.predictions + 4 * quadrant, predicted);
  }
  return cost;
}

/** The same for 16×8 (`wide`) or 8×16. */
function searchHalves(worker: Worker, wide: bool, whole: i32): i32 {
  const search = worker.search;
  const partner = wide ? 1 : 2;
  let cost = worker.quantiser.costOfBits(HALVES_BITS);
  for (let half = 0; half < 2; half++) {
    const quadrant = wide ? 2 * half : half;
    const cell = ownCell(worker.neighbourhood, quadrant);
    const predicted = predictHalf(cell, wide, half == 1);
    const found = worker.quadrantVectors + 4 * quadrant;
    beginPartition(worker, quadrant, wide ? 16 : 8, wide ? 8 : 16, predicted);
    search.tryFour(i32x4(load<i32>(found), load<i32>(found + 4 * partner), predicted, whole));
    search.descend(QUARTER_STEP, 1);
    cost += search.satdCost();
    store<i32>(cell, search.best);
    store<i32>(ownCell(worker.neighbourhood, quadrant + partner), search.best);
    store<i32>(worker.predictions + 4 * quadrant, predicted);
  }
  return cost;
}

/** Sets the record's type and vectors and the vector differences, and returns their cost on the scale of SATD. */
export function searchPartitions(worker: Worker, predicted: i32): i32 {
  const search = worker.search;
  const quantiser = worker.quantiser;
  search.lambda = quantiser.lambda;
  searchWhole(worker, predicted);
  const whole = search.best;
  adopt(worker, MacroblockType.P16x16, i32x4.splat(whole), i32x4.splat(predicted));
  // The SATD of a typical residual is a quarter above its SAD.
  if (!worker.encoder.preset.triesPartitions) return search.bestCost + (search.bestCost >> 2);

  const wholeCost = search.satdCost();
  // The worse the match, the more that vectors not yet tried may gain.
  if (search.splitGain() + wholeCost / 18 <= quantiser.costOfBits(LEAST_SPLIT_PROMISE)) return wholeCost;
  const quadrantsCost = searchQuadrants(worker, whole);
  if (quadrantsCost > wholeCost + quantiser.costOfBits(HALVES_SAVING)) return wholeCost;
  v128.store(worker.quadrantVectors, ownVectors(worker.neighbourhood));
  if (quadrantsCost < wholeCost) {
    adopt(worker, MacroblockType.P8x8, v128.load(worker.quadrantVectors), v128.load(worker.predictions));
  }

  let best = min(wholeCost, quadrantsCost);
  for (let type = MacroblockType.P16x8; type <= MacroblockType.P8x16; type++) {
    const cost = searchHalves(worker, type == MacroblockType.P16x8, whole);
    if (cost < best) adopt(worker, type, ownVectors(worker.neighbourhood), v128.load(worker.predictions));
    best = min(best, cost);
  }
  return best;
}
