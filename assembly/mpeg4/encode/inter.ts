// Trials of inter macroblocks.
import { MacroblockType } from '../vlc-tables';
import { Coder } from './coder';
import { INTER_CODES } from './codes';
import { measureTile } from './compensate';
import { BlockErrors } from './strip';
import { codeVectors, headerBits } from './syntax';
import { transformBlock } from './transform';
import { blockBit, firstBlock } from './trial';

/** Tries the vectors in `coder.spare`, whose prediction has been made and measured. */
export function tryPrediction(coder: Coder, type: MacroblockType, prediction: usize, errors: BlockErrors): void {
  const trial = coder.spare;
  const lambda = coder.lambda;
  const least = (coder.encoder.preset.blockBits * lambda) >> 4;
  let error = 0;
  let worthTrying = 0;
  for (let block = 0; block < 6; block++) {
    error += errors.of(block);
    worthTrying = 2 * worthTrying + <i32>(errors.of(block) > least);
  }

  // A coded block lengthens cbpy or mcbpc by about two bits.
  const blockPrice = 2 * lambda;
  let pattern = 0;
  let value = 0;
  while (worthTrying) {
    const block = firstBlock(worthTrying);
    const levels = trial.levels(block);
    worthTrying ^= blockBit(block);
    transformBlock(coder.coefficients, coder.source, prediction, block);
    coder.quantise(levels, 0, INTER_CODES, lambda);
    const kept = (blockPrice - levels.value) >> 31;
    pattern |= kept & blockBit(block);
    value += kept & levels.value;
  }

  trial.type = type;
  trial.quantiser = coder.quantiser.value;
  trial.prediction = prediction;
  trial.predictionError = error;
  const change = trial.quantiser - coder.runningQuantiser;
  const codedCost = lambda * headerBits(type, pattern, change != 0, false) - value;
  const bareCost = lambda * headerBits(type, 0, change < 0, false);
  trial.pattern = pattern & ((codedCost - bareCost) >> 31);
  trial.cost = 16 * error + min(codedCost, bareCost) + lambda * codeVectors(coder, trial);
  coder.judgeSpare();
}

export function tryWhole(coder: Coder, vector: i32): void {
  const trial = coder.spare;
  trial.vectors = i32x4.splat(vector);
  coder.place.predictWhole(trial.tile, vector);
  measureTile(coder.errors, coder.source, trial.tile);
  tryPrediction(coder, MacroblockType.Inter, trial.tile, coder.errors);
}

export function trySplit(coder: Coder, vectors: v128): void {
  const trial = coder.spare;
  trial.vectors = vectors;
  coder.place.predictSplit(trial.tile, changetype<usize>(trial));
  measureTile(coder.errors, coder.source, trial.tile);
  tryPrediction(coder, MacroblockType.Inter4V, trial.tile, coder.errors);
}
