// The shared kernels, exported for the kernel harness only.
export { arenaStart } from './arena';
export { idctOffset, idctToPixels, idctToResidual } from './idct';
export { tileSad } from './sad';
