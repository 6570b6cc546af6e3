// The encoder's kernels, exported for tests only.
import { BitWriter } from '../../common/bit-writer';
import { buildEventCodes, INTER_CODES, INTRA_CODES } from './codes';
import * as exhaustive from './exhaustive';
import { Levels, quantiseGreedily, Quantiser } from './levels';
import { writeEvents } from './syntax';
import { buildScans, placesAbove, ZIGZAG_SWIZZLES } from './transform';
import { quantiseByTrellis, TRELLIS_BYTES } from './trellis';

export { arenaStart } from '../../common/arena';
export { lumaVariation, measureErrors } from './compensate';
export { sumBlocks } from './exhaustive';
export { averageAcross } from './search';
export { addInverse, blockEnergy, transformBlock } from './transform';

const writer = changetype<BitWriter>(memory.data(offsetof<BitWriter>(), 8));
const quantiser = changetype<Quantiser>(memory.data(offsetof<Quantiser>(), 8));
const nodes = memory.data(<i32>TRELLIS_BYTES, 8);

buildEventCodes();
buildScans();

export function zigzagPlacesAbove(block: usize, threshold: i32): u64 {
  return placesAbove(block, threshold, ZIGZAG_SWIZZLES);
}

export function isAnySadBelow(tile: usize, block: usize, stride: usize, limits: usize): bool {
  return exhaustive.isAnySadBelow(tile, block, stride, v128.load(limits));
}

/** Writes a block's events to `to`, and returns their bits. */
export function codeEvents(to: usize, levels: Levels, isIntra: bool): u32 {
  writer.begin(to);
  writeEvents(writer, levels, <i32>isIntra, isIntra ? INTRA_CODES : INTER_CODES);
  const bits = writer.bitCount;
  writer.finish();
  return bits;
}

/** Quantises every coefficient of an inter block that is not zero. */
export function quantise(levels: Levels, coefficients: usize, value: i32, lambda: i32, usesTrellis: bool): void {
  const places = zigzagPlacesAbove(coefficients, 0);
  quantiser.set(value);
  if (usesTrellis) quantiseByTrellis(levels, coefficients, places, 0, quantiser, INTER_CODES, lambda, nodes);
  else quantiseGreedily(levels, coefficients, places, 0, quantiser, INTER_CODES, lambda);
}
