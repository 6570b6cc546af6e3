// macroblock_layer (7.3.5) with CAVLC.
import { BitWriter } from '../../../common/bit-writer';
import { vectorX, vectorY } from '../../../common/motion-vector';
import { CHROMA_DC_TOKEN_TABLE, CODED_BLOCK_PATTERNS } from '../../cavlc-tables';
import { BLOCK_SCAN, CHROMA_DC_SCAN, SECOND_BLOCK } from '../../inverse-transform';
import { swapBlockOrder } from '../../tables';
import { SliceType } from '../frames';
import { Macroblock, MacroblockType } from '../macroblock';
import { CHROMA_DC_AND_AC, CHROMA_DC_ONLY } from '../residual/chroma';
import { CHROMA_AC_PAIRS, CHROMA_DC_PAIR, LUMA_DC_PAIR, Residual } from '../residual/layout';
import { Worker } from '../worker';
import { coeffToken, putCode, writeBlock } from './cavlc-block';
import {
  chromaCountsAbove,
  chromaCountsLeft,
  listBlockModes,
  lumaCountsAbove,
  lumaCountsLeft,
  writePcmSamples,
} from './macroblock-syntax';

/** In a P slice, the intra values of mb_type follow five inter ones. */
const INTRA_IN_P_SLICE = 5;
const I_PCM = 25;

/** The column of Table 9-5 for each nC up to 8. */
const TOKEN_TABLES = memory.data<u8>([0, 0, 1, 1, 2, 2, 2, 2, 3, 0, 0, 0, 0, 0, 0, 0], 16);
const PATTERN_CODES = memory.data(96);

export function buildPatternCodes(): void {
  for (let i = 0; i < 96; i++)
    store<u8>(PATTERN_CODES + (i < 48 ? 0 : 48) + load<u8>(CODED_BLOCK_PATTERNS + i), i % 48);
}

/** 9.2.1 for many blocks at once. A count outside the picture is negative, so the greater of the two stands in. */
@inline
export function tokenTables(left: v128, above: v128): v128 {
  const zero = i8x16.splat(0);
  const either = i8x16.max_s(i8x16.max_s(left, above), zero);
  const context = v128.bitselect(either, i8x16.avgr_u(left, above), i8x16.lt_s(v128.or(left, above), zero));
  return i8x16.swizzle(v128.load(TOKEN_TABLES), i8x16.min_u(context, i8x16.splat(8)));
}


@inline
function writeAnyBlock(writer: BitWriter, levels: usize, mask: u32, scan: usize, maxCoeff: i32, table: i32): void {
  if (mask) writeBlock(writer, levels, mask, scan, maxCoeff, table);
  else putCode(writer, coeffToken(table, 0, 0));
}

/** Four blocks from `block` on; `first` is 1 where DC is coded apart. */
function writeFourBlocks(
  writer: BitWriter,
  residual: Residual,
  block: i32,
  step: i32,
  first: i32,
  tables: usize,
): void {
  for (const end = block + 4 * step; block < end; block += step) {
    const levels = residual.levels(block >> 1) + (block & 1) * SECOND_BLOCK;
    writeAnyBlock(
      writer,
      levels,
      residual.mask(block) >> first,
      BLOCK_SCAN + first,
      16 - first,
      load<u8>(tables + block),
    );
  }
}

/** 7.3.5.3. */
function writeResidual(writer: BitWriter, worker: Worker): void {
  const residual = worker.residual;
  const pattern = <i32>worker.record.pattern;
  const tables = worker.entropyScratch;
  v128.store(tables, swapBlockOrder(tokenTables(lumaCountsLeft(worker), lumaCountsAbove(worker))));
  const hasLumaDc = worker.record.type == MacroblockType.Intra16x16;
  if (hasLumaDc) {
    writeAnyBlock(
      writer,
      residual.levels(LUMA_DC_PAIR),
      residual.mask(2 * LUMA_DC_PAIR),
      BLOCK_SCAN,
      16,
      load<u8>(tables),
    );
  }
  for (let quadrants = pattern & 15; quadrants; quadrants &= quadrants - 1) {
    writeFourBlocks(writer, residual, 4 * ctz(quadrants), 1, <i32>hasLumaDc, tables);
  }

  if (pattern < CHROMA_DC_ONLY) return;
  for (let plane = 0; plane < 2; plane++) {
    const mask = residual.mask(2 * CHROMA_DC_PAIR + plane);
    writeAnyBlock(writer, residual.levels(CHROMA_DC_PAIR) + 2 * plane, mask, CHROMA_DC_SCAN, 4, CHROMA_DC_TOKEN_TABLE);
  }
  if (pattern < CHROMA_DC_AND_AC) return;
  v128.store(tables + 2 * CHROMA_AC_PAIRS, tokenTables(chromaCountsLeft(worker), chromaCountsAbove(worker)));
  for (let plane = 0; plane < 2; plane++) writeFourBlocks(writer, residual, 2 * CHROMA_AC_PAIRS + plane, 2, 1, tables);
}

function writeMotion(writer: BitWriter, record: Macroblock, references: i32): void {
  // Four times sub_mb_type P_L0_8x8.
  if (record.type == MacroblockType.Inter8x8) writer.write(0b1111, 4);
  for (let quadrants = references > 1 ? record.leadingQuadrants : 0; quadrants; quadrants &= quadrants - 1) {
    const index = record.reference(0, ctz(quadrants));
    if (references == 2) writer.writeFlag(index == 0);
    else writer.writeUnsigned(index);
  }
  for (let quadrants = record.leadingQuadrants; quadrants; quadrants &= quadrants - 1) {
    const difference = record.difference(0, ctz(quadrants));
    writer.writeSigned(vectorX(difference));
    writer.writeSigned(vectorY(difference));
  }
}

/** Any macroblock of an I or P slice but a skipped one. */
export function writeCavlcMacroblock(writer: BitWriter, worker: Worker, qpDelta: i32): void {
  const record = worker.record;
  const type = <i32>record.type;
  const pattern = <i32>record.pattern;
  const firstIntraType = worker.encoder.sliceType == SliceType.I ? 0 : INTRA_IN_P_SLICE;
  if (!record.isIntra) {
    writer.writeUnsigned(type);
    writeMotion(writer, record, worker.encoder.referenceCount);
    writer.writeUnsigned(load<u8>(PATTERN_CODES + 48 + pattern));
  } else if (type == MacroblockType.IntraBlocks) {
    writer.writeUnsigned(firstIntraType);
    listBlockModes(worker.entropyScratch, record, worker.left, worker.above);
    for (let block = 0; block < 16; block++) putCode(writer, load<u8>(worker.entropyScratch + block));
    writer.writeUnsigned(record.intraModes >> 2);
    writer.writeUnsigned(load<u8>(PATTERN_CODES + pattern));
  } else if (type == MacroblockType.Intra16x16) {
    writer.writeUnsigned(firstIntraType + 1 + (record.intraModes & 3) + 4 * (pattern >> 4) + (pattern & 15 ? 12 : 0));
    writer.writeUnsigned(record.intraModes >> 2);
  } else {
    writer.writeUnsigned(firstIntraType + I_PCM);
    writer.resume(writePcmSamples(writer.finish(), worker.residual.levels(0)));
  }
  if (!record.sendsQp) return;
  writer.writeSigned(qpDelta);
  writeResidual(writer, worker);
}
