// Boundary strengths (8.7.2.1): four bytes for each of a macroblock's four left edges, then for its upper ones.
import { words3 } from '../../common/splats';
import { STRONG_EDGE } from '../deblock';
import { Info, INTRA, Motion, SPLIT_BOTH, SPLIT_COLUMNS, SPLIT_ROWS, TRANSFORM_8X8 } from './records';

const INTRA_INSIDE: u32 = 0x03030303;

/** A line of four blocks: its vectors in one list. Lines 0 to 3 are columns, and 4 to 7 rows. */
@inline
function vectorsAlong(motion: Motion, list: i32, line: i32): v128 {
  const vectors = motion.vectors(list);
  if (line >= 4) return v128.load(vectors + 16 * (line & 3));
  const at = vectors + 4 * line;
  return i32x4(load<i32>(at), load<i32>(at, 16), load<i32>(at, 32), load<i32>(at, 48));
}

/** The pictures of the same blocks. */
@inline
function picturesAlong(motion: Motion, line: i32): v128 {
  const first = motion.pictures + (line >= 4 ? 4 : 2) * (line & 2);
  const pair = i32x4.replace_lane(v128.load32_zero(first), 1, load<i32>(first + (line >= 4 ? 4 : 8)));
  return v128.shuffle<u32>(pair, pair, 0, 0, 1, 1);
}

/** Nonzero where two vectors are a whole sample apart. */
@inline
function distance(a: v128, b: v128): v128 {
  return i16x8.sub_sat_u(i16x8.abs(i16x8.sub_sat_s(a, b)), words3());
}

/** A bit for each lane whose motion is alike. Which list names a picture does not matter, so both pairings are tried. */
@inline
function alike(p0: v128, p1: v128, pPictures: v128, q0: v128, q1: v128, qPictures: v128): i32 {
  const zero = i32x4.splat(0);
  const straight = v128.or(v128.or(distance(p0, q0), distance(p1, q1)), v128.xor(pPictures, qPictures));
  const swapped = v128.or(i32x4.shl(qPictures, 16), i32x4.shr_u(qPictures, 16));
  const crossed = v128.or(v128.or(distance(p0, q1), distance(p1, q0)), v128.xor(pPictures, swapped));
  return i32x4.bitmask(v128.or(i32x4.eq(straight, zero), i32x4.eq(crossed, zero)));
}

/** A bit for each block of line `pLine` of `p` whose motion differs from its neighbour's in line `qLine` of `q`. */
export function motionDiffers(p: Motion, pLine: i32, q: Motion, qLine: i32): i32 {
  if ((p.splits | q.splits) == 0) {
    const p0 = v128.load(p.vectors(0));
    const q0 = v128.load(q.vectors(0));
    return (
      15 ^ alike(p0, v128.load(p.vectors(1)), v128.load(p.pictures), q0, v128.load(q.vectors(1)), v128.load(q.pictures))
    );
  }
  const p0 = vectorsAlong(p, 0, pLine);
  const q0 = vectorsAlong(q, 0, qLine);
  return (
    15 ^
    alike(
      p0,
      vectorsAlong(p, 1, pLine),
      picturesAlong(p, pLine),
      q0,
      vectorsAlong(q, 1, qLine),
      picturesAlong(q, qLine),
    )
  );
}

/** Four bits as four bytes. */
@inline
function spreadBits(bits: i32): u32 {
  return (bits * 0x00204081) & 0x01010101;
}

/** Bits 0, 4, 8 and 12 as four adjacent ones. */
@inline
function gatherColumn(blocks: i32): i32 {
  return (((blocks & 0x1111) * 0x0249) >> 9) & 15;
}

/**
 * One direction's edges. `first` is 0 for the left edges and 4 for the upper ones; `neighbour` is null where the
 * outer edge is not filtered. Returns a bit for each edge with a strength, in its place among the eight.
 */
@inline
export function deriveEdges(
  to: usize,
  first: i32,
  info: Info,
  motion: Motion,
  neighbour: Info | null,
  neighbourMotion: Motion,
): i32 {
  const inner = info.has(TRANSFORM_8X8) ? 0b0100 : 0b1110;
  to += 4 * first;
  if (info.has(INTRA)) {
    v128.store(to, i32x4(STRONG_EDGE, INTRA_INSIDE, INTRA_INSIDE, INTRA_INSIDE));
    return (inner | (<i32>(neighbour != null))) << first;
  }

  const own = <i32>info.codedBlocks;
  const splits = motion.splits;
  const moving = splits > SPLIT_BOTH ? 0b1110 : splits & (first ? SPLIT_ROWS : SPLIT_COLUMNS) ? 0b0100 : 0;
  let coded = own | (first ? own << 4 : (own << 1) & 0xeeee);
  let candidates = inner & (own ? 0b1110 : moving);
  let edges = 0;
  if (neighbour) {
    if (neighbour.has(INTRA)) {
      store<u32>(to, STRONG_EDGE);
      edges = 1;
    } else {
      coded |= first ? (<i32>neighbour.codedBlocks) >> 12 : ((<i32>neighbour.codedBlocks) >> 3) & 0x1111;
      candidates |= 1;
    }
  }
  for (; candidates; candidates &= candidates - 1) {
    const edge = ctz(candidates);
    const levels = first ? (coded >> (4 * edge)) & 15 : gatherColumn(coded >> edge);
    let moved = 0;
    if (levels != 15 && ((moving | 1) >> edge) & 1) {
      moved = motionDiffers(edge ? motion : neighbourMotion, first + ((edge - 1) & 3), motion, first + edge);
    }
    store<u32>(to + 4 * edge, 2 * spreadBits(levels) + spreadBits(moved & ~levels));
    edges |= (<i32>((levels | moved) != 0)) << edge;
  }
  return edges << first;
}
