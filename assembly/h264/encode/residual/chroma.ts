// The chroma residual. Cb and Cr stay interleaved throughout, so each step does both.
import { tileSsd } from '../../../common/sad';
import { sumEach32 } from '../../../common/simd';
import { TILE_CHROMA, TILE_STRIDE } from '../../../common/tile';
import { Category } from '../../cabac-contexts';
import { chromaPairOffset, hadamard2x2 } from '../../inverse-transform';
import { chromaQpOf } from '../../tables';
import { MAX_LEVEL } from '../entropy/cavlc-block';
import { Worker } from '../worker';
import { keepValuable } from './block-value';
import { CHROMA_AC_PAIRS, CHROMA_DC_PAIR } from './layout';
import { BlockKind, Quantiser, quantiserFor } from './quantiser';
import { reconstructChromaPair } from './reconstruct';
import { quantiseChromaPair } from './transform-4x4';

/** Chroma's part of coded_block_pattern. */
export const CHROMA_DC_ONLY = 16;
export const CHROMA_DC_AND_AC = 32;

const DC_LEVEL_BITS = 3;
/** One AC level makes all eight blocks send a token. */
const AC_BITS: f32 = 8;
const CABAC_AC_BITS: f32 = 5;
/** In squared steps: with less error than this, AC levels are rarely worth their bits. */
const UNCODED_ERROR: f32 = 6;


@inline
function sumColumns(block: usize): v128 {
  const upper = i16x8.add(v128.load8x8_u(block), v128.load8x8_u(block, TILE_STRIDE));
  return i16x8.add(upper, i16x8.add(v128.load8x8_u(block, 2 * TILE_STRIDE), v128.load8x8_u(block, 3 * TILE_STRIDE)));
}

/** The sum of each chroma block of a tile. No word overflows, so they can be added as 32-bit lanes. */
@inline
function sumBlocks(tile: usize): v128 {
  const upperLeft = sumColumns(tile + chromaPairOffset(0));
  const upperRight = sumColumns(tile + chromaPairOffset(1));
  return sumEach32(
    upperLeft,
    upperRight,
    sumColumns(tile + chromaPairOffset(2)),
    sumColumns(tile + chromaPairOffset(3)),
  );
}

/** The transformed DC coefficients of two tiles' difference, which need no 4×4 transform. */
export function transformChromaDc(to: usize, source: usize, prediction: usize): void {
  v128.store(to, hadamard2x2(i16x8.sub(sumBlocks(source), sumBlocks(prediction))));
}

/** Quantises one plane's four coefficients in place, if that is worth its bits. Returns the value. */
function quantiseDc(worker: Worker, plane: i32, quantiser: Quantiser, rounding: f32, errorPerBit: f32): f32 {
  const levels = worker.residual.levels(CHROMA_DC_PAIR) + 2 * plane;
  const perStep: f32 = 0.125 / quantiser.step;
  let mask = 0;
  let gain: f32 = 0;
  for (let i = 0; i < 4; i++) {
    const coefficient = <i32>load<i16>(levels + 4 * i);
    const steps = <f32>abs(coefficient) * perStep;
    const level = <i32>(steps + rounding);
    if (level > MAX_LEVEL) worker.needsPcm = true;
    store<i16>(levels + 4 * i, coefficient < 0 ? -level : level);
    gain += <f32>level * (2 * steps - <f32>level);
    mask |= (<i32>(level != 0)) << i;
  }
  const bits = DC_LEVEL_BITS * (popcnt(mask) + 1);
  const value = gain * quantiser.step * quantiser.step - errorPerBit * <f32>bits;
  store<u16>(worker.residual.maskAddress(2 * CHROMA_DC_PAIR + plane), value > 0 ? mask : 0);
  return value > 0 ? value : 0;
}

/** Quantises the chroma of `prediction`, completes `worker.pattern`, and returns the value of what is kept. */
export function quantiseChroma(worker: Worker, prediction: usize, intra: bool): f32 {
  const residual = worker.residual;
  const source = worker.source;
  const quantiser = quantiserFor(chromaQpOf(worker.qp), intra ? BlockKind.IntraAc : BlockKind.InterAc);
  const errorPerBit = quantiser.errorPerBit;
  const dc = residual.levels(CHROMA_DC_PAIR);
  let value: f32 = 0;

  // Intra DC is rounded to the nearest level and always kept, so that flat colours come out right.
  const rounding: f32 = intra ? 0.5 : 0.25;
  transformChromaDc(dc, source, prediction);
  residual.setPairMasks(CHROMA_DC_PAIR, 0);
  if (v128.any_true(i16x8.gt_s(i16x8.abs(v128.load(dc)), i16x8.splat(<i16>(8 * quantiser.step * (1 - rounding)))))) {
    for (let plane = 0; plane < 2; plane++)
      value += quantiseDc(worker, plane, quantiser, rounding, intra ? 0 : errorPerBit);
  }

  let acValue = -errorPerBit * (worker.encoder.usesCabac ? CABAC_AC_BITS : AC_BITS);
  if (
    <f32>tileSsd(source + TILE_CHROMA, prediction + TILE_CHROMA, 8) >
    UNCODED_ERROR * quantiser.step * quantiser.step
  ) {
    for (let block = 0; block < 4; block++) {
      const pair = CHROMA_AC_PAIRS + block;
      const offset = chromaPairOffset(block);
      const masks = quantiseChromaPair(
        residual.levels(pair),
        source + offset,
        prediction + offset,
        quantiser,
        worker.report,
      );
      acValue += keepValuable(worker, Category.ChromaAc, pair, masks, quantiser, errorPerBit);
    }
  }
  if (acValue > 0) {
    worker.pattern |= CHROMA_DC_AND_AC;
    return value + acValue;
  }
  v128.store(residual.maskAddress(2 * CHROMA_AC_PAIRS), i32x4.splat(0));
  if (value > 0) worker.pattern |= CHROMA_DC_ONLY;
  return value;
}

export function reconstructChroma(worker: Worker, tile: usize): void {
  if (worker.pattern < CHROMA_DC_ONLY) return;
  const residual = worker.residual;
  const quantiser = quantiserFor(chromaQpOf(worker.qp), BlockKind.InterAc);
  const dropped = i16x8.eq(i32x4.splat(residual.pairMasks(CHROMA_DC_PAIR)), i16x8.splat(0));
  v128.store(worker.dc, hadamard2x2(v128.andnot(v128.load(residual.levels(CHROMA_DC_PAIR)), dropped)));
  for (let block = 0; block < 4; block++) {
    const pair = CHROMA_AC_PAIRS + block;
    const cb = (<i32>load<i16>(worker.dc + 4 * block) * quantiser.dcScale) >> 1;
    const cr = (<i32>load<i16>(worker.dc + 4 * block, 2) * quantiser.dcScale) >> 1;
    if (
      reconstructChromaPair(
        tile + chromaPairOffset(block),
        residual.levels(pair),
        residual.pairMasks(pair),
        cb,
        cr,
        quantiser,
      )
    ) {
      worker.overflowed = true;
    }
  }
}
