// residual (7.3.5.3), for either entropy coder. Levels go scaled to `decoder.coefficients`.
import { CHROMA_DC_TOKEN_TABLE } from '../cavlc-tables';
import { BLOCK_8X8_BYTES } from '../inverse-transform-8x8';
import { hadamard2x2, hadamard4x4, PAIR_BYTES, SECOND_BLOCK } from '../inverse-transform';
import { blockPosition } from '../tables';
import { Category, sizeOf } from '../cabac-contexts';
import { decodeCabacBlock, decodeCodedFlag } from './cabac-block';
import { readCavlcBlock, readToken } from './cavlc';
import { Decoder } from './context';
import { firstBlockOf, INTRA, NO_COUNT, TRANSFORM_8X8 } from './records';
import { chromaDcScan, dcScaleOf, lumaDcScan, scan4x4, scan8x8 } from './scaling';

export const FIRST_CHROMA_PAIR = 8;
const LUMA_DC_PAIR = 12;
const CHROMA_DC_PAIR = 13;
/** A bit for each block of the first quadrant. */
const QUADRANT_BLOCKS = 0b0011_0011;

/** The column of Table 9-5 for each nC up to 16. */
const TOKEN_TABLES = memory.data<u8>([0, 0, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 3, 3]);

/** `left` and `above` are the neighbouring blocks' counts. Returns this block's. */
@inline
function readBlock(
  decoder: Decoder,
  category: Category,
  left: i32,
  above: i32,
  block: usize,
  scan: usize,
  step: i32,
  shift: i32,
): i32 {
  if (decoder.slice.usesCabac) {
    // To an intra macroblock, a missing neighbour counts as coded.
    const counted = decoder.info.has(INTRA) ? 0xff : 0xff ^ NO_COUNT;
    if (!decodeCodedFlag(decoder.cabac, category, (left & counted) != 0, (above & counted) != 0)) return 0;
    return decodeCabacBlock(decoder.cabac, category, block, scan, shift);
  }
  const sum = left + above;
  const context = select((sum + 1) >> 1, sum & 31, sum < <i32>NO_COUNT);
  const token = readToken(
    decoder.reader,
    category == Category.ChromaDc ? CHROMA_DC_TOKEN_TABLE : <i32>load<u8>(TOKEN_TABLES + context),
  );
  return token ? readCavlcBlock(decoder.reader, token, sizeOf(category), block, scan, step, shift, decoder.scratch) : 0;
}

function readDcBlock(decoder: Decoder, plane: i32, block: usize): void {
  // Luma DC takes CAVLC's context from the first block's neighbours.
  const byBlocks = plane == 0 && !decoder.slice.usesCabac;
  const left = load<u8>(byBlocks ? decoder.left.lumaCount(3) : decoder.left.dcCount(plane));
  const above = load<u8>(byBlocks ? decoder.above.lumaCount(12) : decoder.above.dcCount(plane));
  const scan = plane ? chromaDcScan(decoder.scaling) : lumaDcScan(decoder.scaling);
  store<u8>(
    decoder.info.dcCount(plane),
    readBlock(decoder, plane ? Category.ChromaDc : Category.LumaDc, left, above, block, scan, 4, 0),
  );
}

/** 8.5.10: puts each block's DC in its place. */
function spreadLumaDc(decoder: Decoder, scale: i32): void {
  const levels = decoder.coefficients + LUMA_DC_PAIR * PAIR_BYTES;
  const values = decoder.scratch;
  for (let x = 0; x < 64; x += 16) {
    v128.store(values + x, v128.load16x4_s(levels + x));
    store<u64>(levels + x, 0);
  }
  hadamard4x4(values);
  for (let block = 0; block < 16; block++) {
    const dc = (load<i32>(values + 4 * blockPosition(block)) * scale + 128) >> 8;
    store<i16>(decoder.coefficients + (block >> 1) * PAIR_BYTES + (block & 1) * SECOND_BLOCK, dc);
  }
}

/** Reads a quadrant as four blocks. In CAVLC an 8×8 block is sent that way too, its levels dealt out in turn. */
function readFourBlocks(
  decoder: Decoder,
  quadrant: i32,
  category: Category,
  scan: usize,
  shift: i32,
  is8x8: bool,
): void {
  const info = decoder.info;
  for (let block = 4 * quadrant; block < 4 * quadrant + 4; block++) {
    const position = blockPosition(block);
    const left = load<u8>(select(info.lumaCount(position - 1), decoder.left.lumaCount(position + 3), position & 3));
    const above = load<u8>(select(info, decoder.above, position > 3).lumaCount((position - 4) & 15));
    const to =
      decoder.coefficients +
      (is8x8 ? quadrant * BLOCK_8X8_BYTES : (block >> 1) * PAIR_BYTES + (block & 1) * SECOND_BLOCK);
    const count = readBlock(
      decoder,
      category,
      left,
      above,
      to,
      is8x8 ? scan + 4 * (block & 3) : scan,
      is8x8 ? 16 : 4,
      shift,
    );
    if (count == 0) continue;
    store<u8>(info.lumaCount(position), count);
    info.markCoded(is8x8 ? QUADRANT_BLOCKS << firstBlockOf(quadrant) : 1 << position);
    decoder.codedPairs |= 1 << (is8x8 ? 2 * quadrant : block >> 1);
  }
}

function readLuma(decoder: Decoder, hasDc: bool): void {
  const info = decoder.info;
  const shift = decoder.qp / 6;
  const remainder = decoder.qp % 6;
  const isInter = <i32>!info.has(INTRA);
  const is8x8 = info.has(TRANSFORM_8X8);
  const scan = is8x8 ? scan8x8(decoder.scaling, isInter, remainder) : scan4x4(decoder.scaling, 3 * isInter, remainder);
  if (hasDc) {
    readDcBlock(decoder, 0, decoder.coefficients + LUMA_DC_PAIR * PAIR_BYTES);
    if (load<u8>(info.dcCount(0))) spreadLumaDc(decoder, dcScaleOf(scan) << shift);
  }
  for (let quadrants = (<i32>info.pattern) & 15; quadrants; quadrants &= quadrants - 1) {
    const quadrant = ctz(quadrants);
    if (is8x8 && decoder.slice.usesCabac) {
      const first = firstBlockOf(quadrant);
      decodeCabacBlock(decoder.cabac, Category.Luma8x8, decoder.coefficients + quadrant * BLOCK_8X8_BYTES, scan, shift);
      // CABAC asks only whether a count is zero.
      store<u16>(info.lumaCount(first), 0x0101);
      store<u16>(info.lumaCount(first + 4), 0x0101);
      info.markCoded(QUADRANT_BLOCKS << first);
      decoder.codedPairs |= 1 << (2 * quadrant);
    } else {
      readFourBlocks(
        decoder,
        quadrant,
        hasDc ? Category.LumaAc : Category.Luma4x4,
        scan + 4 * <usize>hasDc,
        shift,
        is8x8,
      );
    }
  }
}

function readChroma(decoder: Decoder): void {
  const info = decoder.info;
  const dc = decoder.coefficients + CHROMA_DC_PAIR * PAIR_BYTES;
  for (let plane = 0; plane < 2; plane++) readDcBlock(decoder, 1 + plane, dc + 2 * plane);
  v128.store(dc, hadamard2x2(v128.load(dc)));
  for (let plane = 0; plane < 2; plane++) {
    const qp = <i32>(plane ? info.crQp : info.cbQp);
    const scan = scan4x4(decoder.scaling, (info.has(INTRA) ? 1 : 4) + plane, qp % 6);
    const dcScale = dcScaleOf(scan) << (qp / 6);
    for (let block = 0; block < 4; block++) {
      const to = decoder.coefficients + (FIRST_CHROMA_PAIR + block) * PAIR_BYTES + plane * SECOND_BLOCK;
      const at = 2 * block + plane;
      store<i16>(to, (<i32>load<i16>(dc + 2 * at) * dcScale) >> 7);
      if (info.pattern < 32) continue;
      const left = load<u8>(select(info, decoder.left, block & 1).chromaCount(at ^ 2));
      const above = load<u8>(select(info, decoder.above, block & 2).chromaCount(at ^ 4));
      const count = readBlock(decoder, Category.ChromaAc, left, above, to, scan + 4, 4, qp / 6);
      store<u8>(info.chromaCount(at), count);
      decoder.codedPairs |= (<i32>(count != 0)) << (FIRST_CHROMA_PAIR + block);
    }
  }
  v128.store(dc, i32x4.splat(0));
}

/** `hasLumaDc` is for Intra_16x16. */
export function readResidual(decoder: Decoder, hasLumaDc: bool): void {
  readLuma(decoder, hasLumaDc);
  if (decoder.info.pattern >= 16) readChroma(decoder);
}
