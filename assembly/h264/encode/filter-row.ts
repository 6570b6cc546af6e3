// The filter stage: deblocks a row (8.7), then makes the finished lines ready to be a reference.
import { columnsLeft, rowsAbove } from '../../common/simd';
import { bytes1, words3 } from '../../common/splats';
import { deblockChromaAbove, deblockChromaLeft, deblockLumaAbove, deblockLumaLeft } from '../deblock';
import { interpolateHalves } from '../interpolate';
import { padFinishedLines } from '../picture-border';
import { chromaQpOf } from '../tables';
import { REACH } from './context';
import { Macroblock, MacroblockType, STILL } from './macroblock';
import { Worker } from './worker';

const INTRA_EDGE: u32 = 0x04040404;
const INTRA_INSIDE: u32 = 0x03030303;
/** Deblocking the next row changes three luma lines of this one, and interpolation reads three lines ahead. */
const INTERPOLATION_LAG = 8;

const __: u8 = 128;
const TRANSPOSE = memory.data<u8>([0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15], 16);
/** From a 32-bit flag for each quadrant to a byte for each block along edges 0 and 2. */
const QUADRANTS_TO_LEFT_EDGES = memory.data<u8>([0, 0, 8, 8, __, __, __, __, 4, 4, 12, 12, __, __, __, __], 16);
const QUADRANTS_TO_UPPER_EDGES = memory.data<u8>([0, 0, 4, 4, __, __, __, __, 8, 8, 12, 12, __, __, __, __], 16);

/** Nonzero in the lane of each quadrant whose vector is a whole sample from its neighbour's. */
@inline
function distances(vectors: v128, neighbourVectors: v128): v128 {
  return i16x8.sub_sat_u(i16x8.abs(i16x8.sub(vectors, neighbourVectors)), words3());
}


@inline
function quadrantsLeft(left: v128, own: v128): v128 {
  return v128.or(i64x2.shr_u(left, 32), i64x2.shl(own, 32));
}


@inline
function quadrantsOver(above: v128, own: v128): v128 {
  return v128.shuffle<u64>(above, own, 1, 2);
}

/** 2 where either block has levels, else 1 where `changes` is not zero (8.7.2.1). */
@inline
function strengthsOf(counts: v128, changes: v128, spread: usize): v128 {
  const moved = i8x16.swizzle(v128.andnot(bytes1(), i32x4.eq(changes, i32x4.splat(0))), v128.load(spread));
  const coded = i8x16.min_u(counts, bytes1());
  return i8x16.max_u(i8x16.add(coded, coded), moved);
}

/**
 * Writes bS for an inter macroblock among inter neighbours: four left edges, then four upper edges. No picture is in
 * a list twice or in both, so the lists are compared each on its own.
 */
export function deriveStrengths(to: usize, record: Macroblock, left: Macroblock, above: Macroblock): void {
  const counts = record.lumaCounts;
  const references = record.referenceLanes;
  const first = record.vectors0;
  const second = record.vectors1;
  let across = v128.xor(references, quadrantsLeft(left.referenceLanes, references));
  across = v128.or(
    across,
    v128.or(
      distances(first, quadrantsLeft(left.vectors0, first)),
      distances(second, quadrantsLeft(left.vectors1, second)),
    ),
  );
  let down = v128.xor(references, quadrantsOver(above.referenceLanes, references));
  down = v128.or(
    down,
    v128.or(
      distances(first, quadrantsOver(above.vectors0, first)),
      distances(second, quadrantsOver(above.vectors1, second)),
    ),
  );
  const acrossCounts = i8x16.swizzle(v128.or(counts, columnsLeft(left.lumaCounts, counts)), v128.load(TRANSPOSE));
  v128.store(to, strengthsOf(acrossCounts, across, QUADRANTS_TO_LEFT_EDGES));
  v128.store(to, strengthsOf(v128.or(counts, rowsAbove(above.lumaCounts, counts)), down, QUADRANTS_TO_UPPER_EDGES), 16);
}


@inline
function filterQp(record: Macroblock): i32 {
  return record.type == MacroblockType.Pcm ? 0 : record.inheritedQp;
}


@inline
function setOuterEdge(to: usize, record: Macroblock, neighbour: Macroblock): void {
  if (!neighbour.isInside) store<u32>(to, 0);
  else if (record.isIntra || neighbour.isIntra) store<u32>(to, INTRA_EDGE);
}

/** Returns whether any edge was filtered. */
function deblockMacroblock(
  worker: Worker,
  record: Macroblock,
  above: Macroblock,
  luma: usize,
  chroma: usize,
  stride: usize,
): bool {
  const left = record.at(-1);
  const strengths = worker.strengths;
  if (record.isIntra) {
    v128.store(strengths, i32x4.splat(INTRA_INSIDE));
    v128.store(strengths, i32x4.splat(INTRA_INSIDE), 16);
  } else {
    deriveStrengths(strengths, record, left, above);
  }
  setOuterEdge(strengths, record, left);
  setOuterEdge(strengths + 16, record, above);

  let edges = 0;
  for (let edge = 0; edge < 8; edge++) edges |= (<i32>(load<u32>(strengths + 4 * edge) != 0)) << edge;
  if (record.uses8x8) edges &= 0b0101_0101;
  if (edges == 0) return false;
  const qp = filterQp(record);
  for (; edges; edges &= edges - 1) {
    const edge = ctz(edges);
    const four = load<u32>(strengths + 4 * edge);
    const step = edge & 3;
    const otherQp = step ? qp : filterQp(edge ? above : left);
    const index = (qp + otherQp + 1) >> 1;
    const chromaIndex = (chromaQpOf(qp) + chromaQpOf(otherQp) + 1) >> 1;
    if (edge < 4) {
      deblockLumaLeft(luma + 4 * step, stride, four, index, index, worker.deblockScratch);
      if (!(step & 1))
        deblockChromaLeft(chroma + 4 * step, stride, four, chromaIndex, chromaIndex, worker.deblockScratch);
    } else {
      deblockLumaAbove(luma + 4 * step * stride, stride, four, index, index);
      if (!(step & 1)) deblockChromaAbove(chroma + 2 * step * stride, stride, four, chromaIndex, chromaIndex);
    }
  }
  return true;
}

/** Needs this row analysed and the row above deblocked. */
export function deblockRow(worker: Worker, row: i32): void {
  const encoder = worker.encoder;
  if (!encoder.isRead) return;
  const mayBeStill = encoder.sequence.referenceFrames == 1 && !encoder.isRetry;
  const stride = encoder.stride;
  let record = encoder.firstRecord(row);
  let luma = encoder.current.luma + 16 * row * stride;
  let chroma = encoder.current.chroma + 8 * row * stride;
  // Two places back, past the border, is the last macroblock of the row above.
  let qp = row == 0 ? <u8>encoder.sliceQp : record.at(-2).inheritedQp;
  for (let column = 0; column < encoder.columns; column++, record = record.at(1), luma += 16, chroma += 16) {
    if (record.startsSlice) qp = <u8>encoder.sliceQp;
    if (record.sendsQp) qp = record.qp;
    record.inheritedQp = qp;
    const isFiltered = deblockMacroblock(worker, record, record.at(-encoder.recordStride), luma, chroma, stride);
    const isStill = mayBeStill && !isFiltered && record.type == MacroblockType.Skip && record.vector(0, 0) == 0;
    record.stillFrames = isStill ? min<u8>(encoder.colocatedRecord(column, row).stillFrames + 1, STILL) : 0;
  }
  padFinishedLines(encoder.current.luma, encoder.current.chroma, stride, encoder.columns, encoder.rows, row);
}

/**
 * With one reference, two pictures take turns. Two frames ago this one held the same samples, if all the macroblocks
 * that the filters read have been still.
 */
@inline
function isInterpolated(record: Macroblock, above: Macroblock): bool {
  const upper = above.at(-1).stillFrames & above.stillFrames & above.at(1).stillFrames;
  return (upper & record.at(-1).stillFrames & record.stillFrames & record.at(1).stillFrames) == STILL;
}

/** Needs this row deblocked. */
export function interpolateRow(worker: Worker, row: i32): void {
  const encoder = worker.encoder;
  if (!encoder.isPredictedFrom) return;
  const stride = encoder.stride;
  const columns = encoder.columns;
  const luma = encoder.current.luma;
  const top = row == 0 ? -REACH : 16 * row - INTERPOLATION_LAG;
  const bottom = 16 * row + 16 + (row == encoder.rows - 1 ? REACH : -INTERPOLATION_LAG);
  const record = encoder.firstRecord(row);
  const above = record.at(-encoder.recordStride);
  for (let first = 0, end = 0; first < columns; first = ++end) {
    while (end < columns && !isInterpolated(record.at(end), above.at(end))) end++;
    if (end == first) continue;
    const left = first == 0 ? -REACH : 16 * first;
    const width = 16 * end + (end == columns ? REACH : 0) - left;
    for (let y = top; y < bottom; y++)
      interpolateHalves(luma + y * stride + left, stride, encoder.planeBytes, width, worker.line);
  }
}
