// Searches one macroblock, and proposes to the coder how to predict it.
import { packVector, vectorX, vectorY } from '../../common/motion-vector';
import { leastLane32 } from '../../common/simd';
import { measureErrors, measureTile } from './compensate';
import { Encoder, Job } from './context';
import { searchAll } from './exhaustive';
import { Motion } from './motion';
import { DIAMOND, HALF_CORNERS, HALF_DIAMOND, WIDE_CORNERS, WIDE_DIAMOND } from './search';
import { Hint, Proposal } from './strip';

const MOST_MOVES = 16;

// In scales, like the thresholds of a preset.
/** The SAD that a bit is worth, in sixteenths. */
const SEARCH_LAMBDA: f32 = 16;
/** Below the first cost a search ends at once; below the second it only looks at the nearest half samples. */
const GOOD_COST: f32 = 35;
const FAIR_COST: f32 = 80;
/** What four vectors must save, and how much they may lose and still get a trial in the best preset. */
const SPLIT_PRICE: f32 = 3;
const SPLIT_DOUBT: f32 = 8;


@inline
function searchWhole(
  motion: Motion,
  source: usize,
  predicted: i32,
  seed: i32,
  column: i32,
  row: i32,
  scale: f32,
): void {
  const search = motion.search;
  const vectors = motion.vectors;
  const encoder = motion.encoder;
  const isBest = encoder.preset.isBest;
  const coarse = motion.lookahead.vectorAddress(column, row);
  const seen = packVector(8 * <i32>load<i8>(coarse), 8 * <i32>load<i8>(coarse, 1));
  search.tryFour(i32x4(predicted, 0, seen, vectors.at(0, 0, 3)));
  if (seed != 0 && seed != search.best && search.bestCost >= <i32>(GOOD_COST * scale))
    search.tryFour(i32x4.splat(seed));
  if (encoder.isExhaustive) searchAll(search, source, motion.place, motion.sumsAt(column, row), predicted);
  else if (search.bestCost < <i32>(GOOD_COST * scale)) return;

  if (isBest || search.bestCost > <i32>(FAIR_COST * scale)) {
    const around = i32x4(vectors.at(-1, 0, 1), vectors.at(0, -1, 2), vectors.at(1, -1, 2), vectors.at(1, 1, 0));
    // The steps below find those that are only half a sample away.
    const distances = i16x8.abs(i16x8.sub(around, i32x4.splat(search.best)));
    if (isBest || v128.any_true(i16x8.shr_u(distances, 1))) search.tryFour(around);
  }
  if (isBest) {
    search.descend(WIDE_DIAMOND, MOST_MOVES);
    search.descend(WIDE_CORNERS, MOST_MOVES);
    search.descend(DIAMOND, MOST_MOVES);
    search.descend(HALF_DIAMOND, MOST_MOVES);
    if (search.tryAround(HALF_CORNERS)) search.descend(HALF_DIAMOND, MOST_MOVES);
  } else if (search.tryAround(HALF_DIAMOND)) {
    if (search.tryAround(HALF_DIAMOND)) {
      search.descend(DIAMOND, MOST_MOVES);
      search.descend(HALF_DIAMOND, 2);
    }
  } else if (search.bestCost > <i32>(FAIR_COST * scale)) {
    if (search.tryAround(HALF_CORNERS)) search.descend(HALF_DIAMOND, 4);
  }
}

/** FFmpeg moves an 8×8 block that starts past the shown picture back to its edge, where the standard does not. */
@inline
function staysInShownPicture(encoder: Encoder, vector: i32, block: i32, column: i32, row: i32): bool {
  const x = 16 * column + 8 * (block & 1) + (vectorX(vector) >> 1);
  const y = 16 * row + 4 * (block & 2) + (vectorY(vector) >> 1);
  return (x < encoder.width || (encoder.width & 15) == 0) && (y < encoder.height || (encoder.height & 15) == 0);
}

/** Leaves the four vectors in the field, and returns their cost, or gives up once that reaches `limit`. */
function searchQuarters(motion: Motion, column: i32, row: i32, limit: i32, refinesAbove: i32): i32 {
  const search = motion.search;
  let cost = 0;
  for (let block = 0; block < 4 && cost < limit; block++) {
    const predicted = motion.vectors.predict(block);
    search.beginBlock(block, predicted);
    if (search.bestCost > refinesAbove) {
      if (motion.encoder.preset.isBest) search.descend(DIAMOND, 4);
      search.descend(HALF_DIAMOND, 3);
      if (motion.encoder.preset.isBest) search.tryAround(HALF_CORNERS);
    }
    if (!staysInShownPicture(motion.encoder, search.best, block, column, row)) return limit;
    motion.vectors.set(block, search.best);
    cost += search.bestCost;
  }
  return cost;
}


@inline
export function propose(
  motion: Motion,
  job: Job,
  proposal: Proposal,
  source: usize,
  column: i32,
  row: i32,
  scale: f32,
): void {
  const encoder = motion.encoder;
  const search = motion.search;
  const vectors = motion.vectors;
  const place = motion.place;
  const errors = proposal.errors;
  const preset = encoder.preset;
  const isBest = preset.isBest;

  const stillError = measureErrors(errors, source, place.luma, place.chroma, place.stride);
  const worstLuma = -i32x4.extract_lane(leastLane32(i32x4.neg(errors.luma)), 0);
  if (max(worstLuma, max(errors.cb, errors.cr)) < <i32>(preset.stillError * scale * scale)) {
    proposal.hints = Hint.Still;
    vectors.setAll(i32x4.splat(0));
    return;
  }
  proposal.stillError = stillError;

  const predicted = vectors.predict(0);
  search.least = encoder.leastVector(job, column, row);
  search.greatest = encoder.greatestVector(job, column, row);
  search.beginWhole(source, place.luma, predicted, <i32>(SEARCH_LAMBDA * scale));
  searchWhole(motion, source, predicted, job.globalVector, column, row, scale);
  const whole = (proposal.whole = search.best);
  const wholeCost = search.bestCost;

  let hints = 0;
  if (wholeCost > <i32>(preset.splitCost * scale)) {
    const toBeat = wholeCost - <i32>(SPLIT_PRICE * scale);
    const limit = isBest ? wholeCost + <i32>(SPLIT_DOUBT * scale) : toBeat;
    const cost = searchQuarters(motion, column, row, limit, <i32>(preset.refineCost * scale));
    if (cost < limit && v128.any_true(v128.xor(vectors.all, i32x4.splat(whole)))) {
      proposal.quarters = vectors.all;
      hints = (cost < toBeat ? Hint.Split : 0) | (isBest ? Hint.TryBoth : 0);
    }
  }

  if (!(hints & Hint.Split)) vectors.setAll(i32x4.splat(whole));
  if (motion.hasTimeToPredict) {
    hints |= Hint.Predicted;
    if (hints & Hint.Split) place.predictSplit(proposal.prediction, changetype<usize>(proposal));
    else place.predictWhole(proposal.prediction, whole);
    if (hints & Hint.Split || whole != 0) measureTile(errors, source, proposal.prediction);
  }
  proposal.hints = hints;
}
