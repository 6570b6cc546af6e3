// The encoder's kernels, exported for the kernel harness only.
import { alignUp } from '../../common/arena';
import { BitStack, drain, padToByte } from './bit-stack';
import { writeBlock } from './entropy';
import { buildLookups, lookupsEnd } from './lookups';
import { maskOf, quantiseNearest, quantiseWithDeadZone } from './quantise';

export { forwardDct } from '../../common/forward-dct';
export { fitBlock, prepareWorkspace } from './fit';
export { setCodes } from './huffman';
export { setDeadZone, setSteps } from './quantise';
export { convertRgbRows, setPixelOrder } from './rgb';
export { changeMatrix, findRange, resampleRows, scaleBytes, scaleWords } from './rows';
export { findPeaks } from './targets';

buildLookups();

export function arenaStart(): usize {
  return alignUp(lookupsEnd());
}

export function quantise(coefficients: usize, quantiser: usize, levels: usize, deadZone: bool): u64 {
  return deadZone
    ? quantiseWithDeadZone(coefficients, quantiser, levels)
    : quantiseNearest(coefficients, quantiser, levels);
}

/** Codes `count` blocks, whose first level is a DC difference, and pads them to a byte. Returns the bytes written. */
export function codeBlocks(
  levels: usize,
  count: i32,
  book: usize,
  scratch: usize,
  stackTop: usize,
  output: usize,
): usize {
  const stack = changetype<BitStack>(scratch);
  stack.top = stackTop;
  stack.position = stackTop * 8;
  for (; count > 0; count--, levels += 128) writeBlock(stack, book, levels, maskOf(levels), load<i16>(levels));
  padToByte(stack);
  return drain(stack, output) - output;
}
