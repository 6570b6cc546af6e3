// Predicts the current macroblock from a reference picture, straight into the target picture (7.6.2).
import { average16, average8, chromaVector, chromaVectorOfFour, phaseOf, predict16, predict8 } from '../half-sample';
import { predictChromaPair } from './chroma';
import { GATHERED_STRIDE, gatherClamped } from './edges';
import { predictQuarter } from './quarter-sample';
import { cursor, layer, vop } from './state';
import { xOf, yOf } from './vectors';

const GATHERED: usize = memory.data(17 * <i32>GATHERED_STRIDE, 16);

/** Whether a block at (x, y), and the further sample that a fraction needs, reaches past a plane's edge. */
@inline
function reachesOutside(x: i32, y: i32, fractionX: i32, fractionY: i32, size: i32, width: i32, height: i32): bool {
  return (x | y | (width - size - x - i32(fractionX != 0)) | (height - size - y - i32(fractionY != 0))) < 0;
}

/** The vector is in half samples, or with `quarters` 1, in quarters. */
@inline
function predictLuma(
  reference: usize,
  x: i32,
  y: i32,
  vectorX: i32,
  vectorY: i32,
  quarters: i32,
  size: i32,
  averages: bool,
): void {
  const width: i32 = layer.stride;
  const height: i32 = 16 * layer.rows;
  const target = vop.target + y * width + x;
  const fractionX = vectorX & (1 + 2 * quarters);
  const fractionY = vectorY & (1 + 2 * quarters);
  x += vectorX >> (1 + quarters);
  y += vectorY >> (1 + quarters);
  let source = reference + y * width + x;
  let stride: usize = width;
  if (reachesOutside(x, y, fractionX, fractionY, size, width, height)) {
    gatherClamped(GATHERED, reference, width, height, x, y, size + 1);
    if (size == 16) gatherClamped(GATHERED + 16, reference, width, height, x + 16, y, size + 1);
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
  const width: i32 = layer.stride >> 1;
  const height: i32 = 8 * layer.rows;
  const x: i32 = 8 * cursor.column + (vectorX >> 1);
  const y: i32 = 8 * cursor.row + (vectorY >> 1);
  const cb = reference + layer.lumaBytes;
  let source = cb + y * width + x;
  let toCr = layer.chromaBytes;
  let stride: usize = width;
  if (reachesOutside(x, y, vectorX & 1, vectorY & 1, 8, width, height)) {
    gatherClamped(GATHERED, cb, width, height, x, y, 9);
    gatherClamped(GATHERED + 16, cb + toCr, width, height, x, y, 9);
    source = GATHERED;
    toCr = 16;
    stride = GATHERED_STRIDE;
  }
  const phase = phaseOf(vectorX, vectorY);
  predictChromaPair(
    vop.target + cursor.cb,
    layer.chromaBytes,
    width,
    source,
    toCr,
    stride,
    phase,
    vop.rounding,
    averages,
  );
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
  predictLuma(reference, 16 * cursor.column, 16 * cursor.row, vectorX, vectorY, layer.quarters, 16, averages);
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
    predictLuma(reference, x, y, vectorX, vectorY, quarters, 8, averages);
    sumX += inHalves(xOf(vector));
    sumY += inHalves(yOf(vector));
  }
  const chromaX = reach(chromaVectorOfFour(sumX), (layer.width >> 1) - 8 * cursor.column, 0);
  const chromaY = reach(chromaVectorOfFour(sumY), (layer.height >> 1) - 8 * cursor.row, 0);
  predictChroma(reference, chromaX, chromaY, averages);
}

/** For a zero vector, which needs no look at the edges. */
export function copyMacroblock(reference: usize): void {
  const stride = layer.stride;
  const toTarget = vop.target - reference;
  const toCr = layer.chromaBytes;
  let luma = reference + cursor.luma;
  let cb = reference + cursor.cb;
  for (let row = 0; row < 8; row++, luma += 2 * stride, cb += stride >> 1) {
    v128.store(luma + toTarget, v128.load(luma));
    v128.store(luma + stride + toTarget, v128.load(luma + stride));
    store<u64>(cb + toTarget, load<u64>(cb));
    store<u64>(cb + toCr + toTarget, load<u64>(cb + toCr));
  }
}
