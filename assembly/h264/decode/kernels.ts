// The H.264 decoder's kernels, exported for the kernel harness only.
export { arenaStart } from '../../common/arena';
export { convertRowToRgba, setYuvMatrix } from '../../common/yuv-to-rgba';
export { predictBlock8x8 } from '../intra-predict-8x8';
export { addBlock8x8 } from '../inverse-transform-8x8';
export { interpolateLuma } from './interpolate-luma';
export { addChromaPair, addLumaPair, addPackedBlock } from './residual';
export { unescapeBytes } from './slice-data';
export { motionDiffers } from './strengths';
export { blendBlocks, weighBlocks } from './weighting';
