// The decoder's kernels, exported for the kernel harness only.
export { arenaStart } from '../../common/arena';
export { reverseBytes } from '../../common/bit-reader';
export { predictChromaPair } from './chroma';
export { packRows } from './crop';
export { dequantiseUniform, dequantiseWeighted } from './dequantise';
export { gatherClamped } from './edges';
export { fillPlane } from './fill';
export { predictQuarter } from './quarter-sample';
