// Exported for the kernel harness only.
export { arenaStart } from '../common/arena';
export { largestError16, largestError8, squaredError16, squaredError8 } from './error';
export { scoreWindows8, sumBlocks8 } from './similarity';
