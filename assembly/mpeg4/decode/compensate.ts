// Predicts the current macroblock from a reference picture, straight into the target picture (7.6.2).
import { average16, average8, chromaVector, chromaVectorOfFour, phaseOf, predict16, predict8 } from '../half-sample';
import { GATHERED_STRIDE, gatherClamped } from './edges';
import { predictQuarter } from './quarter-sample';
import { cursor, layer, vop } from './state';
import { xOf, yOf } from './vectors';

const GATHERED: usize = memory.data(17 * <i32>GATHERED_STRIDE, 16);

/** `shift` is the plane's subsampling. The vector is in this plane's half samples, or with `quarters` 1, in quarters. */
@inline
function predictBlock(
  target: usize,
  plane: usize,
  shift: i32,
  x: i32,
  y: i32,
  vectorX: i32,
  vectorY: i32,
  quarters: i32,
  size: i32,
  averages: bool,
): void {
  const width: i32 = layer.stride >> shift;
  const height: i32 = (16 * layer.rows) >> shift;
  const fractionX = vectorX & (1 + 2 * quarters);
  const fractionY = vectorY & (1 + 2 * quarters);
  x += vectorX >> (1 + quarters);
  y += vectorY >> (1 + quarters);
  let source = plane + y * width + x;
  let stride: usize = width;
  if ((x | y | (width - size - x - i32(fractionX != 0)) | (height - size - y - i32(fractionY != 0))) < 0) {
    gatherClamped(GATHERED, plane, width, height, x, y, size + 1);
    if (size == 16) gatherClamped(GATHERED + 16, plane, width, height, x + 16, y, size + 1);
    source = GATHERED;
    stride = GATHERED_STRIDE;
  }
  const phase = phaseOf(fractionX, fractionY);
  if (quarters && fractionX | fractionY) {
    predictQuarter(target, width, source, stride, size, fractionX, fractionY, vop.rounding, averages);
  } else if (size == 16) {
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
  predictBlock(target, cb, 1, x, y, vectorX, vectorY, 0, 8, averages);
  predictBlock(target + layer.chromaBytes, cb + layer.chromaBytes, 1, x, y, vectorX, vectorY, 0, 8, averages);
}

/** Chroma goes by the luma vector in half samples, rounded toward zero. */
@inline
function inHalves(component: i32): i32 {
  return layer.quarters ? component / 2 : component;
}

/** With `averages`, the prediction is averaged with the one that is already there. */
export function predictMacroblock(reference: usize, vector: u32, averages: bool): void {
  const vectorX = xOf(vector);
  const vectorY = yOf(vector);
  const target = vop.target + cursor.luma;
  predictBlock(
    target,
    reference,
    0,
    16 * cursor.column,
    16 * cursor.row,
    vectorX,
    vectorY,
    layer.quarters,
    16,
    averages,
  );
  predictChroma(reference, chromaVector(inHalves(vectorX)), chromaVector(inHalves(vectorY)), averages);
}

/** With four vectors, libavcodec lets no block start past the visible edge, although whole macroblocks are kept. */
@inline
function reach(component: i32, toEdge: i32, quarters: i32): i32 {
  return layer.isFromLibavcodec ? min(component, toEdge << (1 + quarters)) : component;
}

/** The same with one of four `vectors` for each luma block. */
export function predictBlocks(reference: usize, vectors: usize, averages: bool): void {
  const quarters = layer.quarters;
  let sumX = 0;
  let sumY = 0;
  for (let block = 0; block < 4; block++) {
    const vector = load<u32>(vectors + 4 * block);
    const x = 16 * cursor.column + 8 * (block & 1);
    const y = 16 * cursor.row + 4 * (block & 2);
    const vectorX = reach(xOf(vector), layer.width - x, quarters);
    const vectorY = reach(yOf(vector), layer.height - y, quarters);
    predictBlock(vop.target + y * layer.stride + x, reference, 0, x, y, vectorX, vectorY, quarters, 8, averages);
    sumX += inHalves(xOf(vector));
    sumY += inHalves(yOf(vector));
  }
  const chromaX = reach(chromaVectorOfFour(sumX), (layer.width >> 1) - 8 * cursor.column, 0);
  const chromaY = reach(chromaVectorOfFour(sumY), (layer.height >> 1) - 8 * cursor.row, 0);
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
