// The encoder's kernels, exported for the kernel harness only.
import { alignUp } from '../../common/arena';
import { BitStack, drain, padToByte } from './bit-stack';
import { addTarget, holdBlock, openClampedBounds } from './bounds';
import { Encoder } from './encoder';
import { writeBlock } from './entropy';
import { buildLookups, lookupsEnd } from './lookups';
import { maskOf, quantiseNearest, quantiseWithDeadZone } from './quantise';
import { Target } from './targets';

export { forwardDct } from '../../common/forward-dct';
export { fitBlock, prepareWorkspace } from './fit';
export { setCodes } from './huffman';
export { setDeadZone, setSteps } from './quantise';
export { convertRgbRows, setPixelOrder } from './rgb';
export { changeMatrix, findRange, resampleRows, scaleBytes, scaleWords } from './rows';
export { findPeaks, measureNoise, patchMean } from './targets';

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

/** Makes `encoder` hold a picture's luma and a block's bounds, and nothing else. */
export function setPicture(
  encoder: Encoder,
  samples: usize,
  stride: i32,
  width: i32,
  height: i32,
  precision: i32,
  bounds: usize,
): void {
  encoder.components = changetype<usize>(encoder) + offsetof<Encoder>();
  encoder.component(0).samples = samples;
  encoder.component(0).stride = stride;
  encoder.width = width;
  encoder.height = height;
  encoder.precision = precision;
  encoder.scratch = bounds;
}

export function boundByError(encoder: Encoder, left: i32, top: i32, error: f32): void {
  holdBlock(encoder.scratch, encoder.component(0), left, top, encoder.width, encoder.height, error);
  openClampedBounds(encoder);
}

export function boundByTarget(encoder: Encoder, left: i32, top: i32, target: Target, least: f32, latitude: f32): void {
  addTarget(encoder, target, left, top, least, latitude);
  openClampedBounds(encoder);
}
