// The decoder's kernels, exported for the kernel harness only. `deep` picks the variant for 16-bit samples.
import * as color from './color';
import * as upsample from './upsample';

export { arenaStart } from '../../common/arena';
export { unstuff } from './bits';
export { restoreCounts } from './color';
export { idctToSamples12 } from './idct12';

export function doubleAcross(deep: bool, row: usize, target: usize, count: usize): void {
  if (deep) upsample.doubleAcross<u16>(row, target, count);
  else upsample.doubleAcross<u8>(row, target, count);
}

export function doubleDown(deep: bool, near: usize, far: usize, target: usize, count: usize, rounding: i32): void {
  if (deep) upsample.doubleDown<u16>(near, far, target, count, rounding);
  else upsample.doubleDown<u8>(near, far, target, count, rounding);
}

export function doubleBothWays(deep: bool, near: usize, far: usize, target: usize, count: usize): void {
  if (deep) upsample.doubleBothWays<u16>(near, far, target, count);
  else upsample.doubleBothWays<u8>(near, far, target, count);
}

export function convertRow(
  deep: bool,
  first: usize,
  second: usize,
  third: usize,
  black: usize,
  target: usize,
  width: usize,
  isYCbCr: bool,
  packing: color.Packing,
): void {
  if (deep) color.convertRow<u16>(first, second, third, black, target, width, 4095, isYCbCr, packing);
  else color.convertRow<u8>(first, second, third, black, target, width, 255, isYCbCr, packing);
}
