// The kernels that both directions share, exported for the kernel harness only.
export { arenaStart } from '../common/arena';
export { average8, average16, predict8, predict16 } from './half-sample';
export { idctAdd, idctOffset, idctPut, idctToResidual } from './idct';
