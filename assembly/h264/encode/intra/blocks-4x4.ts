// Chooses, codes and reconstructs the 16 blocks of an Intra_4x4 macroblock.
//
// Blocks are packed, one vector each. Beside them lie two grids with a border for the neighbouring macroblocks:
// each block's last row and last column, which are all that later blocks predict from, and its mode.
import { packedSatdTerms } from '../../../common/satd';
import {
  leastLane32,
  sumEach32,
  sumLanes32,
  zipHigh16,
  zipHigh32,
  zipHigh64,
  zipLow16,
  zipLow32,
  zipLow64,
} from '../../../common/simd';
import { lowWords, words255 } from '../../../common/splats';
import { Category } from '../../cabac-contexts';
import { EDGE_ABOVE, EDGE_LEFT, HAS_ABOVE, HAS_ABOVE_RIGHT, HAS_BOTH, HAS_CORNER, HAS_LEFT } from '../../intra-predict';
import {
  BlockMode,
  edgeLine,
  INNER_ABOVE_RIGHT,
  lastColumn,
  predictBlock,
  threeTaps,
  twoTaps,
} from '../../intra-predict-4x4';
import { SECOND_BLOCK } from '../../inverse-transform';
import { blockPosition } from '../../tables';
import { Macroblock } from '../macroblock';
import { chooseLevels, intraErrorPerBit } from '../residual/block-value';
import { BlockKind, quantiserFor } from '../residual/quantiser';
import { reconstructPackedBlock } from '../residual/reconstruct';
import { quantisePackedBlock } from '../residual/transform-4x4';
import { Worker } from '../worker';

// Offsets in `worker.blocks`.
const SOURCES: usize = 0;
const RESULTS: usize = 256;
const PREDICTIONS: usize = 512;
const CELLS: usize = 656;

/** A cell holds a block's last row, its last column, and its mode. The grid is 6 cells wide and 5 high. */
const CELL_BYTES = 12;
const CELL_ROW = 6 * CELL_BYTES;
const LAST_COLUMN = 4;
const MODE = 8;

export const UNLIKELY_MODE_BITS = 3;
/** A bit for each mode, and what SATD misses of the gain of Intra_16x16's DC transform. */
const OVERHEAD_BITS = 40;

const NEVER: i16 = 0x4000;
/** For each set of HAS_LEFT and HAS_ABOVE, and then with the corner too, what rules out each of the first eight modes. */
// prettier-ignore
const MODE_BANS = memory.data<i16>([
  NEVER, NEVER, 0, NEVER, NEVER, NEVER, NEVER, NEVER,
  NEVER, 0,     0, NEVER, NEVER, NEVER, NEVER, NEVER,
  0,     NEVER, 0, 0,     NEVER, NEVER, NEVER, 0,
  0,     0,     0, 0,     NEVER, NEVER, NEVER, 0,
  0,     0,     0, 0,     0,     0,     0,     0,
], 16);
const MODE_NUMBERS = memory.data<i16>([0, 1, 2, 3, 4, 5, 6, 7], 16);

/** Turns a tile's luma into packed blocks in raster order, or back. */
export function swapPacking(to: usize, from: usize): void {
  for (const end = from + 256; from < end; from += 64, to += 64) {
    const upperLeft = zipLow32(v128.load(from), v128.load(from, 16));
    const upperRight = zipHigh32(v128.load(from), v128.load(from, 16));
    const lowerLeft = zipLow32(v128.load(from, 32), v128.load(from, 48));
    const lowerRight = zipHigh32(v128.load(from, 32), v128.load(from, 48));
    v128.store(to, zipLow64(upperLeft, lowerLeft));
    v128.store(to, zipHigh64(upperLeft, lowerLeft), 16);
    v128.store(to, zipLow64(upperRight, lowerRight), 32);
    v128.store(to, zipHigh64(upperRight, lowerRight), 48);
  }
}


@inline
function tryMode(
  predictions: usize,
  mode: BlockMode,
  source: v128,
  line: v128,
  two: v128,
  three: v128,
  available: i32,
): v128 {
  const prediction = predictBlock(mode, line, two, three, available);
  v128.store(predictions + 16 * mode, prediction);
  return packedSatdTerms(source, prediction, words255());
}

/** The terms of two modes, as the two words of each lane. */
@inline
function tryTwoModes(
  predictions: usize,
  mode: BlockMode,
  source: v128,
  line: v128,
  two: v128,
  three: v128,
  available: i32,
): v128 {
  const first = v128.and(tryMode(predictions, mode, source, line, two, three, available), lowWords());
  return v128.or(first, i32x4.shl(tryMode(predictions, mode + 1, source, line, two, three, available), 16));
}

/**
 * Writes all nine predictions of a block, and returns the cheapest as cost · 2¹⁶ + mode. Any mode but `likelyMode`
 * costs `penalty` on top of its SATD.
 */
export function chooseBlockMode(
  predictions: usize,
  sourceBlock: usize,
  left: u32,
  aboveLeft: u32,
  above: u32,
  aboveRight: u32,
  available: i32,
  likelyMode: i32,
  penalty: i32,
): i32 {
  const source = v128.load(sourceBlock);
  const line = edgeLine(left, aboveLeft, above, aboveRight);
  const two = twoTaps(line);
  const three = threeTaps(line);
  const satds = sumEach32(
    tryTwoModes(predictions, BlockMode.Vertical, source, line, two, three, available),
    tryTwoModes(predictions, BlockMode.Dc, source, line, two, three, available),
    tryTwoModes(predictions, BlockMode.DiagonalDownRight, source, line, two, three, available),
    tryTwoModes(predictions, BlockMode.HorizontalDown, source, line, two, three, available),
  );
  const modes = v128.load(MODE_NUMBERS);
  const penalties = v128.andnot(i16x8.splat(<i16>penalty), i16x8.eq(modes, i16x8.splat(<i16>likelyMode)));
  const costs = i16x8.add(
    i16x8.add(satds, penalties),
    v128.load(MODE_BANS + 16 * ((available & HAS_BOTH) + <i32>((available & HAS_CORNER) != 0))),
  );
  const best = i32x4.extract_lane(leastLane32(i32x4.min_s(zipLow16(modes, costs), zipHigh16(modes, costs))), 0);

  const lastTerms = tryMode(predictions, BlockMode.HorizontalUp, source, line, two, three, available);
  const lastCost = (sumLanes32(lastTerms) & 0xffff) + (likelyMode == BlockMode.HorizontalUp ? 0 : penalty);
  return available & HAS_LEFT ? min(best, (lastCost << 16) | BlockMode.HorizontalUp) : best;
}


@inline
export function modeOf(record: Macroblock, position: i32): i32 {
  return load<i8>(changetype<usize>(record) + position, offsetof<Macroblock>('blockModes'));
}

function fillBorder(worker: Worker, origin: usize): void {
  const edge = worker.lumaEdge;
  for (let x = -1; x <= 4; x++) store<u32>(origin - CELL_ROW + x * CELL_BYTES, load<u32>(edge + EDGE_ABOVE + 4 * x));
  for (let i = 0; i < 4; i++) {
    const left = origin + i * CELL_ROW - CELL_BYTES;
    const column = load<u32>(edge + EDGE_LEFT + 4 * i);
    // Of the left neighbour's last rows only the last sample is used, and it ends the column too.
    store<u32>(left, column);
    store<u32>(left, column, LAST_COLUMN);
    store<i32>(left, modeOf(worker.left, 4 * i + 3), MODE);
    store<i32>(origin - CELL_ROW + i * CELL_BYTES, modeOf(worker.above, 12 + i), MODE);
  }
}

/**
 * Returns the macroblock's cost, or `limit` if it looks like reaching that. Otherwise the levels, masks, modes and
 * `worker.pattern` are final, and `finishIntra4x4` can fetch the samples.
 */
export function tryIntra4x4(worker: Worker, limit: i32): i32 {
  const blocks = worker.blocks;
  const residual = worker.residual;
  const quantiser = quantiserFor(worker.qp, BlockKind.Intra);
  const origin = blocks + CELLS + CELL_ROW + CELL_BYTES;
  swapPacking(blocks + SOURCES, worker.source);
  fillBorder(worker, origin);

  const outer = worker.available;
  const withLeft = outer & HAS_LEFT ? 0xffff : 0xeeee;
  const withAbove = outer & HAS_ABOVE ? 0xffff : 0xfff0;
  const withCorner = withLeft & withAbove & (outer & HAS_CORNER ? 0xffff : 0xfffe);
  const withAboveRight = INNER_ABOVE_RIGHT | (withAbove & 0b0111) | (outer & HAS_ABOVE_RIGHT ? 0b1000 : 0);
  const penalty = quantiser.costOfBits(UNLIKELY_MODE_BITS);
  let cost = quantiser.costOfBits(OVERHEAD_BITS);
  const errorPerBit = intraErrorPerBit(worker, quantiser);
  let pattern = 0;
  for (let block = 0; block < 16; block++) {
    const position = blockPosition(block);
    const cell = origin + (position >> 2) * CELL_ROW + (position & 3) * CELL_BYTES;
    const above = load<u32>(cell - CELL_ROW);
    const aboveRight = select(
      load<u32>(cell - CELL_ROW + CELL_BYTES),
      (above >> 24) * 0x01010101,
      (withAboveRight >> position) & 1,
    );
    const available =
      ((withLeft >> position) & 1) * HAS_LEFT +
      ((withAbove >> position) & 1) * HAS_ABOVE +
      ((withCorner >> position) & 1) * HAS_CORNER;
    const lesserMode = min(load<i32>(cell - CELL_BYTES, MODE), load<i32>(cell - CELL_ROW, MODE));
    const source = blocks + SOURCES + 16 * position;
    const choice = chooseBlockMode(
      blocks + PREDICTIONS,
      source,
      load<u32>(cell - CELL_BYTES, LAST_COLUMN),
      load<u32>(cell - CELL_ROW - CELL_BYTES),
      above,
      aboveRight,
      available,
      lesserMode < 0 ? BlockMode.Dc : lesserMode,
      penalty,
    );
    cost += choice >> 16;
    // Each block still to come is taken to add a little, so that hopeless cases end sooner.
    if (cost + (((15 - block) * 3 * cost) >> 6) >= limit) return limit;

    const mode = choice & 15;
    const pixels = blocks + PREDICTIONS + 16 * mode;
    const levels = residual.levels(block >> 1) + (block & 1) * SECOND_BLOCK;
    const candidates = quantisePackedBlock(levels, source, pixels, quantiser, worker.report);
    const mask = chooseLevels(worker, Category.Luma4x4, levels, candidates, false, quantiser, errorPerBit);
    if (mask) {
      pattern |= 1 << (block >> 2);
      if (reconstructPackedBlock(pixels, levels, quantiser)) worker.overflowed = true;
    }
    store<u16>(residual.maskAddress(block), mask);
    const result = v128.load(pixels);
    v128.store(blocks + RESULTS + 16 * position, result);
    v128.store32_lane(cell, result, 3);
    v128.store32_lane(cell, lastColumn(result), 0, LAST_COLUMN);
    store<i32>(cell, mode, MODE);
    store<u8>(changetype<usize>(worker.record) + position, mode, offsetof<Macroblock>('blockModes'));
  }
  worker.pattern = pattern;
  worker.uses8x8 = false;
  return cost;
}

export function finishIntra4x4(worker: Worker): void {
  swapPacking(worker.tile, worker.blocks + RESULTS);
}
