// Finds a macroblock's motion for each way to partition it. The 16×16 search notes each quadrant's best vector on its
// way; only if those promise enough are the quadrants searched, and the halves then start from theirs.
import { subtractVectors } from '../../../common/motion-vector';
import { SliceType } from '../frames';
import { leadingQuadrantsOf, Macroblock, MacroblockType, packReferences, UNUSED } from '../macroblock';
import { Worker } from '../worker';
import { matchPair, partitionSatd } from './bi-prediction';
import { matchPartition, matchWhole } from './matching';
import { ownCell, setCell } from './vector-prediction';

export const NOT_TRIED = 1 << 24;

// In bits, beyond those of a 16×16 macroblock.
const QUADRANTS_BITS = 8;
const HALVES_BITS = 2;
const B_HALVES_BITS = 4;
const PAIR_BITS = 2;
const DIRECT_SAVING = 2;
/** Halves send two vectors fewer than quadrants, which is all that they can win back. */
const HALVES_SAVING = 12;
/** In bits: after a match as good as this, no other reference is searched. */
const CLOSE_MATCH = 80;
/** How many times the best reference's cost another may have, and still be tried for partitions. */
const REFERENCE_MARGIN: f32 = 1.3;

/** Sets one list of a partition, in `motion` and for the prediction of later partitions. */
function setPartition(
  worker: Worker,
  motion: Macroblock,
  quadrant: i32,
  list: i32,
  index: i32,
  vector: i32,
  difference: i32,
): void {
  const type = <i32>motion.type;
  const last = type == MacroblockType.Inter8x8 ? quadrant : quadrant + type;
  motion.setQuadrant(list, quadrant, index, vector, difference);
  motion.setQuadrant(list, last, index, vector, difference);
  setCell(ownCell(worker, list, quadrant), vector, index);
  setCell(ownCell(worker, list, last), vector, index);
}


@inline
function adoptMatch(worker: Worker, motion: Macroblock, quadrant: i32, number: i32, vector: i32): void {
  const reference = worker.encoder.references.at(number);
  const difference = subtractVectors(vector, worker.match(number).predicted);
  setPartition(worker, motion, quadrant, reference.list, reference.index, vector, difference);
}

/** Chooses among list 0, list 1, both and, for a quadrant, direct prediction. Returns the cost. */
function chooseLists(worker: Worker, motion: Macroblock, quadrant: i32, hasDirect: bool): i32 {
  const type = <i32>motion.type;
  const better = <i32>(worker.match(1).cost < worker.match(0).cost);
  const single = worker.match(better).cost;
  const pair = matchPair(worker, type, quadrant) + worker.quantiser.costOfBits(PAIR_BITS);
  if (hasDirect && type == MacroblockType.Inter8x8) {
    const direct =
      partitionSatd(worker, worker.skipTile, worker.skipTile, type, quadrant) -
      worker.quantiser.costOfBits(DIRECT_SAVING);
    if (direct <= min(single, pair)) {
      const inferred = worker.skipMotion;
      for (let list = 0; list < 2; list++)
        setPartition(
          worker,
          motion,
          quadrant,
          list,
          inferred.reference(list, quadrant),
          inferred.vector(list, quadrant),
          0,
        );
      motion.directQuadrants |= (<u8>1) << (<u8>quadrant);
      return direct;
    }
  }
  for (let list = 0; list < 2; list++) {
    const match = worker.match(list);
    if (pair < single) adoptMatch(worker, motion, quadrant, list, match.pairedVector);
    else if (list == better) adoptMatch(worker, motion, quadrant, list, match.vector);
    else setPartition(worker, motion, quadrant, list, UNUSED, 0, 0);
  }
  return min(single, pair);
}

/** `references` has a bit for each that may be used. Gives up once the cost passes `limit`. */
function searchSplit(worker: Worker, type: MacroblockType, references: i32, hasDirect: bool, limit: i32): i32 {
  const motion = worker.partitioning(type);
  const isB = worker.encoder.sliceType == SliceType.B;
  let cost = worker.quantiser.costOfBits(
    type == MacroblockType.Inter8x8 ? QUADRANTS_BITS : isB ? B_HALVES_BITS : HALVES_BITS,
  );
  motion.begin(type, packReferences(UNUSED, UNUSED));
  for (let quadrants = leadingQuadrantsOf(type); quadrants; quadrants &= quadrants - 1) {
    const quadrant = ctz(quadrants);
    let best = i32.MAX_VALUE;
    for (let rest = references; rest; rest &= rest - 1) {
      matchPartition(worker, ctz(rest), type, quadrant);
      best = min(best, (worker.match(ctz(rest)).cost << 2) | ctz(rest));
    }
    if (!isB) adoptMatch(worker, motion, quadrant, best & 3, worker.match(best & 3).vector);
    cost += isB ? chooseLists(worker, motion, quadrant, hasDirect) : best >> 2;
    if (cost > limit) return NOT_TRIED;
  }
  return (motion.cost = cost);
}


@inline
function setWhole(worker: Worker, motion: Macroblock, list: i32, number: i32, vector: i32): void {
  const lanes = changetype<usize>(motion) + 16 * list;
  const vectors = i32x4.splat(vector);
  v128.store(lanes, vectors, offsetof<Macroblock>('vectors0'));
  v128.store(
    lanes,
    i16x8.sub(vectors, i32x4.splat(worker.match(number).wholePredicted)),
    offsetof<Macroblock>('differences0'),
  );
}

/** Makes `motion` a 16×16 macroblock that has only what the search found in one reference. */
export function adoptWhole(worker: Worker, motion: Macroblock, number: i32): void {
  const reference = worker.encoder.references.at(number);
  motion.begin(
    MacroblockType.Inter16x16,
    reference.list ? packReferences(UNUSED, 0) : packReferences(reference.index, UNUSED),
  );
  setWhole(worker, motion, reference.list, number, worker.match(number).wholeVector);
  motion.cost = worker.match(number).wholeCost;
}

/** The same with both lists. */
export function adoptWholePair(worker: Worker, motion: Macroblock): void {
  motion.begin(MacroblockType.Inter16x16, packReferences(0, 0));
  for (let list = 0; list < 2; list++) setWhole(worker, motion, list, list, worker.match(list).wholePairedVector);
  motion.cost = worker.pairCost;
}

/** Fills in the 16×16 partitioning, and returns the reference that matched best. */
export function searchWhole(worker: Worker): i32 {
  const encoder = worker.encoder;
  const isB = encoder.sliceType == SliceType.B;
  const closeMatch = worker.quantiser.costOfBits(CLOSE_MATCH);
  let best = 0;
  worker.search.lambda = worker.quantiser.lambda;
  for (let number = 0; number < encoder.referenceCount; number++) {
    if (number > 0 && !isB && worker.match(best).cost < closeMatch) {
      worker.match(number).wholeCost = NOT_TRIED;
      continue;
    }
    matchWhole(worker, number);
    if (worker.match(number).cost < worker.match(best).cost) best = number;
  }
  const motion = worker.partitioning(MacroblockType.Inter16x16);
  adoptWhole(worker, motion, best);
  if (isB) {
    worker.pairCost = matchPair(worker, MacroblockType.Inter16x16, 0) + worker.quantiser.costOfBits(PAIR_BITS);
    for (let list = 0; list < 2; list++) worker.match(list).wholePairedVector = worker.match(list).pairedVector;
    if (worker.pairCost < motion.cost) adoptWholePair(worker, motion);
  }
  return best;
}

function referencesWorthSplitting(worker: Worker, best: i32): i32 {
  const encoder = worker.encoder;
  if (encoder.sliceType == SliceType.B) return 0b11;
  let references = 1 << best;
  if (!encoder.preset.isThorough) return references;
  const limit = <i32>(<f32>worker.match(best).wholeCost * REFERENCE_MARGIN);
  for (let number = 0; number < encoder.referenceCount; number++)
    references |= (<i32>(worker.match(number).wholeCost < limit)) << number;
  return references;
}

function referencesUsed(motion: Macroblock): i32 {
  let references = 0;
  for (let quadrant = 0; quadrant < 4; quadrant++) references |= 1 << motion.reference(0, quadrant);
  return references;
}

/**
 * Fills in the other partitionings, or gives them the cost `NOT_TRIED`, and returns the cheapest of all four.
 * `best` comes from `searchWhole`, and `rival` is the least cost of any way so far.
 */
export function searchSplits(worker: Worker, best: i32, rival: i32, hasDirect: bool): Macroblock {
  const preset = worker.encoder.preset;
  const quantiser = worker.quantiser;
  const isB = worker.encoder.sliceType == SliceType.B;
  let cheapest = worker.partitioning(MacroblockType.Inter16x16);
  for (let type = MacroblockType.Inter16x8; type <= MacroblockType.Inter8x8; type++)
    worker.partitioning(type).cost = NOT_TRIED;
  // The worse the match, the more that vectors not yet tried may gain.
  const promise = worker.match(best).splitGain + rival / 18;
  if (!preset.triesPartitions || promise <= quantiser.costOfBits(preset.splitPromise)) return cheapest;

  let references = referencesWorthSplitting(worker, best);
  const limit = rival + quantiser.costOfBits(HALVES_SAVING);
  if (searchSplit(worker, MacroblockType.Inter8x8, references, hasDirect, limit) > limit) return cheapest;
  if (!isB) references = referencesUsed(worker.partitioning(MacroblockType.Inter8x8));
  searchSplit(worker, MacroblockType.Inter16x8, references, hasDirect, limit);
  searchSplit(worker, MacroblockType.Inter8x16, references, hasDirect, limit);
  for (let type = MacroblockType.Inter16x8; type <= MacroblockType.Inter8x8; type++) {
    if (worker.partitioning(type).cost < cheapest.cost) cheapest = worker.partitioning(type);
  }
  return cheapest;
}
