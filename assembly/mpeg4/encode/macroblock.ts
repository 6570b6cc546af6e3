// Decides, writes and reconstructs one macroblock.
import { BitWriter } from '../../common/bit-writer';
import { copyEightRows, storeTile, TILE_BYTES } from '../../common/tile';
import { MacroblockType } from '../vlc-tables';
import { Coder } from './coder';
import { lumaVariation } from './compensate';
import { Cuts } from './cuts';
import { tryPrediction, trySplit, tryWhole } from './inter';
import { STARVED_INTRA_BITS, tryIntra } from './intra';
import { Hint, Proposal } from './strip';
import { quantiserChange, writeMacroblock } from './syntax';
import { addInverse } from './transform';
import { blockBit, firstBlock, Trial } from './trial';

/** In bits: about what an intra macroblock costs with nothing but its DC levels, and the error that they leave. */
const LEAST_INTRA_COST = 60;
/**
 * A decoder with another inverse DCT drifts a little with each residual, so a macroblock is made intra after at most
 * this many. Neighbours start their counts up to `REFRESH_SPREAD` apart, which spreads the bits over frames.
 */
const MOST_RESIDUALS: u8 = 131;
const REFRESH_SPREAD = 31;


@inline
function settledFlag(coder: Coder): usize {
  return coder.isSettled + coder.row * coder.encoder.columns + coder.column;
}


@inline
function residualCount(coder: Coder): usize {
  return coder.residualCounts + coder.row * coder.encoder.columns + coder.column;
}

/** Reconstructs a macroblock that is not coded. */
export function keepMacroblock(coder: Coder): void {
  coder.vectors.setAll(i32x4.splat(0));
  if (load<bool>(settledFlag(coder))) return;
  store<bool>(settledFlag(coder), true);
  const place = coder.place;
  const stride = place.stride;
  const toCurrent = coder.job.current - coder.job.reference;
  copyEightRows(place.luma + toCurrent, stride, place.luma, stride);
  copyEightRows(place.luma + toCurrent + 8 * stride, stride, place.luma + 8 * stride, stride);
  copyEightRows(place.chroma + toCurrent, stride, place.chroma, stride);
}


@inline
export function skipMacroblock(coder: Coder): void {
  if (coder.isObject) coder.cuts.run++;
  else coder.writer.put(1, 1);
  keepMacroblock(coder);
}

/** Makes a written trial the state that later macroblocks and frames predict from. */
export function adopt(coder: Coder, trial: Trial): void {
  const isIntra = trial.type == MacroblockType.Intra;
  const tile = isIntra ? trial.tile : trial.prediction;
  coder.runningQuantiser += quantiserChange(coder, trial);
  coder.quantiser.set(trial.quantiser);
  coder.vectors.setAll(trial.vectors);
  if (isIntra) {
    coder.intra.commit();
    store<u8>(residualCount(coder), (5 * coder.column + 11 * coder.row) & REFRESH_SPREAD);
    for (let at: usize = 0; at < TILE_BYTES; at += 16) v128.store(tile + at, i32x4.splat(0));
  } else {
    store<u8>(residualCount(coder), load<u8>(residualCount(coder)) + <u8>(trial.pattern != 0));
  }
  for (let pattern = isIntra ? 63 : trial.pattern; pattern;) {
    const block = firstBlock(pattern);
    pattern ^= blockBit(block);
    if (isIntra) store<i16>(coder.restored, coder.intra.dc(block));
    coder.quantiser.restore(coder.restored, trial.levels(block));
    addInverse(tile, block, coder.restored, coder.coefficients);
  }
  const place = coder.place;
  const toCurrent = coder.job.current - coder.job.reference;
  storeTile(tile, place.luma + toCurrent, place.chroma + toCurrent, place.stride);
  store<bool>(settledFlag(coder), false);
}


@inline
function copyState<State>(to: State, from: State): void {
  memory.copy(changetype<usize>(to), changetype<usize>(from), offsetof<State>());
}

/** Writes an object's best trial, or counts it if it is blank. Unless `isForced`, it must fit the limit. */
export function writeObjectMacroblock(coder: Coder, isForced: bool): bool {
  const best = coder.best;
  const isKey = coder.job.isKey;
  const isPlain = best.pattern == 0 && best.quantiser == coder.runningQuantiser;
  if (isKey && isPlain && !coder.intra.usesAc && coder.intra.continuesDc) {
    coder.cuts.run++;
    return true;
  }
  copyState<BitWriter>(coder.savedWriter, coder.writer);
  copyState<Cuts>(coder.savedCuts, coder.cuts);
  coder.cuts.endRun(coder.writer, isKey);
  writeMacroblock(coder, best);
  if (isForced || coder.storedBits <= coder.bitLimit) return true;
  copyState<BitWriter>(coder.writer, coder.savedWriter);
  copyState<Cuts>(coder.cuts, coder.savedCuts);
  return false;
}

/** Writes the best trial, unless that would leave less than `leastBits` for each macroblock to come. */
@inline
function writeIfRoom(coder: Coder, leastBits: u32): bool {
  if (coder.isObject) return writeObjectMacroblock(coder, false);
  const encoder = coder.encoder;
  copyState<BitWriter>(coder.savedWriter, coder.writer);
  writeMacroblock(coder, coder.best);
  const toCome = (encoder.rows - coder.row) * encoder.columns - coder.column - 1;
  if (coder.writer.bitCount + leastBits * toCome <= coder.bitLimit) return true;
  copyState<BitWriter>(coder.writer, coder.savedWriter);
  return false;
}

/** Continues the neighbours' DC, in the fewest bits. */
export function codeStarvedMacroblock(coder: Coder): void {
  coder.quantiser.set(coder.runningQuantiser);
  coder.best.cost = i32.MAX_VALUE;
  tryIntra(coder, true);
  if (coder.isObject) writeObjectMacroblock(coder, true);
  else writeMacroblock(coder, coder.best);
  adopt(coder, coder.best);
}

export function codeKeyMacroblock(coder: Coder, quantiser: i32): void {
  coder.quantiser.set(quantiser);
  coder.best.cost = i32.MAX_VALUE;
  tryIntra(coder, false);
  if (writeIfRoom(coder, STARVED_INTRA_BITS)) adopt(coder, coder.best);
  else codeStarvedMacroblock(coder);
}


@inline
function tryProposal(coder: Coder, proposal: Proposal, maySplit: bool): void {
  const hints = proposal.hints;
  const isSplit = (hints & Hint.Split) != 0;
  if (isSplit && !maySplit) return tryWhole(coder, proposal.whole);
  if (hints & Hint.Predicted) {
    coder.spare.vectors = isSplit ? proposal.quarters : i32x4.splat(proposal.whole);
    tryPrediction(coder, isSplit ? MacroblockType.Inter4V : MacroblockType.Inter, proposal.prediction, proposal.errors);
  } else if (isSplit) {
    trySplit(coder, proposal.quarters);
  } else if (proposal.whole != 0) {
    tryWhole(coder, proposal.whole);
  } else {
    coder.spare.vectors = i32x4.splat(0);
    coder.place.predictWhole(coder.spare.tile, 0);
    tryPrediction(coder, MacroblockType.Inter, coder.spare.tile, proposal.errors);
  }
  if (!(hints & Hint.TryBoth) || !maySplit) return;
  if (isSplit) tryWhole(coder, proposal.whole);
  else trySplit(coder, proposal.quarters);
}


@inline
function mayBeIntra(coder: Coder): bool {
  const best = coder.best;
  if (best.cost < LEAST_INTRA_COST * coder.lambda) return false;
  return <f32>lumaVariation(coder.source) < coder.encoder.preset.intraRatio * <f32>best.predictionError;
}

/** The motion stage priced its vectors against a guess of the predictor; the true one is cheapest of all. */
function tryPredictor(coder: Coder, tried: i32): void {
  const encoder = coder.encoder;
  const predicted = coder.vectors.predict(0);
  const vectors = i32x4.splat(predicted);
  const tooLow = i16x8.lt_s(vectors, encoder.leastVector(coder.job, coder.column, coder.row));
  const tooHigh = i16x8.gt_s(vectors, encoder.greatestVector(coder.job, coder.column, coder.row));
  if (predicted != tried && !v128.any_true(v128.or(tooLow, tooHigh))) tryWhole(coder, predicted);
}

/** `quantiser` is within 2 of the running one. If it is finer, the macroblock is coded just to say so. */
@inline
export function codeDeltaMacroblock(coder: Coder, proposal: Proposal, quantiser: i32): void {
  const hints = proposal.hints;
  const mustChange = quantiser < coder.runningQuantiser;
  if (hints == Hint.Still && !mustChange) return skipMacroblock(coder);

  coder.best.cost = i32.MAX_VALUE;
  coder.quantiser.set(quantiser);
  if (hints == Hint.Still) {
    tryWhole(coder, 0);
  } else {
    // Four vectors leave no way to change the quantiser.
    tryProposal(coder, proposal, quantiser == coder.runningQuantiser);
    if (coder.encoder.preset.isBest) tryPredictor(coder, proposal.whole);
    if (mayBeIntra(coder)) tryIntra(coder, false);
  }

  if (!mustChange && 16 * proposal.stillError + coder.lambda <= coder.best.cost) return skipMacroblock(coder);
  if (load<u8>(residualCount(coder)) >= MOST_RESIDUALS && coder.best.pattern != 0) {
    coder.best.cost = i32.MAX_VALUE;
    tryIntra(coder, false);
  }
  if (writeIfRoom(coder, 1)) adopt(coder, coder.best);
  else skipMacroblock(coder);
}
