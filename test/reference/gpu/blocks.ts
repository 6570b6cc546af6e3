// One 4×4 block: where it lies, its transform, and the choice of its levels.
import { blockX, blockY } from '../../../bindings/gpu/block-order.js';
import { TUNING } from '../../../bindings/gpu/tuning.js';
import { clip } from '../h264-predict.js';
import { forwardLine, inverseLine, levelScale, ZIGZAG } from '../h264-transform.js';
import { satdOfBlock } from '../metrics.js';
import { log2, type State } from './state.js';

/** For each of the 24 blocks, where its samples lie in a tile. */
export const SAMPLES = Array.from({ length: 24 }, (_, block) =>
  Int32Array.from({ length: 16 }, (_, i) =>
    block < 16
      ? 16 * (4 * blockY(block) + (i >> 2)) + 4 * blockX(block) + (i & 3)
      : 256 + 16 * ((block & 4) + (i >> 2)) + 4 * (block & 2) + 2 * (i & 3) + (block & 1),
  ),
);

/** For each QP % 6 and position, 2¹⁵ over the step. The forward transform's rows have the norms 2 and √10. */
const RECIPROCALS = Array.from({ length: 6 }, (_, qp) =>
  Int32Array.from({ length: 16 }, (_, i) =>
    Math.round(2 ** 21 / (levelScale(qp, i) * (4 + (i & 1)) * (4 + ((i >> 2) & 1)))),
  ),
);

export const satdWeight = ({ frame }: State, qp: number) =>
  (TUNING.SATD_PER_BIT * levelScale(qp + frame.excessQp, 0)) >> 4;
export const errorWeight = ({ frame }: State) =>
  (TUNING.ERROR_PER_EIGHTH * levelScale(4 + frame.excessQp, 0) ** 2) >> 8;
export const intraWeight = (state: State) => (errorWeight(state) * TUNING.INTRA_BIT_WEIGHT) >> 4;
export const errorOfBits = (state: State, bits: number) => 8 * bits * errorWeight(state);

const scratch = new Int32Array(16);

function residualOf(source: Uint8Array, prediction: Uint8Array, block: number) {
  const places = SAMPLES[block];
  for (let i = 0; i < 16; i++) scratch[i] = source[places[i]] - prediction[places[i]];
  return scratch;
}

export const satdOf = (source: Uint8Array, prediction: Uint8Array, block: number) =>
  satdOfBlock(residualOf(source, prediction, block));

/** The coefficients in raster order, until the next call. */
export function transform(source: Uint8Array, prediction: Uint8Array, block: number) {
  const values = residualOf(source, prediction, block);
  for (let i = 0; i < 4; i++) forwardLine(values, 4 * i, 1);
  for (let i = 0; i < 4; i++) forwardLine(values, i, 4);
  return values;
}

/** A coefficient in 64ths of a step. A second transform of DC coefficients gains 2^`gainBits`. */
export const inSteps = (coefficient: number, qp: number, position: number, gainBits = 0) =>
  Math.sign(coefficient) *
  ((Math.abs(coefficient) * RECIPROCALS[qp % 6][position]) >> (9 + Math.floor(qp / 6) + gainBits));

export const scanInSteps = (coefficients: Int32Array, qp: number) =>
  ZIGZAG.map((at) => inSteps(coefficients[at], qp, at));

export interface Quantised {
  /** In zigzag order, up to the last that is not zero. */
  levels: number[];
  /** With no levels. */
  error: number;
  /** The error that the levels remove, their bits in eighths, and the former less the worth of the latter. */
  saved: number;
  eighths: number;
  gain: number;
}

export function quantise(values: number[], rounding: number, weight: number): Quantised {
  const best = { levels: [], error: 0, saved: 0, eighths: 0, gain: 0 };
  let [saved, eighths, length] = [0, TUNING.BLOCK_EIGHTHS, 0];
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    const level = (size + rounding) >> 6;
    const dropped = Math.min(size, TUNING.LARGEST_DROPPED) ** 2;
    best.error += dropped;
    saved += dropped - (size - 64 * level) ** 2;
    eighths += level ? TUNING.LEVEL_EIGHTHS + TUNING.DOUBLING_EIGHTHS * log2(level) : TUNING.ZERO_EIGHTHS;
    if (saved - weight * eighths <= best.gain) continue;
    [best.saved, best.eighths, best.gain, length] = [saved, eighths, saved - weight * eighths, i + 1];
  }
  for (let i = 0; i < length; i++) best.levels.push(Math.sign(values[i]) * ((Math.abs(values[i]) + rounding) >> 6));
  return best;
}

export const costOf = (state: State, { error, saved, eighths }: Quantised) =>
  error - saved + errorWeight(state) * eighths;

export function unscan(levels: number[]) {
  const values = new Int32Array(16);
  levels.forEach((level, index) => (values[ZIGZAG[index]] = level));
  return values;
}

/** Adds a block's residual to the prediction in `tile`. Returns the levels, or none if they could overflow a decoder. */
export function reconstruct(tile: Uint8Array, block: number, levels: number[], dc: number, qp: number): number[] {
  if (levels.length === 0 && dc === 0) return levels;
  const values = unscan(levels).map((level, position) => level * levelScale(qp, position));
  values[0] += dc;
  for (let i = 0; i < 4; i++) inverseLine(values, 4 * i, 1);
  for (let i = 0; i < 4; i++) inverseLine(values, i, 4);
  const isSafe = values.every((value) => Math.abs(value) < 27000);
  SAMPLES[block].forEach((at, i) => (tile[at] = clip(tile[at] + (((isSafe ? values[i] : dc) + 32) >> 6))));
  return isSafe ? levels : [];
}
