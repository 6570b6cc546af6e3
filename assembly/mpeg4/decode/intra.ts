// The blocks of an intra macroblock: DC and AC prediction (7.4.3), and reconstruction.
//
// Each block leaves a predictor for those right of it and below it, in a ring of two macroblock rows:
//
//   bytes  0–15   dequantised DC, then the levels of the first row
//   bytes 16–31   quantiser, then the levels of the first column
import { zipLow32, zipLow64 } from '../../common/simd';
import { lowWords } from '../../common/splats';
import { chromaDcScaler, lumaDcScaler } from '../dc-scaler';
import { BLOCK_BYTES, idctOffset, idctPut } from '../idct';
import { CHROMA_DC_SIZE, LUMA_DC_SIZE, readCode } from './codes';
import { HORIZONTAL_OFFSETS, readIntraLevels, VERTICAL_OFFSETS, ZIGZAG_OFFSETS } from './coefficients';
import { dequantiseUniform, dequantiseWeighted } from './dequantise';
import { INTRA_MATRIX } from './matrices';
import {
  bits,
  BLOCKS,
  blockStride,
  blockTarget,
  cursor,
  Kind,
  layer,
  Macroblock,
  MACROBLOCK_BYTES,
  neighbour,
  PREDICTOR_BYTES,
  vop,
} from './state';

/** From words in the order 0 2 1 3 4 6 5 7. */
const NATURAL_ORDER: usize = memory.data<u8>([0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15], 16);
const COLUMN: usize = 16;
const MACROBLOCK_PREDICTORS: usize = 6 * PREDICTOR_BYTES;

/** Stands in for a macroblock that is not intra, or not in this video packet. */
const ABSENT: usize = memory.data(<i32>MACROBLOCK_PREDICTORS, 16);

export function buildAbsentPredictors(): void {
  for (let block: usize = 0; block < 6; block++) store<i16>(ABSENT + block * PREDICTOR_BYTES, 1024);
}

/** dct_dc_size and dct_dc_differential (Table B-15). */
@inline
export function readDcDifference(block: u32): i32 {
  const size = readCode(block < 4 ? LUMA_DC_SIZE : CHROMA_DC_SIZE);
  const window = bits.window;
  bits.skip(size + u32(size > 8));
  const value = i32((window >> 1) >> u64(63 - size));
  return select<i32>(value, value + 1 - (1 << size), <i64>window < 0);
}


@inline
function saturate(value: i32): i32 {
  return min(max(value, -2048), 2047);
}

/** Adds the first row (`indexStep` 1) or column (8) of a neighbour, rescaled to this block's quantiser. */
@inline
function addPrediction(block: usize, levels: usize, indexStep: u32, theirQuantiser: i32, quantiser: i32): void {
  for (let place: u32 = 1; place < 8; place++) {
    let level: i32 = load<i16>(levels + 2 * place);
    if (theirQuantiser != quantiser) {
      level = (level * theirQuantiser + ((level >> 31) | 1) * (quantiser >> 1)) / quantiser;
    }
    const address = block + idctOffset(place * indexStep);
    store<i16>(address, saturate(<i32>load<i16>(address) + level));
  }
}

/** A row's coefficients are the first 32 bits of four vectors; a column's, the even words of two. */
@inline
function keepEdges(predictor: usize, block: usize): void {
  const row0213 = zipLow32(v128.load(block), v128.load(block, 16));
  const row4657 = zipLow32(v128.load(block, 32), v128.load(block, 48));
  const low = lowWords();
  const column = i16x8.narrow_i32x4_u(v128.and(v128.load(block), low), v128.and(v128.load(block, 64), low));
  const order = v128.load(NATURAL_ORDER);
  v128.store(predictor, i8x16.swizzle(zipLow64(row0213, row4657), order));
  v128.store(predictor, i8x16.swizzle(column, order), COLUMN);
}

/** `left`, `corner` and `above` are the predictors of the blocks A, B and C. */
function readBlock(
  macroblock: Macroblock,
  index: u32,
  own: usize,
  left: usize,
  corner: usize,
  above: usize,
  dcDifferences: usize,
): void {
  const block = BLOCKS + index * BLOCK_BYTES;
  const quantiser: i32 = macroblock.quantiser;
  const cornerDc: i32 = load<i16>(corner);
  const isFromAbove = abs(<i32>load<i16>(left) - cornerDc) < abs(cornerDc - <i32>load<i16>(above));
  const source = select<usize>(above, left, isFromAbove);
  const scaler = index < 4 ? lumaDcScaler(quantiser) : chromaDcScaler(quantiser);
  let level: i32 = (<u32>load<u16>(source) + (scaler >> 1)) / <u32>scaler;

  if (macroblock.hasDcCodes)
    level += dcDifferences ? <i32>load<i16>(dcDifferences + 2 * index) : readDcDifference(index);
  const isCoded = ((<u32>macroblock.pattern) & (32 >> index)) != 0;
  if (isCoded) {
    const predictedScan = select<usize>(HORIZONTAL_OFFSETS, VERTICAL_OFFSETS, isFromAbove);
    readIntraLevels(block, macroblock.predictsAc ? predictedScan : ZIGZAG_OFFSETS, u32(macroblock.hasDcCodes));
    level += load<i16>(block);
  }
  if (macroblock.predictsAc) {
    const theirQuantiser: i32 = load<i16>(source, COLUMN);
    if (isFromAbove) addPrediction(block, source, 1, theirQuantiser, quantiser);
    else addPrediction(block, source + COLUMN, 8, theirQuantiser, quantiser);
  }

  keepEdges(own, block);
  if (isCoded || macroblock.predictsAc) {
    if (layer.usesMatrices) dequantiseWeighted(block, INTRA_MATRIX, quantiser, false);
    else dequantiseUniform(block, quantiser);
  }
  const dc = saturate(level * scaler);
  store<i16>(block, dc);
  store<i16>(own, max(dc, 0));
  store<i16>(own, quantiser, COLUMN);
}


@inline
function predictorsOf(macroblock: Macroblock, predictors: usize): usize {
  return macroblock.packet == vop.packet && macroblock.kind == Kind.Intra ? predictors : ABSENT;
}

/** `dcDifferences` holds what a partitioned packet gave earlier, or is 0 if each comes before its block. */
export function decodeIntraBlocks(macroblock: Macroblock, dcDifferences: usize): void {
  const ringRow = layer.columns * MACROBLOCK_PREDICTORS;
  const inRing = layer.predictors + cursor.column * MACROBLOCK_PREDICTORS;
  const own = inRing + (cursor.row & 1) * ringRow;
  const upper = inRing + (~cursor.row & 1) * ringRow;
  const upperMacroblock = neighbour(macroblock, -layer.macroblockStride);
  const left = predictorsOf(neighbour(macroblock, -MACROBLOCK_BYTES), own - MACROBLOCK_PREDICTORS);
  const corner = predictorsOf(neighbour(upperMacroblock, -MACROBLOCK_BYTES), upper - MACROBLOCK_PREDICTORS);
  const above = predictorsOf(upperMacroblock, upper);

  const size = PREDICTOR_BYTES;
  readBlock(macroblock, 0, own, left + size, corner + 3 * size, above + 2 * size, dcDifferences);
  readBlock(macroblock, 1, own + size, own, above + 2 * size, above + 3 * size, dcDifferences);
  readBlock(macroblock, 2, own + 2 * size, left + 3 * size, left + size, own, dcDifferences);
  readBlock(macroblock, 3, own + 3 * size, own + 2 * size, own, own + size, dcDifferences);
  readBlock(macroblock, 4, own + 4 * size, left + 4 * size, corner + 4 * size, above + 4 * size, dcDifferences);
  readBlock(macroblock, 5, own + 5 * size, left + 5 * size, corner + 5 * size, above + 5 * size, dcDifferences);
  for (let index: u32 = 0; index < 6; index++) {
    idctPut(BLOCKS + index * BLOCK_BYTES, blockTarget(index), blockStride(index));
  }
}
