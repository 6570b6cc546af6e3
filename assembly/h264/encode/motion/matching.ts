// Finds one partition's vector in one reference, and leaves it in that reference's `Match`.
import { subtractVectors } from '../../../common/motion-vector';
import { TILE_STRIDE } from '../../../common/tile';
import { Picture } from '../frames';
import { MacroblockType } from '../macroblock';
import { Worker } from '../worker';
import { partitionHeight, partitionWidth, quadrantOffset } from './compensation';
import { Match, Reference, scaleVector } from './reference';
import { HALF_STEP, MAX_WHOLE_MOVES, QUARTER_STEP, WHOLE_STEP } from './search';
import { diagonalCell, ownCell, predictPartition, predictVector, vectorAbove, vectorLeftOf } from './vector-prediction';

/** In bits: a quadrant that matches this well is only refined. */
const CLOSE_QUADRANT_MATCH = 60;

/** `tile` holds what is to be matched. */
@inline
export function beginPartition(
  worker: Worker,
  tile: usize,
  picture: Picture,
  type: MacroblockType,
  quadrant: i32,
  predicted: i32,
): void {
  const search = worker.search;
  const block = picture.luma + worker.lumaOffset + quadrantOffset(quadrant, search.stride);
  search.begin(
    tile + quadrantOffset(quadrant, TILE_STRIDE),
    block,
    partitionWidth(type),
    partitionHeight(type),
    predicted,
  );
}


@inline
function finishMatch(worker: Worker, match: Match, reference: Reference, predicted: i32): void {
  const search = worker.search;
  const preset = worker.encoder.preset;
  // The SATD of a typical residual is a quarter above its SAD.
  const cost = preset.triesPartitions ? search.refine(preset.satdMoves) : search.bestCost + (search.bestCost >> 2);
  match.cost = cost + worker.quantiser.costOfBits(reference.bits);
  match.vector = search.best;
  match.predicted = predicted;
}


@inline
function colocatedVector(worker: Worker, reference: Reference, step: i32, quadrant: i32): i32 {
  const record = worker.encoder.colocatedRecord(worker.column + step, worker.row + step);
  return scaleVector(record.vector(0, quadrant), reference.colocatedScale);
}

export function matchWhole(worker: Worker, number: i32): void {
  const encoder = worker.encoder;
  const preset = encoder.preset;
  const search = worker.search;
  const reference = encoder.references.at(number);
  const source = encoder.job.source;
  const closeMatch = worker.quantiser.costOfBits(preset.closeMatch);
  const cell = ownCell(worker, reference.list, 0);
  const predicted = predictVector(cell, 2, reference.index);
  const diagonal = load<i32>(diagonalCell(cell, 2));
  const place = 4 * (worker.row * encoder.columns + worker.column);
  const drift = subtractVectors(load<i32>(source.drift + place), load<i32>(reference.picture.drift + place));
  const pan = subtractVectors(source.pan, reference.picture.pan);
  const colocated = colocatedVector(worker, reference, 0, 3);
  beginPartition(worker, worker.source, reference.picture, MacroblockType.Inter16x16, 0, predicted);
  if (preset.triesMoreCandidates) {
    search.tryFour(i32x4(predicted, vectorLeftOf(cell), vectorAbove(cell), diagonal));
    if (search.bestCost > closeMatch) {
      const last = number
        ? scaleVector(worker.match(0).wholeVector, reference.firstScale)
        : pan
          ? pan
          : colocatedVector(worker, reference, 1, 0);
      search.tryFour(i32x4(drift, 0, colocated, last));
    }
  } else {
    search.tryFour(i32x4(predicted, drift, colocated, pan ? pan : diagonal));
  }
  // Where half a sample does not help, a whole one will not either.
  if (search.bestCost > closeMatch && search.descend(HALF_STEP, 1) && search.descend(WHOLE_STEP, MAX_WHOLE_MOVES)) {
    search.descend(HALF_STEP, 2);
  }
  search.descend(QUARTER_STEP, preset.quarterMoves);

  const match = worker.match(number);
  match.splitGain = search.splitGain();
  match.quadrantVectors = search.quadrantVectors;
  finishMatch(worker, match, reference, predicted);
  match.wholeVector = match.vector;
  match.wholePredicted = predicted;
  match.wholeCost = match.cost;
}

/** Quadrants start from what the whole found, and halves from what the quadrants found. */
export function matchPartition(worker: Worker, number: i32, type: MacroblockType, quadrant: i32): void {
  const search = worker.search;
  const reference = worker.encoder.references.at(number);
  const match = worker.match(number);
  const cell = ownCell(worker, reference.list, quadrant);
  const predicted = predictPartition(cell, type, quadrant, reference.index);
  const own = match.quadrantVector(quadrant);
  beginPartition(worker, worker.source, reference.picture, type, quadrant, predicted);
  if (type == MacroblockType.Inter8x8) {
    search.tryFour(i32x4(match.wholeVector, predicted, own, vectorLeftOf(cell)));
    const isFar = search.bestCost > worker.quantiser.costOfBits(CLOSE_QUADRANT_MATCH);
    if (isFar && search.descend(WHOLE_STEP, MAX_WHOLE_MOVES)) search.descend(HALF_STEP, 1);
    search.descend(QUARTER_STEP, 2);
    match.setQuadrantVector(quadrant, search.best);
  } else {
    search.tryFour(i32x4(own, match.quadrantVector(quadrant + type), predicted, match.wholeVector));
    search.descend(QUARTER_STEP, 1);
  }
  finishMatch(worker, match, reference, predicted);
}
