// The motion that a decoder infers for a skipped macroblock: that of P_Skip, or spatial direct prediction.
import { packVector } from '../../../common/motion-vector';
import { REACH } from '../context';
import { SliceType } from '../frames';
import { Macroblock, MacroblockType, packReferences, UNUSED } from '../macroblock';
import { Worker } from '../worker';
import { hasUsingNeighbour, loadNeighbourhood, ownCell, predictVector, skipVector } from './vector-prediction';

/** The longest vector, in samples. */
const MAX_MOTION = 512;
/** Deblocking reaches three lines into a refreshed area, and interpolation reads three more. */
const UNREFRESHED_LINES = 6;

/** Keeps vectors to the interpolated part of the reference, to the level's limit, and to what is refreshed. */
function limitMotion(worker: Worker): void {
  const encoder = worker.encoder;
  const vertical = min(MAX_MOTION, encoder.sequence.verticalRange);
  const left = min(16 * worker.column + REACH, MAX_MOTION);
  const up = min(16 * worker.row + REACH, vertical);
  const right = min(16 * (encoder.columns - 1 - worker.column) + REACH - 1, MAX_MOTION);
  let down = min(16 * (encoder.rows - 1 - worker.row) + REACH - 1, vertical);
  const refreshedBelow = encoder.job.refreshStart - worker.row;
  if (refreshedBelow > 0) down = min(down, 16 * refreshedBelow - UNREFRESHED_LINES);
  worker.search.least = i32x4.splat(packVector(-4 * left, -4 * up));
  worker.search.greatest = i32x4.splat(packVector(4 * right - 1, 4 * down - 1));
}

/** colZeroFlag (8.4.1.2.2), as a mask over each quadrant's lane. */
@inline
function stillQuadrants(colocated: Macroblock): v128 {
  const zero = i32x4.splat(0);
  const references = colocated.referenceLanes;
  const first = i32x4.shr_s(i32x4.shl(references, 24), 24);
  const usesSecond = i32x4.lt_s(first, zero);
  const reference = v128.bitselect(i32x4.shr_u(references, 8), first, usesSecond);
  const vectors = v128.bitselect(colocated.vectors1, colocated.vectors0, usesSecond);
  return i32x4.eq(v128.or(reference, i16x8.shr_u(i16x8.abs(vectors), 1)), zero);
}

/** Writes the lanes of `vector` that direct prediction keeps, and zero in the others. */
export function directVectors(to: usize, vector: i32, colocated: Macroblock): void {
  v128.store(to, v128.andnot(i32x4.splat(vector), stillQuadrants(colocated)));
}

/** Each list has one picture, so its reference index is zero if any neighbour uses the list. */
function inferDirect(worker: Worker, motion: Macroblock): void {
  const first = hasUsingNeighbour(ownCell(worker, 0, 0));
  const second = hasUsingNeighbour(ownCell(worker, 1, 0));
  motion.begin(MacroblockType.Skip, packReferences(second && !first ? UNUSED : 0, first && !second ? UNUSED : 0));
  const colocated = worker.encoder.colocatedRecord(worker.column, worker.row);
  for (let list = 0; list < 2; list++) {
    const vectors = changetype<usize>(motion) + offsetof<Macroblock>('vectors0') + 16 * list;
    if (list ? second : first) directVectors(vectors, predictVector(ownCell(worker, list, 0), 2, 0), colocated);
  }
}

/** Readies the search and fills in `worker.skipMotion`. Returns whether that motion is within the limits. */
export function inferSkipMotion(worker: Worker): bool {
  const motion = worker.skipMotion;
  limitMotion(worker);
  loadNeighbourhood(worker, 0);
  if (worker.encoder.sliceType == SliceType.B) {
    loadNeighbourhood(worker, 1);
    inferDirect(worker, motion);
    return worker.search.allows(motion.vectors0) && worker.search.allows(motion.vectors1);
  }
  motion.begin(MacroblockType.Skip, packReferences(0, UNUSED));
  motion.vectors0 = i32x4.splat(skipVector(ownCell(worker, 0, 0)));
  return worker.search.allows(motion.vectors0);
}
