// What inter and intra macroblocks share: coding the residual with a thread for each block, and handing the result on.
import { INVERSE_TRANSFORM, TRANSFORM } from './transform.js';

/** The macroblock's samples, with room for the line above and the column to the left of each plane. */
const CANVAS = /* wgsl */ `
const CANVAS_STRIDE = 21;
var<workgroup> canvas: array<i32, CANVAS_STRIDE * (17 + 2 * 9)>;

// Plane 0 is luma.
fn canvasAt(plane: i32, at: vec2i) -> i32 {
  return CANVAS_STRIDE * (at.y + select(1, 9 + 9 * plane, plane > 0)) + at.x + 1;
}

fn planeOf(block: i32) -> i32 {
  return select(0, 1 + (block & 1), block >= FIRST_CHROMA);
}

fn cornerOf(block: i32) -> vec2i {
  return lumaCorner(select(block, (block >> 1) & 3, block >= FIRST_CHROMA));
}

fn sourceOf(index: i32, block: i32) -> Block {
  if (block < FIRST_CHROMA) { return lumaSource(index, block); }
  let word = 64 + 4 * cornerOf(block).y + (cornerOf(block).x >> 1);
  let shift = 8 * u32(block & 1);
  var rows: Block;
  for (var y = 0; y < 4; y++) {
    let first = unpackSamples(sourceWord(index, word + 4 * y) >> shift);
    rows[y] = vec4i(first.xz, unpackSamples(sourceWord(index, word + 4 * y + 1) >> shift).xz);
  }
  return rows;
}

fn paint(block: i32, samples: Block) {
  let corner = canvasAt(planeOf(block), cornerOf(block));
  ${[0, 1, 2, 3]
    .flatMap((y) => [0, 1, 2, 3].map((x) => `canvas[corner + ${y} * CANVAS_STRIDE + ${x}] = samples[${y}][${x}];`))
    .join('\n  ')}
}

// A word of the macroblock as a tile.
fn canvasWord(word: i32) -> u32 {
  let isChroma = word >= 64;
  let at = canvasAt(i32(isChroma), vec2i((word & 3) * select(4, 2, isChroma), (word & 63) >> 2));
  let steps = select(vec3i(1, 2, 3), vec3i(9 * CANVAS_STRIDE, 1, 9 * CANVAS_STRIDE + 1), isChroma);
  return packSamples(vec4i(canvas[at], canvas[at + steps.x], canvas[at + steps.y], canvas[at + steps.z]));
}
`;

const CODING = /* wgsl */ `
// The DC coefficient of each block on its way to the threads of the DC blocks, and on its way back.
var<workgroup> dcs: array<i32, LUMA_DC>;
var<workgroup> gains: array<i32, THREADS>;
// Squared error plus the worth of the levels' bits, for luma and for chroma.
var<workgroup> costs: array<atomic<i32>, 2>;

// Those of one row of luma blocks.
fn lumaDcs(y: i32) -> vec4i {
  let first = 8 * (y >> 1) + 2 * (y & 1);
  return vec4i(dcs[first], dcs[first + 1], dcs[first + 4], dcs[first + 5]);
}

fn hadamard2x2(c: vec4i) -> vec4i {
  return c.x + c.y * vec4i(1, -1, 1, -1) + c.z * vec4i(1, 1, -1, -1) + c.w * vec4i(1, -1, -1, 1);
}

fn dcValues(block: i32, qp: i32) -> Line {
  let reciprocal = vec4i(tables.reciprocal[3 * (qp % 6)]);
  if (block == LUMA_DC) {
    let h = hadamard(Block(lumaDcs(0), lumaDcs(1), lumaDcs(2), lumaDcs(3)));
    return scan(Block(${[0, 1, 2, 3].map((x) => `lineInSteps(h[${x}], reciprocal, 11 + qp / 6)`).join()}));
  }
  let at = FIRST_CHROMA + (block & 1);
  let c = lineInSteps(hadamard2x2(vec4i(dcs[at], dcs[at + 2], dcs[at + 4], dcs[at + 6])), reciprocal, 10 + qp / 6);
  return Line(c.x, c.y, c.z, c.w, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
}

// 8.5.10 and 8.5.11.
fn restoreDcs(block: i32, levels: Line, mask: i32, qp: i32) {
  if (block == LUMA_DC) {
    var rows = hadamard(keptLevels(levels, mask));
    for (var i = 0; i < 16; i++) { dcs[i] = (rows[lumaCorner(i).y >> 2][lumaCorner(i).x >> 2] * stepOf(qp) + 2) >> 2; }
  } else {
    let isKept = (vec4i(mask) & vec4i(1, 2, 4, 8)) != vec4i(0);
    let c = hadamard2x2(select(vec4i(0), vec4i(levels[0], levels[1], levels[2], levels[3]), isKept));
    for (var i = 0; i < 4; i++) { dcs[FIRST_CHROMA + (block & 1) + 2 * i] = (c[i] * stepOf(qp)) >> 1; }
  }
}

// The blocks that coded_block_pattern turns on together, from x up to y, and in z the bits that this takes.
fn groupOf(block: i32, isIntra: bool) -> vec3i {
  if (block >= LUMA_DC) { return vec3i(block, block + 1, select(CHROMA_DC_BITS, 0, isIntra)); }
  if (block >= FIRST_CHROMA) { return vec3i(FIRST_CHROMA, LUMA_DC, CHROMA_AC_BITS); }
  return select(vec3i(block & 12, (block & 12) + 4, QUADRANT_BITS), vec3i(0, FIRST_CHROMA, LUMA_AC_BITS), isIntra);
}

fn intraWeight() -> i32 {
  return (errorWeight() * INTRA_BIT_WEIGHT) >> 4;
}

// Squared error plus the full worth of the bits, whatever weight chose the levels.
fn costOf(quantised: Quantised, weight: i32) -> i32 {
  return quantised.error - quantised.gain + (errorWeight() - weight) * quantised.eighths;
}

struct Coded { samples: Block, levels: Line, mask: i32 }

// Codes an inter or Intra_16x16 macroblock; every thread calls it. One that would be a skip gets no luma levels, and
// chroma levels only if they also pay for its header.
fn codeResidual(index: i32, block: i32, source: Block, prediction: Block, isIntra: bool, skips: bool) -> Coded {
  let isDc = block >= LUMA_DC;
  let isChroma = block >= FIRST_CHROMA && block != LUMA_DC;
  let isUsed = !isDc || select(block >= FIRST_CHROMA_DC && block < BLOCK_COUNT, isIntra, block == LUMA_DC);
  let hasDcApart = !isDc && (isChroma || isIntra);
  let qp = select(qpOf(index), tables.chromaQp[qpOf(index)], isChroma);
  var coefficients = forward(difference(source, prediction));
  if (hasDcApart) {
    dcs[block] = coefficients[0].x;
    coefficients[0].x = 0;
  }
  workgroupBarrier();

  var values = scan(inSteps(coefficients, qp));
  if (isDc) { values = dcValues(block, qp); }
  // An error in intra DC shows across the whole macroblock, so its bits count for little.
  let rounding = select(INTER_ROUNDING, select(INTRA_ROUNDING, INTRA_DC_ROUNDING, isDc), isIntra);
  let weight = select(errorWeight(), intraWeight() >> (2 * u32(isDc)), isIntra);
  let quantised = quantise(values, rounding, weight);
  gains[block] = quantised.gain;
  workgroupBarrier();

  let group = groupOf(block, isIntra);
  var gain = -errorOfBits(group.z + select(0, UNSKIP_BITS, skips));
  for (var other = group.x; other < group.y; other++) { gain += gains[other]; }
  let isKept = isUsed && gain > 0 && frame.isBare == 0 && (isChroma || !skips);
  let mask = select(0, quantised.mask, isKept);
  if (isUsed) {
    let kept = costOf(quantised, weight) + select(0, errorOfBits(group.z), block == group.x);
    atomicAdd(&costs[i32(isChroma)], select(quantised.error, kept, isKept));
    if (isDc) { restoreDcs(block, quantised.levels, mask, qp); }
  }
  workgroupBarrier();

  let dc = select(0, dcs[min(block, LUMA_DC - 1)], hasDcApart);
  let result = reconstruct(prediction, quantised.levels, select(mask, 0, isDc), dc, qp);
  return Coded(result.samples, quantised.levels, select(result.mask, mask, isDc));
}
`;

const OUTPUT = /* wgsl */ `
// The largest level that Baseline's CAVLC can say.
const MAX_LEVEL = 2063;
// The longest coeff_token beside busy blocks, and the longest total_zeros of a block with several levels.
const TOKEN_BITS = 10;
const TOTAL_ZEROS_BITS = 6;

var<workgroup> blockWords: array<i32, THREADS>;
var<workgroup> codedBlocks: atomic<i32>;
var<workgroup> levelBits: atomic<i32>;

// A little more than a block of a busy macroblock takes: each level as in CAVLC (9.2.2), or as in CABAC if that is longer.
fn mostBits(levels: ptr<function, Line>, mask: i32) -> i32 {
  let count = countOneBits(mask);
  var bits = select(6, TOKEN_BITS + min(TOTAL_ZEROS_BITS, 16 - count), count > 0);
  var suffix = 0u;
  for (var rest = mask; rest != 0; rest ^= 1 << u32(firstLeadingBit(rest))) {
    let level = abs((*levels)[firstLeadingBit(rest)]);
    // run_before takes at most 3 bits, or 1 for each zero that is left.
    bits += min(3, firstLeadingBit(rest) + 1 - countOneBits(rest));
    let prefix = (2 * level - 1) >> suffix;
    bits += max(select(28, prefix + 1 + i32(suffix), prefix < 14), 2 * firstLeadingBit(level) + 2);
    bits += select(0, MOST_LEVEL_BITS, level > MAX_LEVEL);
    suffix = max(suffix, 1);
    suffix += u32(level > (3 << (suffix - 1)) && suffix < 6);
  }
  return bits;
}

fn writeLevels(start: i32, levels: ptr<function, Line>, mask: i32) {
  var word = u32(mask);
  var half = 2 * start + 1;
  for (var rest = mask; rest != 0; rest &= rest - 1) {
    let level = u32((*levels)[firstTrailingBit(rest)]) & 0xffff;
    word = select(level, word | (level << 16), (half & 1) != 0);
    slots[half >> 1] = word;
    half++;
  }
}

// Stores the canvas, the record and the packed macroblock, or I_PCM in their place if the levels are too many. Every
// thread calls it with its own block's levels, and with the words that follow the header.
fn finish(macroblock: vec2i, block: i32, blockLevels: Line, mask: i32, codedKind: i32, prediction: vec4i) {
  let index = indexOf(macroblock);
  let slot = SLOT_WORDS * index;
  var levels = blockLevels;
  blockWords[block] = select(0, countOneBits(mask) / 2 + 1, mask != 0);
  if (block < BLOCK_COUNT) {
    atomicOr(&codedBlocks, i32(mask != 0) << u32(block));
    atomicAdd(&levelBits, mostBits(&levels, mask));
  }
  workgroupBarrier();

  let isPcm = atomicLoad(&levelBits) > MOST_LEVEL_BITS;
  let kind = select(codedKind, PCM, isPcm);
  // By type, in the order of their numbers.
  let predictionWords = (0x0134441 >> u32(4 * kind)) & 15;
  var words = 1 + predictionWords;
  for (var other = 0; other < block; other++) { words += select(blockWords[other], 0, isPcm); }
  writeLevels(slot + words, &levels, select(mask, 0, isPcm));
  if (block < predictionWords) { slots[slot + 1 + block] = u32(prediction[block]); }
  if (block == THREADS - 1) {
    let coded = select(atomicLoad(&codedBlocks), 0, isPcm);
    slots[slot] = u32(coded) | (u32(kind) << TYPE_SHIFT);
    records[index].kind = kind;
    records[index].codedBlocks = coded;
    records[index].words = words;
    let modes = select(vec2i(DC_MODES), prediction.yz, kind == INTRA_4X4);
    records[index].blockModes = array(modes.x, modes.y);
  }
  for (var word = block; word < TILE_WORDS; word += THREADS) {
    // Outside the High profiles a PCM sample may not be zero.
    let samples = select(canvasWord(word), packSamples(max(unpackSamples(sourceWord(index, word)), vec4i(1))), isPcm);
    let y = select(16, 8, word >= 64) * macroblock.y + ((word & 63) >> 2);
    unfiltered[pictureWord(word >= 64, 16 * macroblock.x, y) + (word & 3)] = samples;
  }
}
`;

export const RESIDUAL = `const THREADS = 32;${TRANSFORM}${INVERSE_TRANSFORM}${CANVAS}${CODING}${OUTPUT}`;
