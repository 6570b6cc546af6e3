// A picture's shown part, packed for the caller. It is put in the payload's space, which is free between slices and,
// at 800 bytes a macroblock, holds a whole I420 frame or half the rows of an RGBA one.
import { splitChroma } from '../../common/plane';
import { convertRowToRgba, setYuvMatrix, YuvMatrix } from '../../common/yuv-to-rgba';
import { Decoder } from './context';


@inline
function chromaRow(decoder: Decoder, slot: i32, left: i32, y: i32): usize {
  return decoder.pictureIn(slot) + decoder.chromaDistance + (y >> 1) * decoder.stride + (left & ~1);
}

/** The three planes, one after another. */
export function exportI420(decoder: Decoder, slot: i32, left: i32, top: i32, width: i32, height: i32): usize {
  const luma = decoder.pictureIn(slot) + top * decoder.stride + left;
  for (let y = 0; y < height; y++) memory.copy(decoder.payload + y * width, luma + y * decoder.stride, width);
  const chroma = decoder.payload + width * height;
  const columns = (width + 1) >> 1;
  const rows = (height + 1) >> 1;
  if (!decoder.hasChroma) memory.fill(chroma, 128, 2 * columns * rows);
  for (let y = 0; y < rows && decoder.hasChroma; y++) {
    const cb = chroma + y * columns;
    splitChroma(cb, cb + columns * rows, chromaRow(decoder, slot, left, top + 2 * y), columns);
  }
  return decoder.payload;
}

export function setOutputMatrix(decoder: Decoder, kr: f64, kb: f64, fullRange: bool): void {
  const matrix = changetype<YuvMatrix>(decoder.scratch);
  setYuvMatrix(matrix, kr, kb, fullRange);
  if (!decoder.hasChroma) matrix.green = matrix.blueRed = i16x8.splat(0);
}

/** Call `setOutputMatrix` first. */
export function exportRgba(decoder: Decoder, slot: i32, left: i32, top: i32, width: i32, rows: i32): usize {
  for (let y = 0; y < rows; y++) {
    const luma = decoder.pictureIn(slot) + (top + y) * decoder.stride + left;
    const to = decoder.payload + 4 * y * width;
    convertRowToRgba(to, luma, chromaRow(decoder, slot, left, top + y), width, changetype<YuvMatrix>(decoder.scratch));
  }
  return decoder.payload;
}
