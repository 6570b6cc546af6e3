// The prediction of motion vectors from their neighbours (8.4.1.3). Places and widths are in blocks.
// A neighbour is one 64-bit value: its reference index above its vector.
import { medianVector } from '../../common/motion-vector';
import { blockPosition } from '../tables';
import { Decoder } from './context';
import { Motion, OUTSIDE, quadrantOf } from './records';


@inline
export function joinMotion(reference: i32, vector: u32): i64 {
  return ((<i64>reference) << 32) | (<i64>vector);
}


@inline
function neighbourAt(motion: Motion, list: i32, position: i32): i64 {
  // The compiler widens a signed load with its sign, whatever it is cast to.
  return joinMotion(motion.reference(list, quadrantOf(position)), load<u32>(motion.vectors(list) + 4 * position));
}


@inline
export function referenceOf(neighbour: i64): i32 {
  return <i32>(neighbour >> 32);
}


@inline
export function leftNeighbour(decoder: Decoder, list: i32, position: i32): i64 {
  const motion = select(decoder.motion, decoder.leftMotion, position & 3);
  return neighbourAt(motion, list, (position & 12) | ((position - 1) & 3));
}


@inline
export function upperNeighbour(decoder: Decoder, list: i32, position: i32): i64 {
  return neighbourAt(select(decoder.motion, decoder.aboveMotion, position > 3), list, (position - 4) & 15);
}

/** Neighbour C, or D where C is outside the slice or comes later. */
@inline
export function diagonalNeighbour(decoder: Decoder, list: i32, position: i32, width: i32): i64 {
  const x = position & 3;
  if (position > 3) {
    const aboveRight = position - 4 + width;
    if (x + width < 4 && blockPosition(aboveRight) < blockPosition(position))
      return neighbourAt(decoder.motion, list, aboveRight);
    return leftNeighbour(decoder, list, position - 4);
  }
  const aboveRight = neighbourAt(
    x + width < 4 ? decoder.aboveMotion : decoder.diagonalMotion(1),
    list,
    12 + ((x + width) & 3),
  );
  if (referenceOf(aboveRight) != OUTSIDE) return aboveRight;
  return neighbourAt(x ? decoder.aboveMotion : decoder.diagonalMotion(-1), list, 12 + ((x - 1) & 3));
}

/** 8.4.1.3.1. */
@inline
export function predictFrom(a: i64, b: i64, c: i64, reference: i32): i32 {
  if (referenceOf(b) == OUTSIDE && referenceOf(c) == OUTSIDE) return <i32>a;
  const usesA = <i32>(referenceOf(a) == reference);
  const usesB = <i32>(referenceOf(b) == reference);
  const usesC = <i32>(referenceOf(c) == reference);
  const only = ((<i32>a) & -usesA) | ((<i32>b) & -usesB) | ((<i32>c) & -usesC);
  const median = i32x4.extract_lane(medianVector(i32x4.splat(<i32>a), i32x4.splat(<i32>b), i32x4.splat(<i32>c)), 0);
  return select(only, median, usesA + usesB + usesC == 1);
}

export function predictVector(
  decoder: Decoder,
  list: i32,
  reference: i32,
  position: i32,
  width: i32,
  height: i32,
): i32 {
  const a = leftNeighbour(decoder, list, position);
  const b = upperNeighbour(decoder, list, position);
  const c = diagonalNeighbour(decoder, list, position, width);
  if (width + height == 6) {
    // The halves of 16×8 and 8×16 each prefer one neighbour.
    const preferred = width == 4 ? (position ? a : b) : position ? c : a;
    if (referenceOf(preferred) == reference) return <i32>preferred;
  }
  return predictFrom(a, b, c, reference);
}

/** 8.4.1.1. */
export function predictSkipVector(decoder: Decoder): i32 {
  const a = leftNeighbour(decoder, 0, 0);
  const b = upperNeighbour(decoder, 0, 0);
  if (a == 0 || b == 0 || referenceOf(a) == OUTSIDE || referenceOf(b) == OUTSIDE) return 0;
  return predictFrom(a, b, diagonalNeighbour(decoder, 0, 0, 4), 0);
}

/** Gives a vector to each block of a partition. */
@inline
export function setVectors(motion: Motion, list: i32, position: i32, width: i32, height: i32, vector: i32): void {
  const row = i32x4.splat(vector);
  let at = motion.vectors(list) + 4 * position;
  for (const end = at + 16 * height; at < end; at += 16) {
    if (width == 4) v128.store(at, row);
    else if (width == 2) v128.store64_lane(at, row, 0);
    else store<i32>(at, vector);
  }
}
