// The encoder's kernels for Main and High. Blocks of tiles have rows 16 bytes apart.
import type { Memory } from '../kernels/harness.js';

/** Byte offsets in a macroblock's record. Each list's four vectors come first. */
export const RECORD = { references: 64, lumaCounts: 80, blockModes: 96, bytes: 128 };

const BLOCK_POSITIONS = [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15];

const block = new Int32Array(64);

function subtract(u8: Uint8Array, source: number, prediction: number) {
  for (let i = 0; i < 64; i++)
    block[i] = u8[source + 16 * (i >> 3) + (i & 7)] - u8[prediction + 16 * (i >> 3) + (i & 7)];
}

/** The transpose of the butterflies of 8.5.13. */
function forwardLine(at: number, step: number) {
  const [s0, s1, s2, s3] = [0, 1, 2, 3].map((i) => block[at + i * step] + block[at + (7 - i) * step]);
  const [d0, d1, d2, d3] = [0, 1, 2, 3].map((i) => block[at + i * step] - block[at + (7 - i) * step]);
  const odd = [d1 + d2 + d0 + (d0 >> 1), d0 - d3 - d2 - (d2 >> 1), d0 + d3 - d1 - (d1 >> 1), d1 - d2 + d3 + (d3 >> 1)];
  const line = [
    s0 + s3 + s1 + s2,
    odd[0] + (odd[3] >> 2),
    s0 - s3 + ((s1 - s2) >> 1),
    odd[1] + (odd[2] >> 2),
    s0 + s3 - s1 - s2,
    odd[2] - (odd[1] >> 2),
    ((s0 - s3) >> 1) - s1 + s2,
    (odd[0] >> 2) - odd[3],
  ];
  line.forEach((value, i) => (block[at + i * step] = value));
}

export function transform8x8({ u8, i16 }: Memory, to: number, source: number, prediction: number, thresholds: number) {
  subtract(u8, source, prediction);
  for (let x = 0; x < 8; x++) forwardLine(x, 8);
  for (let y = 0; y < 8; y++) forwardLine(8 * y, 1);
  let mask = 0n;
  for (let word = 0; word < 64; word++) {
    const [x, y] = [word >> 3, word & 7];
    i16[to / 2 + word] = block[8 * y + x];
    if (Math.abs(block[8 * y + x]) > i16[thresholds / 2 + 8 * (x & 1 ? 1 : x & 2) + y]) mask |= 1n << BigInt(word);
  }
  return BigInt.asIntN(64, mask);
}

export function hadamardCost8x8({ u8 }: Memory, source: number, prediction: number) {
  subtract(u8, source, prediction);
  for (let bit = 1; bit < 64; bit *= 2) {
    for (let i = 0; i < 64; i++)
      if (!(i & bit)) [block[i], block[i + bit]] = [block[i] + block[i + bit], block[i] - block[i + bit]];
  }
  return block.reduce((sum, value) => sum + Math.abs(value), 0) >> 2;
}

export function mirrorBlock({ u8 }: Memory, to: number, source: number, other: number, height: number) {
  for (let i = 0; i < 16 * height; i++) u8[to + i] = Math.max(0, Math.min(255, 2 * u8[source + i] - u8[other + i]));
}

export function halveTile({ u8 }: Memory, to: number, plane: number, stride: number, tile: number) {
  const column = (at: number) => (u8[at] + u8[at + 16] + 1) >> 1;
  for (let y = 0; y < 8; y++) {
    for (let x = 0; x < 8; x++) {
      const mean = (column(tile + 32 * y + 2 * x) + column(tile + 32 * y + 2 * x + 1)) >> 1;
      u8[to + 16 * y + x] = u8[to + 16 * y + x + 8] = u8[plane + y * stride + x] = mean;
    }
  }
}

/** colZeroFlag of 8.4.1.2.2. */
export function directVectors({ i8, i16, i32 }: Memory, to: number, vector: number, colocated: number) {
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const references = colocated + RECORD.references + 2 * quadrant;
    const list = i8[references] < 0 ? 1 : 0;
    const at = colocated / 2 + 8 * list + 2 * quadrant;
    const isStill = i8[references + list] === 0 && Math.abs(i16[at]) <= 1 && Math.abs(i16[at + 1]) <= 1;
    i32[to / 4 + quadrant] = isStill ? 0 : vector;
  }
}

/** 8.3.1.1. */
export function listBlockModes({ u8, i8 }: Memory, to: number, record: number, left: number, above: number) {
  const modeOf = (macroblock: number, position: number) => i8[macroblock + RECORD.blockModes + position];
  BLOCK_POSITIONS.forEach((position, index) => {
    const a = position & 3 ? modeOf(record, position - 1) : modeOf(left, position + 3);
    const b = position > 3 ? modeOf(record, position - 4) : modeOf(above, position + 12);
    const predicted = Math.min(a, b) < 0 ? 2 : Math.min(a, b);
    const mode = modeOf(record, position);
    u8[to + index] = mode === predicted ? 3 : 16 + mode - Number(mode > predicted);
  });
}

/** 9.3.3.1.1.9. A count of 0x80 is outside the slice. */
export function chooseCodedContexts({ u8 }: Memory, to: number, left: number, above: number, isIntra: number) {
  const term = (count: number) => (count === 0x80 ? isIntra : Number(count > 0));
  for (let i = 0; i < 16; i++) u8[to + i] = term(u8[left + i]) + 2 * term(u8[above + i]);
}
