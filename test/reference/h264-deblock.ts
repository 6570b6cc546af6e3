// The deblocking filter by the equations of H.264 8.7.2.
import type { Memory } from '../kernels/harness.js';
import { clip } from './h264-predict.js';
import { RECORD } from './h264-encode.js';

const fromIndex = (first: number, values: number[]) => [...Array(first).fill(0), ...values];
// prettier-ignore
const ALPHA = fromIndex(16, [4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36, 40, 45, 50, 56, 63, 71, 80,
  90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255]);
// prettier-ignore
const BETA = fromIndex(16, [2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14, 14,
  15, 15, 16, 16, 17, 17, 18, 18]);
// prettier-ignore
const TC0 = [
  fromIndex(23, [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13]),
  fromIndex(21, [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 8, 10, 11, 12, 13, 15, 17]),
  fromIndex(17, [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25]),
];

const within = (limit: number, value: number) => Math.max(-limit, Math.min(limit, value));

/** One side for bS 4: `at` is p0, and `away` leads to p1. */
function filterSideStrong(u8: Uint8Array, at: number, away: number, q0: number, q1: number, isSmooth: boolean) {
  const p0 = u8[at];
  const p1 = u8[at + away];
  if (!isSmooth) {
    u8[at] = (2 * p1 + p0 + q1 + 2) >> 2;
    return;
  }
  const p2 = u8[at + 2 * away];
  u8[at] = (p2 + 2 * p1 + 2 * p0 + 2 * q0 + q1 + 4) >> 3;
  u8[at + away] = (p2 + p1 + p0 + q0 + 2) >> 2;
  u8[at + 2 * away] = (2 * u8[at + 3 * away] + 3 * p2 + p1 + p0 + q0 + 4) >> 3;
}

function filterLine(
  u8: Uint8Array,
  at: number,
  step: number,
  isLuma: boolean,
  strength: number,
  indexA: number,
  indexB: number,
) {
  const alpha = ALPHA[indexA];
  const beta = BETA[indexB];
  const p1 = u8[at - 2 * step];
  const p0 = u8[at - step];
  const q0 = u8[at];
  const q1 = u8[at + step];
  if (!strength || Math.abs(p0 - q0) >= alpha || Math.abs(p1 - p0) >= beta || Math.abs(q1 - q0) >= beta) return;
  const p2 = u8[at - 3 * step];
  const q2 = u8[at + 2 * step];
  const smoothP = isLuma && Math.abs(p2 - p0) < beta;
  const smoothQ = isLuma && Math.abs(q2 - q0) < beta;
  if (strength === 4) {
    const isSmall = Math.abs(p0 - q0) < (alpha >> 2) + 2;
    filterSideStrong(u8, at - step, -step, q0, q1, smoothP && isSmall);
    filterSideStrong(u8, at, step, p0, p1, smoothQ && isSmall);
    return;
  }
  const tc0 = TC0[strength - 1][indexA];
  const delta = within(isLuma ? tc0 + Number(smoothP) + Number(smoothQ) : tc0 + 1, (4 * (q0 - p0) + p1 - q1 + 4) >> 3);
  u8[at - step] = clip(p0 + delta);
  u8[at] = clip(q0 - delta);
  if (smoothP) u8[at - 2 * step] = p1 + within(tc0, (p2 + ((p0 + q0 + 1) >> 1) - 2 * p1) >> 1);
  if (smoothQ) u8[at + step] = q1 + within(tc0, (q2 + ((p0 + q0 + 1) >> 1) - 2 * q1) >> 1);
}

/** Chroma is interleaved, so its 16 lines are 8 of Cb and 8 of Cr. */
export function deblockEdge(
  { u8 }: Memory,
  isLuma: boolean,
  isLeft: boolean,
  edge: number,
  stride: number,
  strengths: number,
  indexA: number,
  indexB: number,
) {
  const step = isLeft ? (isLuma ? 1 : 2) : stride;
  for (let line = 0; line < 16; line++) {
    const offset = !isLeft ? line : isLuma ? line * stride : (line >> 1) * stride + (line & 1);
    filterLine(u8, edge + offset, step, isLuma, (strengths >> (8 * (line >> 2))) & 255, indexA, indexB);
  }
}

/** A record starts with four vectors, then a count for each block. */
/** Between the encoder's records. */
export function deriveStrengths({ u8, i16 }: Memory, to: number, record: number, left: number, above: number) {
  const count = (macroblock: number, x: number, y: number) => u8[macroblock + RECORD.lumaCounts + 4 * y + x];
  for (let i = 0; i < 32; i++) {
    const isLeft = i < 16;
    const edge = (i >> 2) & 3;
    const x = isLeft ? edge : i & 3;
    const y = isLeft ? i & 3 : edge;
    const other = edge ? record : isLeft ? left : above;
    const otherX = isLeft ? (x + 3) & 3 : x;
    const otherY = isLeft ? y : (y + 3) & 3;
    const [own, theirs] = [2 * (y >> 1) + (x >> 1), 2 * (otherY >> 1) + (otherX >> 1)];
    let differs = i16[(record + RECORD.references) / 2 + own] !== i16[(other + RECORD.references) / 2 + theirs];
    for (const word of [0, 1, 8, 9])
      differs ||= Math.abs(i16[record / 2 + 2 * own + word] - i16[other / 2 + 2 * theirs + word]) >= 4;
    u8[to + i] = count(record, x, y) || count(other, otherX, otherY) ? 2 : Number(differs);
  }
}

/** The rule for bS 1 between two of the decoder's motion records. Lines 0 to 3 are columns, and 4 to 7 rows. */
export function motionDiffers({ i16 }: Memory, p: number, pLine: number, q: number, qLine: number) {
  const predictions = (motion: number, line: number, along: number) => {
    const [x, y] = line < 4 ? [line, along] : [along, line - 4];
    return [0, 1]
      .map((list) => {
        const vector = motion / 2 + 32 * list + 2 * (4 * y + x);
        return {
          picture: i16[motion / 2 + 64 + 2 * (2 * (y >> 1) + (x >> 1)) + list],
          x: i16[vector],
          y: i16[vector + 1],
        };
      })
      .filter(({ picture }) => picture >= 0);
  };
  const isAlike = (a, b) => a.picture === b.picture && Math.abs(a.x - b.x) < 4 && Math.abs(a.y - b.y) < 4;
  let bits = 0;
  for (let along = 0; along < 4; along++) {
    const [a, b] = [predictions(p, pLine, along), predictions(q, qLine, along)];
    const matches = (others) => a.length === b.length && a.every((prediction, i) => isAlike(prediction, others[i]));
    if (!matches(b) && !matches(b.toReversed())) bits |= 1 << along;
  }
  return bits;
}
