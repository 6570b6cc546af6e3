// Trials of intra macroblocks.
import { chromaDcScaler, lumaDcScaler } from '../dc-scaler';
import { MacroblockType } from '../vlc-tables';
import { Coder } from './coder';
import { INTRA_CODES, lengthOf } from './codes';
import { countBits } from './levels';
import { dcCode, headerBits } from './syntax';
import { blockEnergy, quartersOf, transformBlock } from './transform';
import { blockBit } from './trial';

const MAX_DC = 2047;
/** The most that `tryIntra` takes when `isStarved`: 6 bits of header, and 3 for each DC. */
export const STARVED_INTRA_BITS = 24;

/** When `isStarved`, the macroblock only continues its neighbours' DC, in the fewest bits. */
export function tryIntra(coder: Coder, isStarved: bool): void {
  const trial = coder.spare;
  const intra = coder.intra;
  const quantiser = coder.quantiser.value;
  // Much of a key frame lives on in the frames after it, so its bits count for less.
  const lambda = coder.job.isKey ? (5 * coder.lambda) >> 3 : coder.lambda;
  let error = 0;
  let dcBits = 0;
  let plainBits = 0;
  let predictedBits = 0;
  let plainPattern = 0;
  let predictedPattern = 0;
  intra.beginMacroblock(coder.column);
  for (let block = 0; block < 6; block++) {
    const levels = trial.levels(block);
    const scaler = block < 4 ? lumaDcScaler(quantiser) : chromaDcScaler(quantiser);
    const predictedDc = intra.chooseNeighbour(block, scaler);
    transformBlock(coder.coefficients, coder.source, coder.blackTile, block);
    const dc = quartersOf(load<i16>(coder.coefficients));
    let dcLevel = isStarved ? predictedDc : (dc + 2 * scaler) / (4 * scaler);
    dcLevel -= <i32>(dcLevel * scaler > MAX_DC);
    coder.quantise(levels, 1, INTRA_CODES, lambda);
    if (isStarved) levels.count = 0;
    intra.addBlock(block, dcLevel * scaler, dcLevel - predictedDc, levels, quantiser);

    const bits = countBits(levels, 1, INTRA_CODES);
    const restoredDc = 4 * dcLevel * scaler;
    error += blockEnergy(coder.coefficients) - restoredDc * (2 * dc - restoredDc) - (levels.value + lambda * bits);
    dcBits += lengthOf(dcCode(block, dcLevel - predictedDc));
    plainBits += bits;
    predictedBits += countBits(intra.predicted.ofBlock(block), 1, INTRA_CODES);
    if (levels.count) plainPattern |= blockBit(block);
    if (intra.predicted.ofBlock(block).count) predictedPattern |= blockBit(block);
  }

  trial.type = MacroblockType.Intra;
  trial.quantiser = quantiser;
  trial.vectors = i32x4.splat(0);
  const hasDquant = quantiser != coder.runningQuantiser;
  predictedBits += headerBits(MacroblockType.Intra, predictedPattern, hasDquant, coder.job.isKey);
  plainBits += headerBits(MacroblockType.Intra, plainPattern, hasDquant, coder.job.isKey);
  intra.usesAc = predictedBits < plainBits;
  trial.pattern = intra.usesAc ? predictedPattern : plainPattern;
  trial.cost = error + coder.lambda * (dcBits + min(plainBits, predictedBits));
  coder.judgeSpare();
}
