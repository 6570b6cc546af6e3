// One block of a sequential scan (T.81, F.2.2).
import { idctOffset } from '../../common/idct';
import { ZIGZAG } from '../../common/zigzag';
import { windowAt } from '../../common/bit-reader';
import { BAD_POSITION } from './bits';
import { advanceOf, END_OF_BLOCK, findCode, lengthOf, NO_SUCH_CODE, valueOf } from './huffman';
import { Component } from './state';

/** For each place in the zigzag sequence, its offset in a block. Every place past the end gives the DC's offset. */
export const SCAN_OFFSETS: usize = memory.data(256, 16);
for (let k: u32 = 0; k < 64; k++) store<u8>(SCAN_OFFSETS + k, idctOffset(load<u8>(ZIGZAG + k)));

/** Decodes into a zeroed block and returns the new position. */
export function decodeBlock(block: usize, component: Component, position: u32): u32 {
  let window = windowAt(position);
  const dcCode = findCode(component.dcTable, window);
  if (advanceOf(dcCode) == NO_SUCH_CODE) return BAD_POSITION;
  component.predictor += valueOf(dcCode, window);
  position -= lengthOf(dcCode);

  // The next code is looked up in what is left of the last window, so the reload is off the critical path.
  let rest = window << dcCode;
  const table = component.acTable;
  let k: u32 = 0;
  do {
    const code = findCode(table, rest);
    window = windowAt(position);
    const value = valueOf(code, window);
    rest = window << code;
    position -= lengthOf(code);
    k += advanceOf(code);
    // An end of block needs no branch of its own: it lands on the DC, which is written afterwards.
    store<i16>(block + load<u8>(k, SCAN_OFFSETS), value);
  } while (k < 63);
  store<i16>(block, component.predictor);
  return k == 63 || k - END_OF_BLOCK < 63 ? position : BAD_POSITION;
}
