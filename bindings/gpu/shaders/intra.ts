// Intra macroblocks, along the wavefront. A workgroup codes its macroblock as Intra_16x16 and as Intra_4x4, and keeps
// the cheaper if that also beats what motion gave. For 4×4, a thread codes each mode of each block of a step.
import { BLOCK_STEPS, BLOCKS_WITH_UPPER_RIGHT, HASTY_BLOCKS } from '../block-order.js';
import { BLOCKS_IN_STEP } from '../tables.js';
import { type Shader, WAVES } from './common.js';
import { INTRA_PREDICTION } from './intra-prediction.js';
import { RESIDUAL } from './residual.js';

const bitSet = (members: number[]): number => members.reduce((bits, member) => bits | (1 << member), 0);

export const intra: Shader = {
  reads: ['wave', 'tables', 'frame'],
  writes: ['records', 'unfiltered', 'slots'],
  code: /* wgsl */ `${WAVES}${RESIDUAL}${INTRA_PREDICTION}
const STEPS = ${BLOCK_STEPS.length};
const BLOCKS_IN_STEP = ${BLOCKS_IN_STEP};
const HASTY_BLOCKS = ${bitSet(HASTY_BLOCKS)};
const BLOCKS_WITH_UPPER_RIGHT = ${bitSet(BLOCKS_WITH_UPPER_RIGHT)};
const MODES = 9;
const MODES_THAT_READ_LEFT = ${bitSet([1, 4, 5, 6, 8])};
const MODES_THAT_READ_ABOVE = ${bitSet([0, 3, 4, 5, 6, 7])};
const MODES_THAT_READ_UPPER_RIGHT = ${bitSet([3, 7])};
const NO_LIMIT = 0x7fffffff;

// For luma and then for chroma, the SATD of each prediction of the whole.
var<workgroup> wholeCosts: array<atomic<i32>, 8>;
// Each block's mode in a grid of 5×5 that starts with the neighbours', which are −1 outside the picture.
var<workgroup> modes: array<i32, 25>;
// For each block, the complement of the least key so far, so that zero stands for none.
var<workgroup> choices: array<atomic<u32>, 16>;
var<workgroup> blockLevels: array<Line, 16>;
var<workgroup> blockMasks: array<i32, 16>;
var<workgroup> blocksCost: atomic<i32>;
// What intra has to beat; and later, whether each type does.
var<workgroup> verdict: i32;

// The cost that intra has to beat, or zero if it is not to be tried.
fn limitOf(macroblock: vec2i) -> i32 {
  if (mustBeIntra(macroblock)) { return NO_LIMIT; }
  var isTried = records[indexOf(macroblock)].triesIntra != 0;
  for (var i = 0; i < 4; i++) {
    let offset = vec2i(i % 3, i / 3) - 1;
    if (isInside(macroblock + offset) && !isFinished(offset)) {
      isTried = isTried && records[indexOf(macroblock + offset)].triesIntra == 0;
    }
  }
  return select(0, records[indexOf(macroblock)].cost, isTried);
}

fn modeAt(at: vec2i) -> i32 {
  return 5 * at.y + at.x + 6;
}

// Eight threads each fetch one of the modes to the left and above.
fn loadMode(macroblock: vec2i, thread: i32) {
  let at = select(vec2i(-1, thread), vec2i(thread - 4, -1), thread >= 4);
  let neighbour = macroblock + (at >> vec2u(2));
  let position = 4 * (at.y & 3) + (at.x & 3);
  var mode = -1;
  if (isInside(neighbour)) { mode = (records[indexOf(neighbour)].blockModes[position >> 3] >> u32(4 * (position & 7))) & 15; }
  modes[modeAt(at)] = mode;
}

fn packedModes(firstRow: i32) -> i32 {
  var word = 0;
  for (var i = 0; i < 8; i++) { word |= modes[modeAt(vec2i(i & 3, firstRow + (i >> 2)))] << u32(4 * i); }
  return word;
}

// intra_chroma_pred_mode has DC and vertical the other way round.
fn wholeModeNumber(mode: i32, isChroma: bool) -> i32 {
  return select(mode, mode ^ 2, isChroma && (mode & 1) == 0);
}

fn bestWholeMode(isChroma: bool, has: vec2<bool>, qp: i32) -> i32 {
  let isPossible = vec4(has.y, has.x, true, all(has));
  var best = NO_LIMIT;
  for (var mode = 0; mode < 4; mode++) {
    let bits = 2 * firstLeadingBit(wholeModeNumber(mode, isChroma) + 1) + 1;
    let cost = atomicLoad(&wholeCosts[4 * i32(isChroma) + mode]) + ((bits * satdWeight(qp)) >> 8);
    best = min(best, select(NO_LIMIT, 4 * cost + mode, isPossible[mode]));
  }
  return select(best & 3, DC, frame.isBare != 0);
}

// Codes the blocks of one step in every mode. The thread with the best mode of each reconstructs it.
fn codeStep(macroblock: vec2i, stepNumber: i32, thread: i32) {
  let listed = tables.stepBlocks[BLOCKS_IN_STEP * stepNumber + min(thread / MODES, BLOCKS_IN_STEP - 1)];
  let block = max(0, listed);
  let mode = thread % MODES;
  let at = lumaCorner(block) >> vec2u(2);
  let qp = qpOf(indexOf(macroblock));
  let has = (4 * macroblock + at) > vec2i(0);
  let hasAboveRight = hasBit(BLOCKS_WITH_UPPER_RIGHT & ~HASTY_BLOCKS, block)
    || (all(at == vec2i(3, 0)) && isInside(macroblock + vec2i(1, -1)));
  let banned = select(MODES_THAT_READ_LEFT, 0, has.x) | select(MODES_THAT_READ_ABOVE, 0, has.y)
    | select(0, MODES_THAT_READ_UPPER_RIGHT, hasBit(HASTY_BLOCKS, block));
  let isTried = listed >= 0 && thread < MODES * BLOCKS_IN_STEP && !hasBit(banned, mode);

  var prediction: Block;
  var quantised: Quantised;
  var cost = 0;
  if (isTried) {
    prediction = predictBlock(block, mode, has, hasAboveRight);
    let values = inSteps(forward(difference(lumaSource(indexOf(macroblock), block), prediction)), qp);
    quantised = quantise(scan(values), INTRA_ROUNDING, intraWeight());
    // 8.3.1.1.
    let lesser = min(modes[modeAt(at) - 1], modes[modeAt(at) - 5]);
    cost = costOf(quantised, intraWeight()) + select(errorOfBits(UNLIKELY_MODE_BITS), 0, mode == select(lesser, DC, lesser < 0));
    atomicMax(&choices[block], ~u32(16 * cost + mode));
  }
  workgroupBarrier();
  if (isTried && atomicLoad(&choices[block]) == ~u32(16 * cost + mode)) {
    let result = reconstruct(prediction, quantised.levels, quantised.mask, 0, qp);
    paint(block, result.samples);
    blockLevels[block] = quantised.levels;
    blockMasks[block] = result.mask;
    modes[modeAt(at)] = mode;
    atomicAdd(&blocksCost, cost);
  }
  workgroupBarrier();
}

@compute @workgroup_size(THREADS)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let macroblock = macroblockOf(group);
  if (!isInside(macroblock)) { return; }
  if (thread == 0) { verdict = limitOf(macroblock); }
  let limit = workgroupUniformLoad(&verdict);
  if (limit == 0) { return; }
  let index = indexOf(macroblock);
  let block = i32(thread);
  let isChroma = block >= FIRST_CHROMA;
  let has = macroblock > vec2i(0);
  loadEdges(macroblock, block);
  if (block < 8) { loadMode(macroblock, block); }
  workgroupBarrier();

  let source = sourceOf(index, block);
  let predictions = wholePredictions(block, has);
  for (var mode = 0; mode < 4 && block < LUMA_DC; mode++) {
    atomicAdd(&wholeCosts[4 * i32(isChroma) + mode], satd(difference(source, predictWhole(predictions, mode))));
  }
  workgroupBarrier();
  let lumaMode = bestWholeMode(false, has, qpOf(index));
  let chromaMode = bestWholeMode(true, has, qpOf(index));
  var coded = codeResidual(index, block, source, predictWhole(predictions, select(lumaMode, chromaMode, isChroma)), true, false);

  // Blocks cannot win if their modes alone would cost more.
  let wholeCost = atomicLoad(&costs[0]) + errorOfBits(INTRA_16X16_BITS);
  let lumaLimit = limit - atomicLoad(&costs[1]);
  if (thread == 0) { verdict = i32(frame.isBare == 0 && errorOfBits(INTRA_4X4_BITS) < min(wholeCost, lumaLimit)); }
  let steps = STEPS * workgroupUniformLoad(&verdict);
  for (var stepNumber = 0; stepNumber < steps; stepNumber++) { codeStep(macroblock, stepNumber, block); }
  let splitCost = select(NO_LIMIT, atomicLoad(&blocksCost) + errorOfBits(INTRA_4X4_BITS), steps > 0);
  if (thread == 0) { verdict = i32(min(wholeCost, splitCost) < lumaLimit); }
  if (workgroupUniformLoad(&verdict) == 0) { return; }

  let isSplit = splitCost < wholeCost;
  if (isSplit && !isChroma) {
    coded.levels = blockLevels[block];
    coded.mask = blockMasks[block];
  } else if (block < LUMA_DC) {
    paint(block, coded.samples);
  }
  if (thread == 0 && frame.isKey != 0) { records[index] = Record(); }
  storageBarrier();
  let words = vec4i(select(lumaMode, 0, isSplit) + 4 * wholeModeNumber(chromaMode, true), packedModes(0), packedModes(2), 0);
  let mask = select(coded.mask, 0, isSplit && block == LUMA_DC);
  finish(macroblock, block, coded.levels, mask, select(INTRA_16X16, INTRA_4X4, isSplit), words);
}
`,
};
