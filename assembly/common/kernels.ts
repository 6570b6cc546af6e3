// The shared kernels, exported for the kernel harness only.
export { arenaStart } from './arena';
export { sad16 } from './sad';
