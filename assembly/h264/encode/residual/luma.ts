// The luma residual of inter and Intra_16x16 macroblocks.
import { copyEightRows, TILE_STRIDE } from '../../../common/tile';
import { Category } from '../../cabac-contexts';
import { hadamard4x4, lumaPairOffset } from '../../inverse-transform';
import { BLOCK_8X8_BYTES } from '../../inverse-transform-8x8';
import { blockPosition } from '../../tables';
import { MAX_LEVEL } from '../entropy/cavlc-block';
import { quadrantOffset } from '../motion/compensation';
import { Worker } from '../worker';
import { intraErrorPerBit, keepValuable } from './block-value';
import { LUMA_DC_PAIR } from './layout';
import { BlockKind, Quantiser, quantiserFor } from './quantiser';
import { reconstructLumaPair } from './reconstruct';
import { quantiseLumaPair, zigzagMask } from './transform-4x4';
import { mayUse8x8, quantise8x8, reconstruct8x8 } from './transform-8x8';

/** One level makes all 4 blocks of a quadrant send a token, or all 16 of an Intra_16x16 macroblock. */
const QUADRANT_BITS: f32 = 4;
const QUADRANT_8X8_BITS: f32 = 2;
const INTRA_AC_BITS: f32 = 12;
const CABAC_INTRA_AC_BITS: f32 = 6;

function quantiseWith4x4(worker: Worker, prediction: usize, quadrants: i32): f32 {
  const residual = worker.residual;
  const quantiser = worker.quantiser;
  const errorPerBit = quantiser.errorPerBit;
  let total: f32 = 0;
  let pattern = 0;
  residual.clearLumaMasks();
  for (; quadrants; quadrants &= quadrants - 1) {
    const quadrant = ctz(quadrants);
    let value = -errorPerBit * QUADRANT_BITS;
    for (let pair = 2 * quadrant; pair < 2 * quadrant + 2; pair++) {
      const offset = lumaPairOffset(pair);
      const masks = quantiseLumaPair(
        residual.levels(pair),
        worker.source + offset,
        prediction + offset,
        quantiser,
        worker.report,
      );
      value += keepValuable(worker, Category.Luma4x4, pair, masks, quantiser, errorPerBit);
    }
    if (value > 0) {
      total += value;
      pattern |= 1 << quadrant;
    } else {
      store<u64>(residual.maskAddress(4 * quadrant), 0);
    }
  }
  worker.pattern = pattern;
  return total;
}

/** The levels go to `worker.blocks` and their masks after them. Returns the value, or −1 if 8×8 is ruled out. */
function quantiseWith8x8(worker: Worker, prediction: usize, quadrants: i32): f32 {
  const errorPerBit = worker.quantiser.errorPerBit;
  let total: f32 = 0;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    let mask: u64 = 0;
    if ((quadrants >> quadrant) & 1) {
      const levels = worker.blocks + quadrant * BLOCK_8X8_BYTES;
      mask = quantise8x8(worker, levels, prediction, quadrantOffset(quadrant, TILE_STRIDE), errorPerBit);
      if (worker.report.value < 0) return -1;
      const value = worker.report.value - errorPerBit * QUADRANT_8X8_BITS;
      if (value > 0) total += value;
      else mask = 0;
    }
    store<u64>(worker.blocks + 8 * quadrant, mask, 4 * BLOCK_8X8_BYTES);
  }
  return total;
}

function adopt8x8(worker: Worker): void {
  worker.pattern = 0;
  worker.uses8x8 = true;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const mask = load<u64>(worker.blocks + 8 * quadrant, 4 * BLOCK_8X8_BYTES);
    store<u64>(worker.residual.maskAddress(4 * quadrant), mask);
    if (mask == 0) continue;
    copyEightRows(worker.residual.levels(2 * quadrant), 16, worker.blocks + quadrant * BLOCK_8X8_BYTES, 16);
    worker.pattern |= 1 << quadrant;
  }
}

/**
 * Quantises the 8×8 quadrants in the bit set `quadrants` with the better transform, keeps the levels that are worth
 * their bits, and starts `worker.pattern`. Returns their value.
 */
export function quantiseInterLuma(worker: Worker, prediction: usize, quadrants: i32): f32 {
  worker.uses8x8 = false;
  const small = quantiseWith4x4(worker, prediction, quadrants);
  if (quadrants == 0 || !mayUse8x8(worker)) return small;
  const large = quantiseWith8x8(worker, prediction, quadrants);
  if (large <= small) return small;
  adopt8x8(worker);
  return large;
}

export function reconstructInterLuma(worker: Worker, tile: usize): void {
  const residual = worker.residual;
  if (worker.uses8x8) {
    for (let quadrants = worker.pattern & 15; quadrants; quadrants &= quadrants - 1) {
      const quadrant = ctz(quadrants);
      reconstruct8x8(
        worker,
        tile + quadrantOffset(quadrant, TILE_STRIDE),
        residual.levels(2 * quadrant),
        residual.mask8x8(quadrant),
      );
    }
    return;
  }
  let pairs = 0;
  for (let pair = 0; pair < 8; pair++) pairs |= (<i32>(residual.pairMasks(pair) != 0)) << pair;
  for (; pairs; pairs &= pairs - 1) {
    const pair = ctz(pairs);
    if (
      reconstructLumaPair(
        tile + lumaPairOffset(pair),
        residual.levels(pair),
        residual.pairMasks(pair),
        0,
        0,
        worker.quantiser,
      )
    ) {
      worker.overflowed = true;
    }
  }
}

/** Turns the 16 DC coefficients at `dc` into levels, and replaces them by what a decoder makes of those (8.5.10). */
export function quantiseLumaDc(levels: usize, dc: usize, quantiser: Quantiser): u32 {
  hadamard4x4(dc);
  const shift = 17 + quantiser.qp / 6;
  const reciprocal = i32x4.splat(quantiser.dcReciprocal);
  // Nearly to the nearest level, because an error here shows across the whole macroblock.
  const rounding = i32x4.splat(7 << (shift - 4));
  for (let x = 0; x < 64; x += 16) {
    const coefficients = v128.load(dc + x);
    const signs = i32x4.shr_s(coefficients, 31);
    const magnitudes = i32x4.shr_u(i32x4.add(i32x4.mul(i32x4.abs(coefficients), reciprocal), rounding), shift);
    const column = i32x4.sub(v128.xor(magnitudes, signs), signs);
    v128.store(dc + x, column);
    v128.store64_lane(levels + x, i16x8.narrow_i32x4_s(column, column), 0);
  }
  const left = i16x8.narrow_i32x4_s(v128.load(dc), v128.load(dc, 16));
  const mask = zigzagMask(i8x16.narrow_i16x8_s(left, i16x8.narrow_i32x4_s(v128.load(dc, 32), v128.load(dc, 48))));
  hadamard4x4(dc);
  const scale = i32x4.splat(quantiser.dcScale);
  for (let y = 0; y < 64; y += 16) {
    v128.store(dc + y, i32x4.shr_s(i32x4.add(i32x4.mul(v128.load(dc + y), scale), i32x4.splat(2)), 2));
  }
  return mask;
}

function hasOversizedLevel(levels: usize): bool {
  let peak = i16x8.splat(0);
  for (let x = 0; x < 64; x += 16) peak = i16x8.max_s(peak, i16x8.abs(v128.load64_zero(levels + x)));
  return v128.any_true(i16x8.gt_s(peak, i16x8.splat(MAX_LEVEL)));
}

/** Quantises and reconstructs the prediction in `worker.tile`, and starts `worker.pattern`. */
export function codeIntra16x16Luma(worker: Worker): void {
  const residual = worker.residual;
  const report = worker.report;
  const quantiser = quantiserFor(worker.qp, BlockKind.IntraAc);
  let value = -quantiser.errorPerBit * (worker.encoder.usesCabac ? CABAC_INTRA_AC_BITS : INTRA_AC_BITS);
  for (let pair = 0; pair < 8; pair++) {
    const offset = lumaPairOffset(pair);
    const masks = quantiseLumaPair(
      residual.levels(pair),
      worker.source + offset,
      worker.tile + offset,
      quantiser,
      report,
    );
    value += keepValuable(worker, Category.LumaAc, pair, masks, quantiser, intraErrorPerBit(worker, quantiser));
    const dc = worker.dc + 4 * blockPosition(2 * pair);
    store<i32>(dc, report.firstDc);
    store<i32>(dc, report.secondDc, 4);
  }
  worker.pattern = value > 0 ? 15 : 0;
  worker.uses8x8 = false;
  if (value <= 0) residual.clearLumaMasks();
  residual.setPairMasks(LUMA_DC_PAIR, quantiseLumaDc(residual.levels(LUMA_DC_PAIR), worker.dc, quantiser));
  if (hasOversizedLevel(residual.levels(LUMA_DC_PAIR))) worker.needsPcm = true;

  for (let pair = 0; pair < 8; pair++) {
    const dc = worker.dc + 4 * blockPosition(2 * pair);
    const pixels = worker.tile + lumaPairOffset(pair);
    if (
      reconstructLumaPair(
        pixels,
        residual.levels(pair),
        residual.pairMasks(pair),
        load<i32>(dc),
        load<i32>(dc, 4),
        quantiser,
      )
    ) {
      worker.overflowed = true;
    }
  }
}
