// The coded blocks of a predicted macroblock.
import { BLOCK_BYTES, idctAdd } from '../idct';
import { readInterCoefficients, readInterLevels } from './coefficients';
import { dequantiseWeighted } from './dequantise';
import { INTER_MATRIX } from './matrices';
import { BLOCKS, blockStride, blockTarget, layer } from './state';

const FIRST_BLOCK_BIT: u32 = 1 << 31;

/** Adds to the prediction in the target picture. `pattern`, with block 0 in bit 5, is not 0. */
export function addResidual(pattern: u32, quantiser: i32): void {
  // All are read before any is transformed, so that the vector loads do not wait for the coefficients' stores.
  let rest = pattern << 26;
  do {
    const index = clz(rest);
    const block = BLOCKS + index * BLOCK_BYTES;
    if (layer.usesMatrices) {
      readInterLevels(block);
      dequantiseWeighted(block, INTER_MATRIX, quantiser, true);
    } else {
      readInterCoefficients(block, quantiser);
    }
    rest ^= FIRST_BLOCK_BIT >> index;
  } while (rest);

  do {
    const index = 5 - ctz(pattern);
    idctAdd(BLOCKS + index * BLOCK_BYTES, blockTarget(index), blockStride(index));
  } while ((pattern &= pattern - 1));
}
