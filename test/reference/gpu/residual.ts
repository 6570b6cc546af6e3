// The residual of an inter or Intra_16x16 macroblock, and what is stored of any macroblock.
import { blockX, blockY } from '../../../bindings/gpu/block-order.js';
import { BLOCKS, SLOT_WORDS, TYPE_SHIFT, TYPES } from '../../../bindings/gpu/layout.js';
import { MOST_LEVEL_BITS, TUNING } from '../../../bindings/gpu/tuning.js';
import { levelScale, ZIGZAG } from '../h264-transform.js';
import { hadamard } from '../metrics.js';
import { costOf, errorOfBits, errorWeight, inSteps, intraWeight, quantise } from './blocks.js';
import { reconstruct, scanInSteps, transform, unscan } from './blocks.js';
import { DC_MODES, log2, RECORD, type State } from './state.js';

const { FIRST_CHROMA, LUMA_DC, FIRST_CHROMA_DC, BLOCK_COUNT } = BLOCKS;

export const range = (first: number, end: number) => Array.from({ length: end - first }, (_, index) => first + index);

/** Table 8-15. */
export const chromaQp = (qp: number) =>
  [29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39][qp - 30] ?? qp;

const hadamard2x2 = ([a = 0, b = 0, c = 0, d = 0]: number[]) => [
  a + b + c + d,
  a - b + c - d,
  a + b - c - d,
  a - b - c + d,
];

/** Turns the prediction in `tile` into the reconstruction. Gives each block's levels, and the cost of each part. */
export function codeResidual(
  state: State,
  source: Uint8Array,
  tile: Uint8Array,
  qp: number,
  isIntra: boolean,
  skips: boolean,
) {
  const levels: number[][] = range(0, BLOCK_COUNT).map(() => []);
  const dcs = new Int32Array(LUMA_DC);

  /** Keeps the levels of the blocks if together they pay for `bits`. Returns their cost. */
  function chooseGroup(blocks: number[], values: number[][], bits: number) {
    const isDc = blocks[0] >= LUMA_DC;
    const rounding = !isIntra ? TUNING.INTER_ROUNDING : isDc ? TUNING.INTRA_DC_ROUNDING : TUNING.INTRA_ROUNDING;
    const weight = !isIntra ? errorWeight(state) : intraWeight(state) >> (isDc ? 2 : 0);
    const results = values.map((line) => quantise(line, rounding, weight));
    const gain = results.reduce((sum, { gain }) => sum + gain, 0);
    const isAllowed = !state.frame.isBare && !(skips && blocks[0] < FIRST_CHROMA);
    if (!isAllowed || gain <= errorOfBits(state, bits + (skips ? TUNING.UNSKIP_BITS : 0)))
      return results.reduce((sum, { error }) => sum + error, 0);
    results.forEach((result, index) => (levels[blocks[index]] = result.levels));
    return results.reduce((sum, result) => sum + costOf(state, result), errorOfBits(state, bits));
  }

  function codeGroup(blocks: number[], groupQp: number, hasDcApart: boolean, bits: number) {
    const values = blocks.map((block) => {
      const coefficients = transform(source, tile, block);
      if (hasDcApart) [dcs[block], coefficients[0]] = [coefficients[0], 0];
      return scanInSteps(coefficients, groupQp);
    });
    return chooseGroup(blocks, values, bits);
  }

  let lumaCost = 0;
  if (isIntra) {
    lumaCost += codeGroup(range(0, 16), qp, true, TUNING.LUMA_AC_BITS);
    const grid = new Int32Array(16);
    for (let block = 0; block < 16; block++) grid[4 * blockY(block) + blockX(block)] = dcs[block];
    hadamard(grid);
    lumaCost += chooseGroup([LUMA_DC], [ZIGZAG.map((at) => inSteps(grid[at], qp, 0, 2))], 0);
    grid.set(unscan(levels[LUMA_DC]));
    hadamard(grid);
    for (let block = 0; block < 16; block++)
      dcs[block] = (grid[4 * blockY(block) + blockX(block)] * levelScale(qp, 0) + 2) >> 2;
  } else {
    for (const first of [0, 4, 8, 12]) lumaCost += codeGroup(range(first, first + 4), qp, false, TUNING.QUADRANT_BITS);
  }

  let chromaCost = codeGroup(range(FIRST_CHROMA, LUMA_DC), chromaQp(qp), true, TUNING.CHROMA_AC_BITS);
  for (const plane of [0, 1]) {
    const blocks = [0, 2, 4, 6].map((block) => FIRST_CHROMA + plane + block);
    const values = hadamard2x2(blocks.map((block) => dcs[block])).map((value) => inSteps(value, chromaQp(qp), 0, 1));
    chromaCost += chooseGroup([FIRST_CHROMA_DC + plane], [values], isIntra ? 0 : TUNING.CHROMA_DC_BITS);
    hadamard2x2(levels[FIRST_CHROMA_DC + plane]).forEach(
      (value, index) => (dcs[blocks[index]] = (value * levelScale(chromaQp(qp), 0)) >> 1),
    );
  }
  for (let block = 0; block < LUMA_DC; block++)
    levels[block] = reconstruct(tile, block, levels[block], dcs[block], block < FIRST_CHROMA ? qp : chromaQp(qp));
  return { levels, lumaCost, chromaCost };
}

function mostBits(levels: number[]) {
  if (levels.length === 0) return 6;
  const sizes = levels.filter(Boolean).map(Math.abs).reverse();
  let [bits, suffixLength, zeros] = [10 + Math.min(6, 16 - sizes.length), 0, 0];
  for (const level of levels) {
    if (level) bits += Math.min(3, zeros);
    else zeros++;
  }
  for (const size of sizes) {
    const prefix = (2 * size - 1) >> suffixLength;
    bits += size > 2063 ? Infinity : Math.max(prefix < 14 ? prefix + 1 + suffixLength : 28, 2 * log2(size) + 2);
    suffixLength ||= 1;
    if (size > 3 << (suffixLength - 1) && suffixLength < 6) suffixLength++;
  }
  return bits;
}

/** `prediction` is the words that follow the header. */
export function storeMacroblock(
  state: State,
  column: number,
  row: number,
  coded: { kind: number; prediction: number[]; levels: number[][]; tile: Uint8Array },
) {
  const isPcm = coded.levels.reduce((sum, levels) => sum + mostBits(levels), 0) > MOST_LEVEL_BITS;
  const { kind, prediction, levels, tile } = isPcm
    ? { kind: TYPES.PCM, prediction: [], levels: [], tile: state.tile(column, row).map((sample) => sample || 1) }
    : coded;
  const codedBlocks = levels.reduce((bits, block, index) => bits | (Number(block.length > 0) << index), 0);
  const words = [codedBlocks | (kind << TYPE_SHIFT), ...prediction];
  for (const block of levels.filter(({ length }) => length > 0)) {
    const halves = [
      block.reduce((mask, level, index) => mask | (Number(level !== 0) << index), 0),
      ...block.filter(Boolean),
    ];
    for (let i = 0; i < halves.length; i += 2) words.push((halves[i] & 0xffff) | ((halves[i + 1] ?? 0) << 16));
  }
  state.slots.set(words, SLOT_WORDS * (row * state.columns + column));
  const record = state.record(column, row);
  record.set(kind === TYPES.INTRA_4X4 ? prediction.slice(1) : [DC_MODES, DC_MODES], RECORD.blockModes);
  [record[RECORD.kind], record[RECORD.codedBlocks], record[RECORD.words]] = [kind, codedBlocks, words.length];
  for (let line = 0; line < 24; line++)
    state.unfiltered.set(tile.subarray(16 * line, 16 * line + 16), state.lineAt(column, row, line));
}
