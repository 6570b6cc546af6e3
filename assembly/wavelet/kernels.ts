// The wavelet kernels, exported for the kernel harness only.
export { arenaStart } from '../common/arena';
export { floatsToBytes, limitSamples, mixColors, packPixels, scaleFloats } from './decode/export';
export { bitsInUse, separateColors, toFloats, unpackChannel } from './encode/import';
export { quantiseFloats, quantiseIntegers } from './encode/quantise';
export { lift53, lift97, liftSixRows, mergeRow, splitRow, synthesiseRow } from './lifting';
export { dealGroups } from './pswtc/agenda';
export { applyStamp } from './pswtc/cells';
export { gatherRow } from './trees';
