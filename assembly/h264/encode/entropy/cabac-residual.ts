// residual (7.3.5.3) with CABAC. `Sink` is the real writer, or what only adds up prices.
import { bytes1 } from '../../../common/splats';
import { CATEGORIES, Category, IN_ORDER, sizeOf } from '../../cabac-contexts';
import { LAST_8X8, SIGNIFICANT_8X8 } from '../../cabac-tables';
import { BLOCK_SCAN, CHROMA_DC_SCAN, SECOND_BLOCK } from '../../inverse-transform';
import { swapBlockOrder } from '../../tables';
import { Macroblock, MacroblockType } from '../macroblock';
import { CHROMA_DC_AND_AC, CHROMA_DC_ONLY } from '../residual/chroma';
import { CHROMA_AC_PAIRS, CHROMA_DC_PAIR, LUMA_DC_PAIR } from '../residual/layout';
import { SCAN_8X8 } from '../residual/transform-8x8';
import { Worker } from '../worker';
import { chromaCountsAbove, chromaCountsLeft, lumaCountsAbove, lumaCountsLeft } from './macroblock-syntax';


@inline
export function codedContexts(category: Category): i32 {
  return 85 + 4 * category;
}


@inline
export function significanceContexts(category: Category): i32 {
  return load<u16>(CATEGORIES + 8 * category);
}


@inline
export function lastContexts(category: Category): i32 {
  return load<u16>(CATEGORIES + 8 * category, 2);
}


@inline
export function levelContexts(category: Category): i32 {
  return load<u16>(CATEGORIES + 8 * category, 4);
}


@inline
export function significanceSteps(category: Category): usize {
  return category == Category.Luma8x8 ? SIGNIFICANT_8X8 : IN_ORDER;
}


@inline
export function lastSteps(category: Category): usize {
  return category == Category.Luma8x8 ? LAST_8X8 : IN_ORDER;
}

/** One where DC is coded apart. */
@inline
export function firstIndexOf(category: Category): i32 {
  return sizeOf(category) & 1;
}

/** The Exp-Golomb suffix of order `order` (9.3.2.3). */
export function writeSuffix<Sink>(sink: Sink, value: u32, order: u32): void {
  const biased = value + (1 << order);
  const length = 31 - clz(biased);
  sink.bypass((2 << (length - order)) - 2, length - order + 1);
  sink.bypass(biased ^ (1 << length), length);
}

/** A block with at least one level. `scan` gives the offset from `levels` for each bit of `mask`. */
function writeLevels<Sink>(sink: Sink, category: Category, levels: usize, mask: u64, scan: usize): void {
  const contexts = levelContexts(category);
  // One more than the levels of ±1 so far, until a larger one comes; and how many larger ones there were.
  let ones = 1;
  let larger = 0;
  sink.significance(category, mask);
  do {
    const index = 63 - clz(mask);
    const level = <i32>load<i16>(levels + load<u8>(scan + <usize>index));
    const magnitude = abs(level);
    sink.putInline(contexts + ones, <i32>(magnitude > 1));
    if (magnitude > 1) {
      for (let step = 2; step <= min(magnitude, 14); step++)
        sink.putInline(contexts + 5 + larger, <i32>(step < magnitude));
      if (magnitude >= 15) writeSuffix<Sink>(sink, magnitude - 15, 0);
      ones = 0;
      larger += <i32>(larger < 4);
    } else {
      ones += <i32>(<u32>(ones - 1) < 3);
    }
    sink.bypass(level >>> 31, 1);
    mask ^= (<u64>1) << index;
  } while (mask);
}


@inline
function writeFlaggedBlock<Sink>(
  sink: Sink,
  category: Category,
  increment: i32,
  levels: usize,
  mask: u32,
  scan: usize,
): void {
  sink.put(codedContexts(category) + increment, <i32>(mask != 0));
  if (mask) writeLevels<Sink>(sink, category, levels, mask, scan);
}

/** ctxIdxInc of coded_block_flag, for many blocks at once. Outside counts as coded for an intra macroblock alone. */
@inline
export function codedIncrements(left: v128, above: v128, isIntra: bool): v128 {
  const floor = i8x16.splat(isIntra ? -128 : 0);
  const upper = i8x16.min_u(i8x16.max_s(above, floor), bytes1());
  return i8x16.add(i8x16.min_u(i8x16.max_s(left, floor), bytes1()), i8x16.add(upper, upper));
}


@inline
function codedDcOf(neighbour: Macroblock, record: Macroblock, bit: i32): i32 {
  return neighbour.isInside ? ((<i32>neighbour.codedDc) >> bit) & 1 : <i32>record.isIntra;
}


@inline
function dcIncrement(worker: Worker, bit: i32): i32 {
  return codedDcOf(worker.left, worker.record, bit) + 2 * codedDcOf(worker.above, worker.record, bit);
}

/** Four blocks from `block` on. */
function writeFourFlaggedBlocks<Sink>(sink: Sink, worker: Worker, category: Category, block: i32, step: i32): void {
  const residual = worker.residual;
  for (const end = block + 4 * step; block < end; block += step) {
    const levels = residual.levels(block >> 1) + (block & 1) * SECOND_BLOCK;
    writeFlaggedBlock<Sink>(
      sink,
      category,
      load<u8>(worker.entropyScratch + block),
      levels,
      residual.mask(block),
      BLOCK_SCAN,
    );
  }
}

export function writeCabacResidual<Sink>(sink: Sink, worker: Worker): void {
  const record = worker.record;
  const residual = worker.residual;
  const pattern = <i32>record.pattern;
  const hasLumaDc = record.type == MacroblockType.Intra16x16;
  if (hasLumaDc) {
    writeFlaggedBlock<Sink>(
      sink,
      Category.LumaDc,
      dcIncrement(worker, 0),
      residual.levels(LUMA_DC_PAIR),
      residual.mask(2 * LUMA_DC_PAIR),
      BLOCK_SCAN,
    );
  }
  v128.store(
    worker.entropyScratch,
    swapBlockOrder(codedIncrements(lumaCountsLeft(worker), lumaCountsAbove(worker), record.isIntra)),
  );
  for (let quadrants = pattern & 15; quadrants; quadrants &= quadrants - 1) {
    const quadrant = ctz(quadrants);
    if (record.uses8x8)
      writeLevels<Sink>(sink, Category.Luma8x8, residual.levels(2 * quadrant), residual.mask8x8(quadrant), SCAN_8X8);
    else writeFourFlaggedBlocks<Sink>(sink, worker, hasLumaDc ? Category.LumaAc : Category.Luma4x4, 4 * quadrant, 1);
  }

  if (pattern < CHROMA_DC_ONLY) return;
  for (let plane = 0; plane < 2; plane++) {
    const levels = residual.levels(CHROMA_DC_PAIR) + 2 * plane;
    writeFlaggedBlock<Sink>(
      sink,
      Category.ChromaDc,
      dcIncrement(worker, 1 + plane),
      levels,
      residual.mask(2 * CHROMA_DC_PAIR + plane),
      CHROMA_DC_SCAN,
    );
  }
  if (pattern < CHROMA_DC_AND_AC) return;
  v128.store(
    worker.entropyScratch,
    codedIncrements(chromaCountsLeft(worker), chromaCountsAbove(worker), record.isIntra),
    2 * CHROMA_AC_PAIRS,
  );
  for (let plane = 0; plane < 2; plane++)
    writeFourFlaggedBlocks<Sink>(sink, worker, Category.ChromaAc, 2 * CHROMA_AC_PAIRS + plane, 2);
}
