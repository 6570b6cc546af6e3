// The weighting matrices of the first method of inverse quantisation (6.3.3).
import { ZIGZAG } from '../../common/zigzag';
import { BLOCK_BYTES, idctOffset } from '../idct';

// prettier-ignore
const DEFAULT_INTRA: usize = memory.data<u8>([
   8, 17, 18, 19, 21, 23, 25, 27,
  17, 18, 19, 21, 23, 25, 27, 28,
  20, 21, 22, 23, 24, 26, 28, 30,
  21, 22, 23, 24, 26, 28, 30, 32,
  22, 23, 24, 26, 28, 30, 32, 35,
  23, 24, 26, 28, 30, 32, 35, 38,
  25, 26, 28, 30, 32, 35, 38, 41,
  27, 28, 30, 32, 35, 38, 41, 45,
]);
// prettier-ignore
const DEFAULT_INTER: usize = memory.data<u8>([
  16, 17, 18, 19, 20, 21, 22, 23,
  17, 18, 19, 20, 21, 22, 23, 24,
  18, 19, 20, 21, 22, 23, 24, 25,
  19, 20, 21, 22, 23, 24, 26, 27,
  20, 21, 22, 23, 25, 26, 27, 28,
  21, 22, 23, 24, 26, 27, 28, 30,
  22, 23, 24, 26, 27, 28, 30, 31,
  23, 24, 25, 27, 28, 30, 31, 33,
]);

/** Laid out like blocks, in 16 bits. */
export const INTRA_MATRIX: usize = memory.data(BLOCK_BYTES, 16);
export const INTER_MATRIX: usize = memory.data(BLOCK_BYTES, 16);

export function useDefaultMatrices(): void {
  for (let index: u32 = 0; index < 64; index++) {
    store<u16>(INTRA_MATRIX + idctOffset(index), load<u8>(DEFAULT_INTRA + index));
    store<u16>(INTER_MATRIX + idctOffset(index), load<u8>(DEFAULT_INTER + index));
  }
}

/** `place` is in zigzag order, as the stream gives weights. */
export function setWeight(isInter: bool, place: u32, weight: u32): void {
  store<u16>((isInter ? INTER_MATRIX : INTRA_MATRIX) + idctOffset(load<u8>(ZIGZAG + place)), weight);
}
