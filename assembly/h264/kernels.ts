// The H.264 kernels, exported for the kernel harness only.
import { tokenTables } from './encode/cavlc-macroblock';
import { Search } from './encode/motion-search';
import { packVector } from './motion-vector';
import { averageBlocks } from './interpolate';

export { arenaStart } from '../common/arena';
export { deblockChromaAbove, deblockChromaLeft, deblockLumaAbove, deblockLumaLeft } from './deblock';
export { transformChromaDc } from './encode/chroma-residual';
export { deriveStrengths } from './encode/filter-row';
export { quantiseChromaPair, quantiseLumaPair, quantisePackedBlock } from './encode/forward-transform';
export { chooseBlockMode, swapPacking } from './encode/intra-4x4';
export { quantiseLumaDc } from './encode/luma-residual';
export { escapeBytes } from './encode/nal';
export { buildQuantisers, quantiserFor } from './encode/quantiser';
export { reconstructChromaPair, reconstructLumaPair, reconstructPackedBlock } from './encode/reconstruct';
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
