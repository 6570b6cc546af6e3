// The twin of `intra`. Its 4×4 blocks go in the standard's order, which must give the same result as the shader's.
import { blockX, blockY } from '../../../bindings/gpu/block-order.js';
import { BLOCKS, TYPES } from '../../../bindings/gpu/layout.js';
import { TUNING } from '../../../bindings/gpu/tuning.js';
import { chooseBlockMode, predictChroma, predictLuma16x16 } from '../h264-predict.js';
import { costOf, errorOfBits, intraWeight, quantise, reconstruct, SAMPLES, satdOf } from './blocks.js';
import { satdWeight, scanInSteps, transform } from './blocks.js';
import { codeResidual, range, storeMacroblock } from './residual.js';
import { log2, NEIGHBOURS, RECORD, type State } from './state.js';

const [HAS_LEFT, HAS_ABOVE, DC] = [1, 2, 2];
/** Modes in the order in which the shader breaks ties, each with the neighbours that it needs. */
// prettier-ignore
const WHOLE_MODES = {
  luma: [[0, HAS_ABOVE], [1, HAS_LEFT], [2, 0], [3, 3]],
  chroma: [[2, HAS_ABOVE], [1, HAS_LEFT], [0, 0], [3, 3]],
};
const BLOCK_MODE_NEEDS = [HAS_ABOVE, HAS_LEFT, 0, HAS_ABOVE, 3, 3, 3, HAS_ABOVE, HAS_LEFT];
/** 6.4.11.4, for blocks below the top row. */
const LACKS_UPPER_RIGHT = [3, 7, 11, 13, 15];

// A tile, and after it the edge that the predictors of ../h264-predict.ts read.
const [EDGE, EDGE_LEFT, EDGE_ABOVE] = [384, 400, 432];

/** Leaves the best prediction of luma or of chroma in `u8`, and returns its mode. */
function predictWhole(state: State, column: number, row: number, u8: Uint8Array, isChroma: boolean) {
  const available = (column ? HAS_LEFT : 0) | (row ? HAS_ABOVE : 0);
  const [origin, step] = [state.lineAt(column, row, isChroma ? 16 : 0), isChroma ? 2 : 1];
  for (let i = -step; i < 16; i++) {
    u8[EDGE_ABOVE + i] = state.unfiltered[origin - state.width + i];
    u8[EDGE_LEFT + i] = state.unfiltered[origin + Math.floor(i / step) * state.width - step + (i & (step - 1))];
  }
  const predict = (mode: number) =>
    isChroma ? predictChroma({ u8 }, 256, EDGE, mode, available) : predictLuma16x16({ u8 }, 0, EDGE, mode, available);
  let best = { mode: 0, cost: Infinity };
  for (const [mode, needs] of WHOLE_MODES[isChroma ? 'chroma' : 'luma']) {
    if ((needs & available) !== needs || (state.frame.isBare && needs)) continue;
    predict(mode);
    let cost = ((2 * log2(mode + 1) + 1) * satdWeight(state, state.qpAt(column, row))) >> 8;
    for (const block of isChroma ? range(16, 24) : range(0, 16)) cost += satdOf(state.tile(column, row), u8, block);
    if (cost < best.cost) best = { mode, cost };
  }
  predict(best.mode);
  return best.mode;
}

function codeBlocks(state: State, column: number, row: number) {
  const [source, qp] = [state.tile(column, row), state.qpAt(column, row)];
  const [tile, predictions] = [new Uint8Array(384), new Uint8Array(160)];
  const [levels, modeWords] = [[], [0, 0]];
  const sample = (x: number, y: number) =>
    x >= 0 && y >= 0 ? tile[16 * y + x] : state.unfiltered[state.lineAt(column, row, 0) + y * state.width + x];
  const four = (x: number, y: number, across: number, down: number) =>
    range(0, 4).reduce((word, i) => word | (sample(x + i * across, y + i * down) << (8 * i)), 0);
  const modeAt = (x: number, y: number) => {
    const words =
      x < 0 || y < 0 ? state.record(column + (x >> 2), row + (y >> 2)).subarray(RECORD.blockModes) : modeWords;
    return (words[(y >> 1) & 1] >> (4 * (4 * (y & 1) + (x & 3)))) & 15;
  };
  let cost = errorOfBits(state, TUNING.INTRA_4X4_BITS);
  for (let block = 0; block < 16; block++) {
    const [x, y] = [blockX(block), blockY(block)];
    const available = (column || x ? HAS_LEFT : 0) | (row || y ? HAS_ABOVE : 0);
    const hasUpperRight = block === 5 ? state.isInside(column + 1, row - 1) : !LACKS_UPPER_RIGHT.includes(block);
    const upperRight = hasUpperRight ? four(4 * x + 4, 4 * y - 1, 1, 0) : four(4 * x + 3, 4 * y - 1, 0, 0);
    const edges = [
      four(4 * x - 1, 4 * y, 0, 1),
      four(4 * x - 4, 4 * y - 1, 1, 0),
      four(4 * x, 4 * y - 1, 1, 0),
      upperRight,
    ];
    // Only for the nine predictions that it leaves behind.
    chooseBlockMode({ u8: predictions }, 0, 144, ...edges, available, 0, 0);
    const paint = (mode: number) => SAMPLES[block].forEach((at, i) => (tile[at] = predictions[16 * mode + i]));
    const likely = available === 3 ? Math.min(modeAt(x - 1, y), modeAt(x, y - 1)) : DC;
    let best = { mode: 0, cost: Infinity, levels: [] };
    for (const [mode, needs] of BLOCK_MODE_NEEDS.entries()) {
      if ((needs & available) !== needs || (block === 6 && (mode === 3 || mode === 7))) continue;
      paint(mode);
      const result = quantise(
        scanInSteps(transform(source, tile, block), qp),
        TUNING.INTRA_ROUNDING,
        intraWeight(state),
      );
      const modeCost = costOf(state, result) + (mode === likely ? 0 : errorOfBits(state, TUNING.UNLIKELY_MODE_BITS));
      if (modeCost < best.cost) best = { mode, cost: modeCost, levels: result.levels };
    }
    paint(best.mode);
    levels.push(reconstruct(tile, block, best.levels, 0, qp));
    modeWords[y >> 1] |= best.mode << (4 * (4 * (y & 1) + x));
    cost += best.cost;
  }
  return { tile, levels, modeWords, cost };
}

function codeMacroblock(state: State, column: number, row: number, limit: number) {
  const tile = new Uint8Array(448);
  const [lumaMode, chromaMode] = [false, true].map((isChroma) => predictWhole(state, column, row, tile, isChroma));
  const { levels, lumaCost, chromaCost } = codeResidual(
    state,
    state.tile(column, row),
    tile,
    state.qpAt(column, row),
    true,
    false,
  );
  const wholeCost = lumaCost + errorOfBits(state, TUNING.INTRA_16X16_BITS);
  const blocks = state.frame.isBare ? undefined : codeBlocks(state, column, row);
  if (Math.min(wholeCost, blocks?.cost ?? Infinity) + chromaCost >= limit) return;
  if (state.frame.isKey) state.record(column, row).fill(0);
  if (!blocks || blocks.cost >= wholeCost) {
    storeMacroblock(state, column, row, {
      kind: TYPES.INTRA_16X16,
      prediction: [lumaMode + 4 * chromaMode],
      levels,
      tile,
    });
    return;
  }
  tile.set(blocks.tile.subarray(0, 256));
  levels.splice(0, 16, ...blocks.levels);
  levels[BLOCKS.LUMA_DC] = [];
  storeMacroblock(state, column, row, {
    kind: TYPES.INTRA_4X4,
    prediction: [4 * chromaMode, ...blocks.modeWords],
    levels,
    tile,
  });
}

export function intra(state: State, period: number) {
  state.alongWavefront(period, (column, row, isFinished) => {
    const triesIntra = (x: number, y: number) => state.isInside(x, y) && state.record(x, y)[RECORD.triesIntra] !== 0;
    const mayChange = ([across, down]: number[]) =>
      !isFinished(across, down) && triesIntra(column + across, row + down);
    if (state.mustBeIntra(row)) codeMacroblock(state, column, row, Infinity);
    else if (triesIntra(column, row) && !NEIGHBOURS.some(mayChange))
      codeMacroblock(state, column, row, state.record(column, row)[RECORD.cost]);
  });
}
