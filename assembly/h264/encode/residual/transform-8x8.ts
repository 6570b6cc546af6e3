// The forward 8×8 transform and its levels, on the blocks of inverse-transform-8x8.ts.
// A difference is within ±255 and each pass gains at most 8, so coefficients are within ±16320.
import { TILE_STRIDE } from '../../../common/tile';
import { ZIGZAG } from '../../../common/zigzag';
import { Category } from '../../cabac-contexts';
import { addBlock8x8, plusHalf, transpose8x8 } from '../../inverse-transform-8x8';
import { MAX_QP, normAdjust8x8 } from '../../tables';
import { Worker } from '../worker';
import { TRELLIS_DEAD_ZONE } from './quantiser';
import { trellis } from './trellis';

/** Below this QP, scaling a level involves rounding; 4×4 blocks serve there. */
export const FIRST_8X8_QP = 12;
/** In an orthonormal transform: coefficients that add up to less than this cannot overflow a decoder's 16 bits… */
const SAFE_SUM: f32 = 1800;
/** …and below this QP they stay too near to the real residual for that. */
const FIRST_RISKY_8X8_QP = 30;

/** The zigzag scan as byte offsets into a block, and the place in it of each word. */
export const SCAN_8X8 = memory.data(64);
const PLACES = memory.data(64);

// The tables of one QP. Frequencies 0 and 4 share a vector of thresholds, as do 2 and 6, and the odd ones.
const THRESHOLDS: usize = 0;
const SCALES: usize = 48;
const PER_STEP: usize = SCALES + 2 * 64;
const TABLE_BYTES: usize = PER_STEP + 4 * 64;
const TABLES = memory.data(<i32>TABLE_BYTES * (MAX_QP + 1 - FIRST_8X8_QP), 16);


@inline
export function tables8x8(qp: i32): usize {
  return TABLES + (qp - FIRST_8X8_QP) * TABLE_BYTES;
}

/** The squared length of a row of the transform. */
function squaredNorm(frequency: i32): f64 {
  return frequency & 1 ? 578.0 / 64 : frequency & 2 ? 5 : 8;
}

export function buildTables8x8(): void {
  for (let index = 0; index < 64; index++) {
    const x = (<i32>load<u8>(ZIGZAG + index)) & 7;
    const y = (<i32>load<u8>(ZIGZAG + index)) >> 3;
    store<u8>(SCAN_8X8 + index, 16 * x + 2 * y);
    store<u8>(PLACES + 8 * x + y, index);
    for (let qp = FIRST_8X8_QP; qp <= MAX_QP; qp++) {
      const scale = normAdjust8x8(qp % 6, x, y) << (qp / 6 - 2);
      const step = (<f64>scale * squaredNorm(x) * squaredNorm(y)) / 64;
      store<i16>(tables8x8(qp) + 2 * index, scale, SCALES);
      store<f32>(tables8x8(qp) + 4 * index, <f32>(1 / step), PER_STEP);
      if (x < 3) store<i16>(tables8x8(qp) + 16 * x + 2 * y, <i32>(<f32>TRELLIS_DEAD_ZONE * step), THRESHOLDS);
    }
  }
}


@inline
function transformInto(
  to: usize,
  a0: v128,
  a1: v128,
  a2: v128,
  a3: v128,
  a4: v128,
  a5: v128,
  a6: v128,
  a7: v128,
): void {
  const outer = i16x8.add(a0, a7);
  const second = i16x8.add(a1, a6);
  const third = i16x8.add(a2, a5);
  const inner = i16x8.add(a3, a4);
  const d0 = i16x8.sub(a0, a7);
  const d1 = i16x8.sub(a1, a6);
  const d2 = i16x8.sub(a2, a5);
  const d3 = i16x8.sub(a3, a4);
  const e0 = i16x8.add(outer, inner);
  const e1 = i16x8.add(second, third);
  const e2 = i16x8.sub(outer, inner);
  const e3 = i16x8.sub(second, third);
  v128.store(to, i16x8.add(e0, e1));
  v128.store(to, i16x8.add(e2, i16x8.shr_s(e3, 1)), 32);
  v128.store(to, i16x8.sub(e0, e1), 64);
  v128.store(to, i16x8.sub(i16x8.shr_s(e2, 1), e3), 96);
  const o0 = i16x8.add(i16x8.add(d1, d2), plusHalf(d0));
  const o1 = i16x8.sub(i16x8.sub(d0, d3), plusHalf(d2));
  const o2 = i16x8.sub(i16x8.add(d0, d3), plusHalf(d1));
  const o3 = i16x8.add(i16x8.sub(d1, d2), plusHalf(d3));
  v128.store(to, i16x8.add(o0, i16x8.shr_s(o3, 2)), 16);
  v128.store(to, i16x8.add(o1, i16x8.shr_s(o2, 2)), 48);
  v128.store(to, i16x8.sub(o2, i16x8.shr_s(o1, 2)), 80);
  v128.store(to, i16x8.sub(i16x8.shr_s(o0, 2), o3), 112);
}


@inline
function difference(source: usize, prediction: usize, y: usize): v128 {
  return i16x8.sub(v128.load8x8_u(source + y * TILE_STRIDE), v128.load8x8_u(prediction + y * TILE_STRIDE));
}

/** A bit for each word of the two vectors at `at` that is above its threshold. */
@inline
function wordsAbove(at: usize, evenThresholds: v128, oddThresholds: v128): u64 {
  const even = i16x8.gt_s(i16x8.abs(v128.load(at)), evenThresholds);
  return <u32>i8x16.bitmask(i8x16.narrow_i16x8_s(even, i16x8.gt_s(i16x8.abs(v128.load(at, 16)), oddThresholds)));
}

/** Transforms the difference of two blocks of tiles into `block`, and returns a bit for each word above its threshold. */
export function transform8x8(block: usize, source: usize, prediction: usize, thresholds: usize): u64 {
  transformInto(
    block,
    difference(source, prediction, 0),
    difference(source, prediction, 1),
    difference(source, prediction, 2),
    difference(source, prediction, 3),
    difference(source, prediction, 4),
    difference(source, prediction, 5),
    difference(source, prediction, 6),
    difference(source, prediction, 7),
  );
  transpose8x8(block);
  transformInto(
    block,
    v128.load(block),
    v128.load(block, 16),
    v128.load(block, 32),
    v128.load(block, 48),
    v128.load(block, 64),
    v128.load(block, 80),
    v128.load(block, 96),
    v128.load(block, 112),
  );
  const odd = v128.load(thresholds, 16);
  const low =
    wordsAbove(block, v128.load(thresholds), odd) | (wordsAbove(block + 32, v128.load(thresholds, 32), odd) << 16);
  const high =
    wordsAbove(block + 64, v128.load(thresholds), odd) | (wordsAbove(block + 96, v128.load(thresholds, 32), odd) << 16);
  return low | (high << 32);
}

function sumOfLevels(levels: usize, mask: u64): i32 {
  let sum = 0;
  for (; mask; mask &= mask - 1) sum += abs(<i32>load<i16>(levels + load<u8>(SCAN_8X8 + <usize>ctz(mask))));
  return sum;
}

/**
 * Chooses the levels of the block at `offset` in `prediction`, and returns their mask. Their value is left in
 * `worker.report`; it is negative if the block must not use this transform.
 */
export function quantise8x8(worker: Worker, levels: usize, prediction: usize, offset: usize, errorPerBit: f32): u64 {
  const tables = tables8x8(worker.qp);
  const report = worker.report;
  const step = worker.quantiser.step;
  let words = transform8x8(worker.coefficients, worker.source + offset, prediction + offset, tables + THRESHOLDS);
  report.value = 0;
  if (words == 0) return 0;
  let mask: u64 = 0;
  for (; words; words &= words - 1) mask |= (<u64>1) << load<u8>(PLACES + <usize>ctz(words));
  mask = trellis(
    worker.encoder.prices,
    Category.Luma8x8,
    levels,
    worker.coefficients,
    mask,
    SCAN_8X8,
    tables + PER_STEP,
    step,
    errorPerBit,
    report,
  );
  if (worker.qp >= FIRST_RISKY_8X8_QP && <f32>sumOfLevels(levels, mask) * step > SAFE_SUM) report.value = -1;
  return mask;
}

export function reconstruct8x8(worker: Worker, pixels: usize, levels: usize, mask: u64): void {
  const scales = tables8x8(worker.qp) + SCALES;
  for (; mask; mask &= mask - 1) {
    const index = <usize>ctz(mask);
    const offset = load<u8>(SCAN_8X8 + index);
    store<i16>(worker.scaled + offset, <i32>load<i16>(levels + offset) * load<i16>(scales + 2 * index));
  }
  addBlock8x8(pixels, worker.scaled);
}


@inline
export function mayUse8x8(worker: Worker): bool {
  return worker.encoder.allows8x8 && worker.qp >= FIRST_8X8_QP;
}
