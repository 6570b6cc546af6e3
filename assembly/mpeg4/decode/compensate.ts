// Predicts the current macroblock from a reference picture, straight into the target picture (7.6.2).
import { average16, average8, chromaVector, chromaVectorOfFour, phaseOf, predict16, predict8 } from '../half-sample';
import { GATHERED_STRIDE, gatherClamped } from './edges';
import { cursor, layer, vop } from './state';
import { xOf, yOf } from './vectors';

const GATHERED: usize = memory.data(17 * <i32>GATHERED_STRIDE, 16);

/** The vector is in half samples of this plane; `shift` is the plane's subsampling. */
@inline
function predictBlock(
  target: usize,
  plane: usize,
  shift: i32,
  x: i32,
  y: i32,
  vectorX: i32,
  vectorY: i32,
  size: i32,
  averages: bool,
): void {
  const width: i32 = layer.stride >> shift;
  const height: i32 = (16 * layer.rows) >> shift;
  x += vectorX >> 1;
  y += vectorY >> 1;
  let source = plane + y * width + x;
  let stride: usize = width;
  if ((x | y | (width - size - x - (vectorX & 1)) | (height - size - y - (vectorY & 1))) < 0) {
    gatherClamped(GATHERED, plane, width, height, x, y, size + 1);
    if (size == 16) gatherClamped(GATHERED + 16, plane, width, height, x + 16, y, size + 1);
    source = GATHERED;
    stride = GATHERED_STRIDE;
  }
  const phase = phaseOf(vectorX, vectorY);
  if (size == 16) {
    if (averages) average16(target, width, source, stride, 16, 1, phase);
    else predict16(target, width, source, stride, 16, 1, phase, vop.rounding);
  } else if (averages) average8(target, width, source, stride, phase);
  else predict8(target, width, source, stride, phase, vop.rounding);
}


@inline
function predictChroma(reference: usize, vectorX: i32, vectorY: i32, averages: bool): void {
  const x = 8 * cursor.column;
  const y = 8 * cursor.row;
  const target = vop.target + cursor.cb;
  const cb = reference + layer.lumaBytes;
  predictBlock(target, cb, 1, x, y, vectorX, vectorY, 8, averages);
  predictBlock(target + layer.chromaBytes, cb + layer.chromaBytes, 1, x, y, vectorX, vectorY, 8, averages);
}

/** With `averages`, the prediction is averaged with the one that is already there. */
export function predictMacroblock(reference: usize, vector: u32, averages: bool): void {
  const vectorX = xOf(vector);
  const vectorY = yOf(vector);
  predictBlock(
    vop.target + cursor.luma,
    reference,
    0,
    16 * cursor.column,
    16 * cursor.row,
    vectorX,
    vectorY,
    16,
    averages,
  );
  predictChroma(reference, chromaVector(vectorX), chromaVector(vectorY), averages);
}

/** With four vectors, libavcodec lets no block start past the visible edge, although whole macroblocks are kept. */
@inline
function reach(component: i32, toEdge: i32): i32 {
  return layer.isFromLibavcodec ? min(component, 2 * toEdge) : component;
}

/** The same with one of four `vectors` for each luma block. */
export function predictBlocks(reference: usize, vectors: usize, averages: bool): void {
  let sumX = 0;
  let sumY = 0;
  for (let block = 0; block < 4; block++) {
    const vector = load<u32>(vectors + 4 * block);
    const x = 16 * cursor.column + 8 * (block & 1);
    const y = 16 * cursor.row + 4 * (block & 2);
    const vectorX = reach(xOf(vector), layer.width - x);
    const vectorY = reach(yOf(vector), layer.height - y);
    predictBlock(vop.target + y * layer.stride + x, reference, 0, x, y, vectorX, vectorY, 8, averages);
    sumX += xOf(vector);
    sumY += yOf(vector);
  }
  const chromaX = reach(chromaVectorOfFour(sumX), (layer.width >> 1) - 8 * cursor.column);
  const chromaY = reach(chromaVectorOfFour(sumY), (layer.height >> 1) - 8 * cursor.row);
  predictChroma(reference, chromaX, chromaY, averages);
}

/** A zero vector needs no look at the edges. */
export function copyMacroblock(reference: usize): void {
  const stride = layer.stride;
  const cr = cursor.cb + layer.chromaBytes;
  predict16(vop.target + cursor.luma, stride, reference + cursor.luma, stride, 16, 1, 0, 0);
  predict8(vop.target + cursor.cb, stride >> 1, reference + cursor.cb, stride >> 1, 0, 0);
  predict8(vop.target + cr, stride >> 1, reference + cr, stride >> 1, 0, 0);
}
