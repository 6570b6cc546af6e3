// The 4×4 transform and quantisation, fused: a thread takes one block from samples to levels in its registers, with
// each butterfly on four lines at once. bindings/gpu/tuning.ts has the units.

/** Table 8-13, as 4·y + x. */
const ZIGZAG = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15];

const scanned = ZIGZAG.map((at) => `columns[${at & 3}][${at >> 2}]`);
const column = (x: number): string => `vec4i(${[0, 4, 8, 12].map((y) => `line[${ZIGZAG.indexOf(x + y)}]`).join()})`;

export const TRANSFORM = /* wgsl */ `
// A block in zigzag order.
alias Line = array<i32, 16>;

fn scan(columns: Block) -> Line {
  return Line(${scanned.join()});
}

fn unscan(line: Line) -> Block {
  return Block(${[0, 1, 2, 3].map(column).join()});
}

fn transposed(b: Block) -> Block {
  return Block(
    vec4i(b[0].x, b[1].x, b[2].x, b[3].x), vec4i(b[0].y, b[1].y, b[2].y, b[3].y),
    vec4i(b[0].z, b[1].z, b[2].z, b[3].z), vec4i(b[0].w, b[1].w, b[2].w, b[3].w));
}

fn difference(a: Block, b: Block) -> Block {
  return Block(a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]);
}

// A weight of 2 gives the core transform, and 1 the Hadamard transform.
fn butterflies(b: Block, weight: i32) -> Block {
  let outerSum = b[0] + b[3];
  let innerSum = b[1] + b[2];
  let outer = b[0] - b[3];
  let inner = b[1] - b[2];
  return Block(outerSum + innerSum, weight * outer + inner, outerSum - innerSum, outer - weight * inner);
}

fn forward(rows: Block) -> Block {
  return butterflies(transposed(butterflies(rows, 2)), 2);
}

fn hadamard(lines: Block) -> Block {
  return butterflies(transposed(butterflies(lines, 1)), 1);
}

fn satd(residual: Block) -> i32 {
  let h = hadamard(residual);
  return total(abs(h[0]) + abs(h[1]) + abs(h[2]) + abs(h[3])) >> 1;
}

// Sixteen times the quantiser's step.
fn stepOf(qp: i32) -> i32 {
  return tables.levelScale[3 * (qp % 6)] << u32(qp / 6);
}

// The SATD that 256 bits are worth.
fn satdWeight(qp: i32) -> i32 {
  return (SATD_PER_BIT * stepOf(qp + frame.excessQp)) >> 4;
}

// The squared error that an eighth of a bit is worth. The step is 1 at QP 4.
fn errorWeight() -> i32 {
  let excess = stepOf(4 + frame.excessQp);
  return (ERROR_PER_EIGHTH * excess * excess) >> 8;
}

fn errorOfBits(bits: i32) -> i32 {
  return 8 * bits * errorWeight();
}

fn lineInSteps(coefficients: vec4i, reciprocals: vec4i, shift: i32) -> vec4i {
  return sign(coefficients) * ((abs(coefficients) * reciprocals) >> vec4u(u32(shift)));
}

// Coefficients in 64ths of a step. None is above 36 × 255, so the products fit.
fn inSteps(columns: Block, qp: i32) -> Block {
  let at = 3 * (qp % 6);
  let kinds = vec3i(tables.reciprocal[at], tables.reciprocal[at + 1], tables.reciprocal[at + 2]);
  let shift = 9 + qp / 6;
  return Block(
    lineInSteps(columns[0], kinds.xzxz, shift), lineInSteps(columns[1], kinds.zyzy, shift),
    lineInSteps(columns[2], kinds.xzxz, shift), lineInSteps(columns[3], kinds.zyzy, shift));
}

struct Quantised {
  // Only those whose bit is in the mask count.
  levels: Line,
  mask: i32,
  // The squared error with no levels, and by how much the levels lower it, net of their bits.
  error: i32,
  gain: i32,
  eighths: i32,
}

// Rounds each coefficient, and ends the block at the level after which it has gained most.
fn quantise(values: Line, rounding: i32, weight: i32) -> Quantised {
  var result = Quantised(values, 0, 0, 0, 0);
  var mask = 0;
  var saved = 0;
  var eighths = BLOCK_EIGHTHS;
  for (var i = 0u; i < 16; i++) {
    let value = result.levels[i];
    let level = (abs(value) + rounding) >> 6;
    let dropped = min(abs(value), LARGEST_DROPPED);
    let left = abs(value) - 64 * level;
    eighths += select(ZERO_EIGHTHS, LEVEL_EIGHTHS + DOUBLING_EIGHTHS * firstLeadingBit(level), level != 0);
    result.levels[i] = sign(value) * level;
    result.error += dropped * dropped;
    saved += dropped * dropped - left * left;
    let gain = saved - weight * eighths;
    mask |= i32(level != 0) << i;
    result.mask = select(result.mask, mask, gain > result.gain);
    result.eighths = select(result.eighths, eighths, gain > result.gain);
    result.gain = max(result.gain, gain);
  }
  return result;
}
`;

export const INVERSE_TRANSFORM = /* wgsl */ `
fn keptLevels(levels: Line, mask: i32) -> Block {
  return unscan(Line(${ZIGZAG.map((_, i) => `select(0, levels[${i}], hasBit(mask, ${i}))`).join()}));
}

// 8.5.12.1.
fn scaled(levels: Block, qp: i32) -> Block {
  let at = 3 * (qp % 6);
  let kinds = vec3i(tables.levelScale[at], tables.levelScale[at + 1], tables.levelScale[at + 2]) << vec3u(u32(qp / 6));
  return Block(levels[0] * kinds.xzxz, levels[1] * kinds.zyzy, levels[2] * kinds.xzxz, levels[3] * kinds.zyzy);
}

// 8.5.12.2.
fn inverseButterflies(d: Block) -> Block {
  let e = Block(d[0] + d[2], d[0] - d[2], (d[1] >> vec4u(1)) - d[3], d[1] + (d[3] >> vec4u(1)));
  return Block(e[0] + e[3], e[1] + e[2], e[1] - e[2], e[0] - e[3]);
}

// No result is below 5/6 of the largest value on the way to it, so under this peak a decoder's 16 bits suffice.
const SAFE_PEAK = 27000;

struct Reconstruction { samples: Block, mask: i32 }

// Takes a DC coefficient that is coded apart, already scaled. Levels that a decoder could overflow on are dropped.
fn reconstruct(prediction: Block, levels: Line, mask: i32, dc: i32, qp: i32) -> Reconstruction {
  var coefficients = scaled(keptLevels(levels, mask), qp);
  coefficients[0].x += dc;
  let r = inverseButterflies(transposed(inverseButterflies(coefficients)));
  let isSafe = all(max(max(abs(r[0]), abs(r[1])), max(abs(r[2]), abs(r[3]))) < vec4i(SAFE_PEAK));
  return Reconstruction(
    Block(${[0, 1, 2, 3].map((y) => `clip(prediction[${y}] + ((select(vec4i(dc), r[${y}], isSafe) + 32) >> vec4u(6)))`).join()}),
    select(0, mask, isSafe));
}
`;
