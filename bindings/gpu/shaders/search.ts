// Motion search, and the choice of partitions. A workgroup takes a macroblock, and weighs eight candidates at a time
// with a thread for each of their 4×4 blocks. All the partitions of one shape move in the same round.
// The search goes by SATD. The final choice, skipping included, goes by the error and the bits after quantisation.
import { type Shader, WAVES } from './common.js';
import { LUMA_COMPENSATION } from './compensation.js';
import { TRANSFORM } from './transform.js';
import { VECTOR_PREDICTION } from './vector-prediction.js';

export const search: Shader = {
  reads: ['wave', 'tables', 'frame', 'planes', 'earlierRecords'],
  writes: ['records'],
  code: /* wgsl */ `${WAVES}${TRANSFORM}${LUMA_COMPENSATION}${VECTOR_PREDICTION}
const CANDIDATES = 8;
// In the final choice, the first four candidates are the shapes, and this one is the skip.
const SKIP = 4;
const UNTRIED = 1 << 27;
// The longest vector, in samples.
const MAX_MOTION = 512;
// Deblocking reaches three lines into a refreshed area, and interpolation reads three more.
const UNREFRESHED_LINES = 6;

// Threads go by candidate, then by block in coding order.
var<private> candidate: i32;
var<private> block: i32;
var<private> macroblock: vec2i;
var<private> source: Block;
var<private> least: vec2i;
var<private> greatest: vec2i;
var<private> satdPer256Bits: i32;

// The best motion so far for each shape, and the cost of each of its partitions, kept in the leading quadrant.
var<workgroup> motions: array<array<i32, 4>, 4>;
var<workgroup> partitionCosts: array<array<atomic<i32>, 4>, 4>;
// A sum for each quadrant of each candidate.
var<workgroup> sums: array<atomic<i32>, 4 * CANDIDATES>;
var<workgroup> gains: array<atomic<i32>, 4 * CANDIDATES>;
var<workgroup> verdict: i32;
var<workgroup> moves: atomic<i32>;
var<workgroup> detail: atomic<i32>;
var<workgroup> choice: atomic<u32>;

fn costOfBits(bits: i32) -> i32 {
  return (bits * satdPer256Bits) >> 8;
}

fn motionOf(kind: i32) -> Motion {
  return Motion(${[0, 1, 2, 3].map((quadrant) => `motions[kind][leaderOf(kind, ${quadrant})]`).join()});
}

// The low bits of a partition's cost hold the candidate that last lowered it.
fn shapeCost(kind: i32) -> i32 {
  var cost = costOfBits(typeBits(kind));
  for (var quadrant = 0; quadrant < 4; quadrant++) {
    cost += select(0, atomicLoad(&partitionCosts[kind][quadrant]) >> 4, leaderOf(kind, quadrant) == quadrant);
  }
  return cost;
}

fn setLimits() {
  let longest = vec2i(MAX_MOTION, min(MAX_MOTION, frame.verticalRange));
  var ahead = min(16 * (vec2i(frame.columns, frame.rows) - 1 - macroblock) + REACH - 1, longest);
  let refreshedBelow = frame.refreshStart - macroblock.y;
  if (refreshedBelow > 0) { ahead.y = min(ahead.y, 16 * refreshedBelow - UNREFRESHED_LINES); }
  least = -4 * min(16 * macroblock + REACH, longest);
  greatest = 4 * ahead - 1;
}

fn legal(vector: i32) -> vec2i {
  return clamp(unpackVector(select(vector, 0, vector == NO_VECTOR)), least, greatest);
}

fn residualWith(vector: vec2i) -> Block {
  return difference(source, predictLuma(16 * macroblock + lumaCorner(block), vector));
}

// About what intra would cost: the block's SATD without its first row or first column of frequencies.
fn detailOf(samples: Block) -> i32 {
  let h = hadamard(samples);
  let rest = abs(h[1]) + abs(h[2]) + abs(h[3]);
  return (total(rest) - rest.x + min(rest.x, total(abs(h[0])) - h[0].x)) >> 1;
}

// Where this thread's candidate starts the search of a partition.
fn startOf(kind: i32, leader: i32, own: Motion, predicted: vec2i) -> vec2i {
  let index = indexOf(macroblock);
  let x = leader & 1;
  let y = leader >> 1;
  var starts = array(
    packVector(predicted), own[leader], cellAt(own, x - 1, y), cellAt(own, x, y - 1), cells[3],
    earlierRecords[index].vectors[leader], i32(frame.words[2 * index + 1]), frame.pan);
  if (kind == WHOLE) {
    let later = indexOf(min(macroblock + 1, vec2i(frame.columns, frame.rows) - 1));
    starts[7] = select(frame.pan, earlierRecords[later].vectors[0], frame.pan == 0);
  } else if (kind != QUADRANTS) {
    starts[6] = own[leader + kind];
    starts[7] = motions[WHOLE][0];
  }
  return legal(starts[candidate]);
}

// The eight neighbours of a point.
fn direction() -> vec2i {
  let place = candidate + (candidate >> 2);
  return vec2i(place % 3, place / 3) - 1;
}

// Each partition of the shape takes the best of its candidates if that is better. Returns whether any did.
fn tryRound(kind: i32, vector: vec2i, predicted: vec2i) -> bool {
  let leader = leaderOf(kind, block >> 2);
  let leads = block == 4 * leader;
  atomicAdd(&sums[4 * candidate + leader], satd(residualWith(vector)));
  workgroupBarrier();
  var key = 0;
  if (leads) {
    let cost = atomicExchange(&sums[4 * candidate + leader], 0) + costOfBits(differenceBits(vector - predicted));
    key = (cost << 4) + 1 + candidate;
    atomicMin(&partitionCosts[kind][leader], key);
  }
  workgroupBarrier();
  if (leads && key == atomicLoad(&partitionCosts[kind][leader])) {
    // Without its candidate, the cost wins any later tie.
    atomicStore(&partitionCosts[kind][leader], key & ~15);
    motions[kind][leader] = packVector(vector);
    atomicStore(&moves, 1);
  }
  workgroupBarrier();
  if (candidate == 0 && block == 0) { verdict = atomicExchange(&moves, 0); }
  return workgroupUniformLoad(&verdict) != 0;
}

// One thread's view, in a form that control flow may depend on.
fn agreed(condition: bool) -> bool {
  if (candidate == 0 && block == 0) { verdict = i32(condition); }
  return workgroupUniformLoad(&verdict) != 0;
}

// Tries the starts, and then walks by whole, half and quarter samples. Later partitions are predicted from a guess at
// the earlier ones: the whole's vector for quadrants, and the quadrants' for halves.
fn searchShape(kind: i32) {
  let leader = leaderOf(kind, block >> 2);
  let own = motionOf(select(QUADRANTS, WHOLE, kind == WHOLE || kind == QUADRANTS));
  let predicted = predictVector(own, kind, leader);
  var vector = startOf(kind, leader, own, predicted);
  var stride = 8;
  var roundsLeft = 1;
  while (stride > 0) {
    let hasMoved = tryRound(kind, vector, predicted);
    if (stride == 8 && agreed(shapeCost(kind) < costOfBits(CLOSE_MATCH_BITS))) { break; }
    roundsLeft--;
    if (!hasMoved || roundsLeft == 0) {
      // Halves start from refined vectors.
      stride = select(stride >> 1, min(stride >> 1, 1), kind == WIDE_HALVES || kind == TALL_HALVES);
      roundsLeft = select(select(1, QUARTER_ROUNDS, stride == 1), WHOLE_ROUNDS, stride == 4);
    }
    vector = clamp(unpackVector(motions[kind][leader]) + stride * direction(), least, greatest);
  }
}

fn searchShapes() {
  for (var turn = 0; turn < 4; turn++) {
    searchShape((4 - turn) & 3);
    let whole = shapeCost(WHOLE);
    let isWorthSplitting = frame.triesPartitions != 0 && whole >= costOfBits(UNSPLIT_BITS);
    let isWorthHalving = shapeCost(QUADRANTS) < whole + costOfBits(HALVES_SAVING_BITS);
    if (!agreed(select(isWorthHalving, isWorthSplitting, turn == 0))) { break; }
  }
}

fn writeRecord(motion: Motion, kind: i32, skips: bool, triesIntra: bool, cost: i32) {
  records[indexOf(macroblock)] = Record(
    array(motion.x, motion.y, motion.z, motion.w), array(DC_MODES, DC_MODES), kind, i32(skips), i32(triesIntra), cost, 0, 0);
}

// Weighs the four shapes, the skip, and the whole macroblock with the predicted, left and upper vectors.
fn choose() {
  let kind = select(WHOLE, candidate, candidate < SKIP);
  let quadrant = block >> 2;
  let predicted = packVector(predictVector(Motion(), WHOLE, 0));
  let skip = skipVector(predicted);
  let other = vec4i(skip, predicted, cells[4], cells[1])[candidate & 3];
  let motion = select(Motion(packVector(legal(other))), motionOf(kind), candidate < SKIP);
  let values = inSteps(forward(residualWith(unpackVector(motion[quadrant]))), qpOf(indexOf(macroblock)));
  let quantised = quantise(scan(values), INTER_ROUNDING, errorWeight());
  atomicAdd(&sums[4 * candidate + quadrant], quantised.error);
  atomicAdd(&gains[4 * candidate + quadrant], quantised.gain);
  workgroupBarrier();

  var error = 0;
  var gain = 0;
  var bits = typeBits(kind) + HEADER_BITS;
  for (var i = 0; block == 0 && i < 4; i++) {
    error += atomicLoad(&sums[4 * candidate + i]);
    gain += max(0, atomicLoad(&gains[4 * candidate + i]) - errorOfBits(QUADRANT_BITS));
    bits += select(0, differenceBits(unpackVector(motion[i]) - predictVector(motion, kind, i)), leaderOf(kind, i) == i);
  }
  let skips = candidate == SKIP;
  let cost = error + select(errorOfBits(bits) - gain, 0, skips);
  let key = u32(cost) * CANDIDATES + u32(candidate);
  let isPossible = select(atomicLoad(&partitionCosts[kind][0]) < UNTRIED, motion.x == skip, skips);
  if (block == 0 && isPossible) { atomicMax(&choice, ~key); }
  workgroupBarrier();

  if (block == 0 && ~key == atomicLoad(&choice)) {
    let triesIntra = shapeCost(kind) > atomicLoad(&detail) + costOfBits(INTRA_MARGIN_BITS);
    writeRecord(motion, kind, skips, triesIntra, cost);
  }
}

@compute @workgroup_size(16 * CANDIDATES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
  let place = macroblockOf(group);
  if (!isInside(place)) { return; }
  macroblock = place;
  if (frame.isBare != 0 || mustBeIntra(place)) {
    if (thread == 0) { writeRecord(Motion(), WHOLE, true, mustBeIntra(place), 0); }
    return;
  }
  candidate = i32(thread >> 4);
  block = i32(thread & 15);
  source = lumaSource(indexOf(macroblock), block);
  satdPer256Bits = satdWeight(qpOf(indexOf(macroblock)));
  setLimits();
  if (thread < 12) { loadCell(macroblock, block); }
  if (candidate == 1) { atomicStore(&partitionCosts[block >> 2][block & 3], UNTRIED); }
  if (candidate == 2) { atomicAdd(&detail, detailOf(source)); }
  workgroupBarrier();
  searchShapes();
  choose();
}
`,
};
