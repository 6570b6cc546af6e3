// Tries to beat the 16×16 vector with smaller partitions. Only the quadrants are searched from scratch; the halves
// start from the vectors of their two quadrants.
import { TILE_STRIDE } from '../../common/tile';
import { MacroblockType } from './macroblock';
import { quadrantOffset } from './motion-compensation';
import { ownCell, predictHalf, predictVector, vectorAbove, vectorLeftOf } from './motion-vectors';
import { Worker } from './worker';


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

/** Records a choice: its vectors are in the neighbourhood, and their predictions at `predictions`. */
function adopt(worker: Worker, type: MacroblockType, predictions: usize): void {
  const vectors = ownVectors(worker.neighbourhood);
  worker.record.type = <u8>type;
  worker.record.vectors = vectors;
  worker.residual.setDifferences(i16x8.sub(vectors, v128.load(predictions)));
}

function searchQuadrants(worker: Worker, wholeVector: i32, predictions: usize): i32 {
  const search = worker.search;
  const list = worker.candidates;
  let cost = (8 * search.lambda) >> 4;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const cell = ownCell(worker.neighbourhood, quadrant);
    const predicted = predictVector(cell, 1);
    beginPartition(worker, quadrant, 8, 8, predicted);
    v128.store(list, i32x4(wholeVector, predicted, vectorLeftOf(cell), vectorAbove(cell)));
    search.tryCandidates(list, 4);
    search.refine((0 * search.lambda) >> 4);
    cost += search.finalCost();
    store<i32>(cell, search.best);
    store<i32>(predictions + 4 * quadrant, predicted);
  }
  return cost;
}

/** `quadrants` holds the four vectors found for 8×8. */
function searchHalves(worker: Worker, wide: bool, quadrants: usize, predictions: usize): i32 {
  const search = worker.search;
  const list = worker.candidates;
  const partner = wide ? 1 : 2;
  let cost = (2 * search.lambda) >> 4;
  for (let half = 0; half < 2; half++) {
    const quadrant = wide ? 2 * half : half;
    const cell = ownCell(worker.neighbourhood, quadrant);
    const predicted = predictHalf(cell, wide, half == 1);
    beginPartition(worker, quadrant, wide ? 16 : 8, wide ? 8 : 16, predicted);
    store<i32>(list, load<i32>(quadrants + 4 * quadrant));
    store<i32>(list, load<i32>(quadrants + 4 * (quadrant + partner)), 4);
    store<i32>(list, predicted, 8);
    search.tryCandidates(list, 3);
    search.descend(1, 2, false);
    cost += search.finalCost();
    store<i32>(cell, search.best);
    store<i32>(ownCell(worker.neighbourhood, quadrant + partner), search.best);
    store<i32>(predictions + 4 * quadrant, predicted);
  }
  return cost;
}

/** Returns the least cost. If that is below `wholeCost`, the record and the vector differences are updated. */
export function tryPartitions(worker: Worker, wholeVector: i32, wholeCost: i32): i32 {
  const predictions = worker.candidates + 32;
  const quadrants = worker.candidates + 48;
  let best = wholeCost;
  const quadrantCost = searchQuadrants(worker, wholeVector, predictions);
  if (quadrantCost < best) {
    best = quadrantCost;
    adopt(worker, MacroblockType.P8x8, predictions);
  }
  // Halves send two vectors fewer, which is all that they can win back.
  if (quadrantCost > wholeCost + ((12 * worker.search.lambda) >> 4)) return best;

  v128.store(quadrants, ownVectors(worker.neighbourhood));
  for (let type = MacroblockType.P16x8; type <= MacroblockType.P8x16; type++) {
    const cost = searchHalves(worker, type == MacroblockType.P16x8, quadrants, predictions);
    if (cost >= best) continue;
    best = cost;
    adopt(worker, type, predictions);
  }
  return best;
}
