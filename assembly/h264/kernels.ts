// The H.264 kernels, exported for the kernel harness only.
import { packVector } from '../common/motion-vector';
import { tokenTables } from './encode/entropy/cavlc-macroblock';
import { Search } from './encode/motion/search';
import { codedIncrements } from './encode/entropy/cabac-residual';
import { averageBlocks } from './interpolate';

export { arenaStart } from '../common/arena';
export { deblockChromaAbove, deblockChromaLeft, deblockLumaAbove, deblockLumaLeft } from './deblock';
export { transformChromaDc } from './encode/residual/chroma';
export { deriveStrengths } from './encode/filter-row';
export { quantiseChromaPair, quantiseLumaPair, quantisePackedBlock } from './encode/residual/transform-4x4';
export { chooseBlockMode, swapPacking } from './encode/intra/blocks-4x4';
export { quantiseLumaDc } from './encode/residual/luma';
export { listBlockModes } from './encode/entropy/macroblock-syntax';
export { hadamardCost8x8 } from './encode/intra/hadamard-8x8';
export { mirrorBlock } from './encode/motion/bi-prediction';
export { directVectors } from './encode/motion/skip-motion';
export { halveTile } from './encode/rate/preview';
export { transform8x8 } from './encode/residual/transform-8x8';
export { escapeBytes } from './encode/entropy/nal';
export { buildQuantisers, quantiserFor } from './encode/residual/quantiser';
export { reconstructChromaPair, reconstructLumaPair, reconstructPackedBlock } from './encode/residual/reconstruct';
export { interpolateChroma, interpolateHalves } from './interpolate';
export { predictChroma, predictLuma16x16 } from './intra-predict';

/** A block at a quarter-sample position, from the four planes of a reference. */
export function predictLuma(
  to: usize,
  reference: usize,
  stride: usize,
  planeBytes: usize,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
  search: Search,
): void {
  search.setPlanes(stride, planeBytes);
  const first = reference + search.blockOffset(packVector(x, y), false);
  averageBlocks(to, first, reference + search.blockOffset(packVector(x, y), true), stride, width, height);
}

export function chooseTokenTables(to: usize, left: usize, above: usize): void {
  v128.store(to, tokenTables(v128.load(left), v128.load(above)));
}

export function chooseCodedContexts(to: usize, left: usize, above: usize, isIntra: bool): void {
  v128.store(to, codedIncrements(v128.load(left), v128.load(above), isIntra));
}
