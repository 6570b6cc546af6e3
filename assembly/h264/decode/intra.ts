// Intra macroblocks: their prediction modes (8.3.1.1), and their samples into the tile.
//
// As blocks are finished, their last row and column replace those in the edge buffer, so a block always finds its
// neighbours there. That overwrites corners, which are therefore kept apart, one for each diagonal of blocks.
import { TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { storeFourRows } from '../deblock';
import {
  EDGE_ABOVE,
  EDGE_LEFT,
  gatherChromaEdge,
  gatherLumaEdge,
  HAS_ABOVE,
  HAS_ABOVE_RIGHT,
  HAS_BOTH,
  HAS_CORNER,
  HAS_LEFT,
  predictChroma,
  predictLuma16x16,
} from '../intra-predict';
import {
  BlockMode,
  edgeLine,
  INNER_ABOVE_RIGHT,
  lastColumn,
  predictBlock,
  threeTaps,
  twoTaps,
} from '../intra-predict-4x4';
import { predictBlock8x8 } from '../intra-predict-8x8';
import { PAIR_BYTES, SECOND_BLOCK } from '../inverse-transform';
import { addBlock8x8, BLOCK_8X8_BYTES } from '../inverse-transform-8x8';
import { blockPosition } from '../tables';
import { decodeBlockMode } from './cabac-syntax';
import { Decoder } from './context';
import { BLOCK_MODES, firstBlockOf, Info, INTRA, TRANSFORM_8X8 } from './records';
import { addChroma, addIntra16x16Luma, addPackedBlock } from './residual';

const NEEDS_ALL: u8 = <u8>(HAS_BOTH | HAS_CORNER);
const LEFT: u8 = <u8>HAS_LEFT;
const ABOVE: u8 = <u8>HAS_ABOVE;
/** The neighbours that each mode reads. A stream that breaks this is damaged. */
const BLOCK_NEEDS = memory.data<u8>([ABOVE, LEFT, 0, ABOVE, NEEDS_ALL, NEEDS_ALL, NEEDS_ALL, ABOVE, LEFT]);
const LUMA_NEEDS = memory.data<u8>([ABOVE, LEFT, 0, NEEDS_ALL]);
const CHROMA_NEEDS = memory.data<u8>([0, LEFT, ABOVE, NEEDS_ALL]);


@inline
function checkNeeds(decoder: Decoder, needs: usize, mode: i32, available: i32): void {
  if ((<i32>load<u8>(needs + mode)) & ~available) decoder.reader.fail();
}


@inline
function mayPredictFrom(decoder: Decoder, info: Info): bool {
  return info.slice == decoder.sliceNumber && (info.has(INTRA) || !decoder.slice.constrainsIntra);
}

export function availableNeighbours(decoder: Decoder): i32 {
  const above = decoder.info.at(-decoder.recordStride);
  return (
    (mayPredictFrom(decoder, decoder.left) ? HAS_LEFT : 0) |
    (mayPredictFrom(decoder, above) ? HAS_ABOVE : 0) |
    (mayPredictFrom(decoder, above.at(1)) ? HAS_ABOVE_RIGHT : 0) |
    (mayPredictFrom(decoder, above.at(-1)) ? HAS_CORNER : 0)
  );
}

/** The same for a block `size` blocks wide at `position`, from the macroblock's. */
@inline
function availableToBlock(outer: i32, position: i32, size: i32): i32 {
  const x = position & 3;
  const hasLeft = x ? HAS_LEFT : outer & HAS_LEFT;
  if (position > 3) {
    const hasAboveRight = (INNER_ABOVE_RIGHT >> (position + size - 1)) & 1;
    return HAS_ABOVE | (hasAboveRight * HAS_ABOVE_RIGHT) | (hasLeft * (HAS_LEFT | HAS_CORNER));
  }
  if (!(outer & HAS_ABOVE)) return hasLeft | (x ? 0 : outer & HAS_CORNER);
  return (
    hasLeft |
    HAS_ABOVE |
    (x ? HAS_CORNER : outer & HAS_CORNER) |
    (x + size < 4 ? HAS_ABOVE_RIGHT : outer & HAS_ABOVE_RIGHT)
  );
}

/** −1 where a neighbour may not be used. */
@inline
function modeOutside(info: Info, position: i32, isAvailable: i32): i32 {
  if (!isAvailable) return -1;
  return info.has(BLOCK_MODES) ? <i32>load<u8>(info.blockMode(position)) : BlockMode.Dc;
}

export function readBlockModes(decoder: Decoder, available: i32): void {
  const info = decoder.info;
  const reader = decoder.reader;
  const is8x8 = info.has(TRANSFORM_8X8);
  for (let block = 0; block < 16; block += is8x8 ? 4 : 1) {
    const position = blockPosition(block);
    const left =
      position & 3
        ? <i32>load<u8>(info.blockMode(position - 1))
        : modeOutside(decoder.left, position + 3, available & HAS_LEFT);
    const above =
      position > 3
        ? <i32>load<u8>(info.blockMode(position - 4))
        : modeOutside(decoder.above, position + 12, available & HAS_ABOVE);
    const predicted = (left | above) < 0 ? BlockMode.Dc : min(left, above);
    const remaining = decoder.slice.usesCabac
      ? decodeBlockMode(decoder.cabac)
      : reader.readFlag()
        ? -1
        : <i32>reader.read(3);
    const mode = select(predicted, remaining + <i32>(remaining >= predicted), remaining < 0);
    if (is8x8) {
      store<u16>(info.blockMode(position), mode * 0x0101);
      store<u16>(info.blockMode(position + 4), mode * 0x0101);
    } else {
      store<u8>(info.blockMode(position), mode);
    }
  }
}

/** The corners lie in the unused first bytes of the edge buffer. A block on diagonal x − y finds its own here. */
@inline
function cornerAddress(edge: usize, x: i32, y: i32): usize {
  return edge + 3 + x - y;
}

function gatherEdge(decoder: Decoder): void {
  const edge = decoder.edge;
  const pixels = decoder.picture + 16 * (decoder.row * decoder.stride + decoder.column);
  gatherLumaEdge(edge, decoder.lastLine(decoder.row - 1) + 16 * decoder.column, pixels, decoder.stride);
  for (let i = 0; i < 4; i++) {
    store<u8>(cornerAddress(edge, i, 0), load<u8>(edge + EDGE_ABOVE + 4 * i - 1));
    store<u8>(cornerAddress(edge, 0, i), load<u8>(edge + EDGE_LEFT + 4 * i - 1));
  }
}

function reconstruct4x4(decoder: Decoder, outer: i32): void {
  const edge = decoder.edge;
  const pixels = decoder.scratch;
  for (let block = 0; block < 16; block++) {
    const position = blockPosition(block);
    const x = position & 3;
    const y = position >> 2;
    const mode = <i32>load<u8>(decoder.info.blockMode(position));
    const available = availableToBlock(outer, position, 1);
    checkNeeds(decoder, BLOCK_NEEDS, mode, available);
    const above = load<u32>(edge + 4 * x, EDGE_ABOVE);
    const aboveRight = select(
      load<u32>(edge + 4 * x, EDGE_ABOVE + 4),
      (above >> 24) * 0x01010101,
      available & HAS_ABOVE_RIGHT,
    );
    const line = edgeLine(
      load<u32>(edge + 4 * y, EDGE_LEFT),
      (<u32>load<u8>(cornerAddress(edge, x, y))) << 24,
      above,
      aboveRight,
    );
    let result = predictBlock(mode, line, twoTaps(line), threeTaps(line), available);
    if (((<i32>decoder.info.codedBlocks) >> position) & 1) {
      v128.store(pixels, result);
      addPackedBlock(pixels, decoder.coefficients + (block >> 1) * PAIR_BYTES + (block & 1) * SECOND_BLOCK);
      result = v128.load(pixels);
    }
    storeFourRows(decoder.tile + 4 * (y * TILE_STRIDE + x), TILE_STRIDE, result);
    v128.store32_lane(edge + 4 * x, result, 3, EDGE_ABOVE);
    v128.store32_lane(edge + 4 * y, lastColumn(result), 0, EDGE_LEFT);
    v128.store8_lane(cornerAddress(edge, x, y), result, 15);
  }
}

function reconstruct8x8(decoder: Decoder, outer: i32): void {
  const edge = decoder.edge;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const position = firstBlockOf(quadrant);
    const x = position & 3;
    const y = position >> 2;
    const mode = <i32>load<u8>(decoder.info.blockMode(position));
    const available = availableToBlock(outer, position, 2);
    checkNeeds(decoder, BLOCK_NEEDS, mode, available);
    const pixels = decoder.tile + 4 * (y * TILE_STRIDE + x);
    const left = edge + EDGE_LEFT + 4 * y;
    const above = edge + EDGE_ABOVE + 4 * x;
    predictBlock8x8(pixels, left, load<u8>(cornerAddress(edge, x, y)), above, mode, available, decoder.scratch);
    if ((decoder.codedPairs >> (2 * quadrant)) & 1)
      addBlock8x8(pixels, decoder.coefficients + quadrant * BLOCK_8X8_BYTES);
    store<u64>(above, load<u64>(pixels, 7 * TILE_STRIDE));
    let column: u64 = 0;
    for (let row = 7; row >= 0; row--) column = (column << 8) | load<u8>(pixels + row * TILE_STRIDE, 7);
    store<u64>(left, column);
    store<u8>(cornerAddress(edge, x, y), <u32>(column >> 56));
  }
}

/** `lumaMode` is for Intra_16x16. */
export function reconstructIntra(decoder: Decoder, available: i32, lumaMode: i32): void {
  const info = decoder.info;
  gatherEdge(decoder);
  if (!info.has(BLOCK_MODES)) {
    checkNeeds(decoder, LUMA_NEEDS, lumaMode, available);
    predictLuma16x16(decoder.tile, decoder.edge, lumaMode, available);
    addIntra16x16Luma(decoder);
  } else if (info.has(TRANSFORM_8X8)) {
    reconstruct8x8(decoder, available);
  } else {
    reconstruct4x4(decoder, available);
  }
  if (!decoder.hasChroma) return;
  const stride = decoder.stride;
  const pixels = decoder.picture + decoder.chromaDistance + 8 * decoder.row * stride + 16 * decoder.column;
  gatherChromaEdge(decoder.edge, decoder.lastLine(decoder.row - 1) + stride + 16 * decoder.column, pixels, stride);
  checkNeeds(decoder, CHROMA_NEEDS, info.chromaMode, available);
  predictChroma(decoder.tile + TILE_CHROMA, decoder.edge, info.chromaMode, available);
  if (info.pattern >= 16) addChroma(decoder);
}
