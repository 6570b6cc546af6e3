// The prediction of vectors (8.4.1), where there is one reference and every neighbour is taken to be inter.
// It only prices vectors: the differences in the stream are the CPU's.

export const VECTOR_PREDICTION = /* wgsl */ `
// A vector for each quadrant.
alias Motion = vec4i;
const NO_VECTOR = 0x7fff7fff;

// The quadrants around the macroblock, in rows of four from (−1, −1).
var<workgroup> cells: array<i32, 12>;

fn loadCell(macroblock: vec2i, cell: i32) {
  let quadrant = vec2i(cell & 3, cell >> 2) - 1;
  let offset = quadrant >> vec2u(1);
  let index = indexOf(macroblock + offset);
  let own = (quadrant.x & 1) + 2 * (quadrant.y & 1);
  var vector = NO_VECTOR;
  if (isInside(macroblock + offset) && any(offset < vec2i(0))) {
    if (isFinished(offset)) { vector = records[index].vectors[own]; } else { vector = earlierRecords[index].vectors[own]; }
  }
  cells[cell] = vector;
}

fn cellAt(own: Motion, x: i32, y: i32) -> i32 {
  return select(cells[4 * y + x + 5], own[(x + 2 * y) & 3], x >= 0 && x < 2 && y >= 0);
}

// The first quadrant of the partition that a quadrant belongs to.
fn leaderOf(kind: i32, quadrant: i32) -> i32 {
  return quadrant & (((kind & 1) << 1) | (kind >> 1));
}

// 8.4.1.3.
fn predictVector(own: Motion, kind: i32, leader: i32) -> vec2i {
  let x = leader & 1;
  let y = leader >> 1;
  let aboveRight = cellAt(own, x + select(2, 1, kind >= TALL_HALVES), y - 1);
  let diagonal = select(aboveRight, cellAt(own, x - 1, y - 1), aboveRight == NO_VECTOR);
  let three = vec3i(cellAt(own, x - 1, y), cellAt(own, x, y - 1), diagonal);
  let exists = three != vec3i(NO_VECTOR);
  let known = select(vec3i(0), three, exists);
  let a = unpackVector(known.x);
  let b = unpackVector(known.y);
  let c = unpackVector(known.z);
  let median = max(min(a, b), min(max(a, b), c));
  let usual = select(median, a + b + c, i32(exists.x) + i32(exists.y) + i32(exists.z) == 1);
  let preferred = select(select(three.x, three.y, kind == WIDE_HALVES && leader == 0), three.z, leader == 1);
  let isHalf = kind == WIDE_HALVES || kind == TALL_HALVES;
  return select(usual, unpackVector(preferred), isHalf && preferred != NO_VECTOR);
}

// 8.4.1.1.
fn skipVector(predicted: i32) -> i32 {
  let sides = vec2i(cells[4], cells[1]);
  return select(predicted, 0, any(sides == vec2i(0)) || any(sides == vec2i(NO_VECTOR)));
}

fn differenceBits(difference: vec2i) -> i32 {
  let lengths = firstLeadingBit(2 * abs(difference) + 1);
  return 2 * (lengths.x + lengths.y) + 2;
}

// mb_type, with sub_mb_type.
fn typeBits(kind: i32) -> i32 {
  return select(select(3, 9, kind == QUADRANTS), 1, kind == WHOLE);
}
`;
