// Predicts a partition from both lists. The best pair of vectors is seldom the best of each list alone, so each is
// searched again for what the other leaves to do.
import { satdAveraged16, satdAveraged8 } from '../../../common/satd';
import { TILE_BYTES, TILE_STRIDE } from '../../../common/tile';
import { MacroblockType } from '../macroblock';
import { Worker } from '../worker';
import { compensateLuma, partitionHeight, partitionWidth, quadrantOffset } from './compensation';
import { beginPartition } from './matching';
import { QUARTER_STEP } from './search';

/** Writes 2·source − other, clipped: the block whose mean with `other` is the source. It is always 16 wide. */
export function mirrorBlock(to: usize, source: usize, other: usize, height: i32): void {
  for (let at: usize = 0; at < <usize>height * TILE_STRIDE; at += TILE_STRIDE) {
    const wanted = v128.load(source + at);
    const given = v128.load(other + at);
    const raised = i8x16.add_sat_u(wanted, i8x16.sub_sat_u(wanted, given));
    v128.store(to + at, i8x16.sub_sat_u(raised, i8x16.sub_sat_u(given, wanted)));
  }
}


@inline
export function partitionSatd(worker: Worker, first: usize, second: usize, type: MacroblockType, quadrant: i32): i32 {
  const at = quadrantOffset(quadrant, TILE_STRIDE);
  const height = partitionHeight(type);
  if (partitionWidth(type) == 16)
    return satdAveraged16(worker.source + at, first + at, second + at, TILE_STRIDE, height);
  return satdAveraged8(worker.source + at, first + at, second + at, TILE_STRIDE, height);
}


@inline
function predictList(worker: Worker, list: i32, type: MacroblockType, quadrant: i32): void {
  const picture = worker.encoder.references.at(list).picture;
  compensateLuma(
    worker,
    worker.listTiles + list * TILE_BYTES,
    picture,
    worker.match(list).pairedVector,
    type,
    quadrant,
  );
}

function refineList(worker: Worker, list: i32, type: MacroblockType, quadrant: i32): void {
  const search = worker.search;
  const match = worker.match(list);
  const top = (quadrant >> 1) * 8 * TILE_STRIDE;
  const other = worker.listTiles + (1 - list) * TILE_BYTES;
  mirrorBlock(worker.targetTile + top, worker.source + top, other + top, partitionHeight(type));
  beginPartition(
    worker,
    worker.targetTile,
    worker.encoder.references.at(list).picture,
    type,
    quadrant,
    match.predicted,
  );
  // Errors against the mirrored block are twice those of the mean.
  search.lambda = 2 * worker.quantiser.lambda;
  search.tryFour(
    i32x4(match.pairedVector, match.predicted, worker.skipMotion.vector(list, quadrant), match.wholeVector),
  );
  search.descend(QUARTER_STEP, 2);
  search.lambda = worker.quantiser.lambda;
  if (search.best == match.pairedVector) return;
  match.pairedVector = search.best;
  predictList(worker, list, type, quadrant);
}

/** Needs both lists matched. Sets each match's `pairedVector`, and returns the cost. */
export function matchPair(worker: Worker, type: MacroblockType, quadrant: i32): i32 {
  const search = worker.search;
  for (let list = 0; list < 2; list++) {
    worker.match(list).pairedVector = worker.match(list).vector;
    predictList(worker, list, type, quadrant);
  }
  if (type == MacroblockType.Inter16x16 || worker.encoder.preset.isThorough) {
    const worse = <i32>(worker.match(1).cost > worker.match(0).cost);
    refineList(worker, worse, type, quadrant);
    refineList(worker, 1 - worse, type, quadrant);
  }
  let cost = partitionSatd(worker, worker.listTiles, worker.listTiles + TILE_BYTES, type, quadrant);
  for (let list = 0; list < 2; list++)
    cost += search.costFrom(worker.match(list).pairedVector, worker.match(list).predicted);
  return cost;
}
