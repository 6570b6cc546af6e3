// Direct prediction in B slices (8.4.1.2), and the tables by picture distance that it shares with implicit weights.
import { packVector, vectorX, vectorY } from '../../common/motion-vector';
import { Decoder, MAX_SLOTS } from './context';
import { firstBlockOf, Motion, SPLIT_BOTH, SPLIT_COLUMNS, SPLIT_QUADRANT, SPLIT_ROWS, UNUSED } from './records';
import { MAX_REFERENCES, Reference, Weighting } from './slice';
import {
  diagonalNeighbour,
  joinMotion,
  leftNeighbour,
  predictFrom,
  referenceOf,
  setVectors,
  upperNeighbour,
} from './vector-prediction';

/** The scale that leaves a vector as it is. */
const SAME_DISTANCE = 256;


@inline
function clip(value: i32, low: i32, high: i32): i32 {
  return min(max(value, low), high);
}

/** DistScaleFactor (8-201 to 8-203). The two pictures differ in order. */
function distanceScale(order: i32, first: Reference, second: Reference): i32 {
  const tb = clip(order - first.pictureOrder, -128, 127);
  const td = clip(second.pictureOrder - first.pictureOrder, -128, 127);
  return clip((tb * ((16384 + abs(td / 2)) / td) + 32) >> 6, -1024, 1023);
}

/** Call at the start of each B slice. */
export function buildDistanceTables(decoder: Decoder): void {
  const slice = decoder.slice;
  memory.fill(decoder.slotIndices, 0, MAX_SLOTS);
  for (let i = slice.firstListLength - 1; i >= 0; i--) {
    const first = slice.reference(0, i);
    if (!first.isMissing) store<u8>(decoder.slotIndices + first.slot, i);
    for (let j = 0; j < (slice.weighting == Weighting.Implicit ? slice.secondListLength : 1); j++) {
      const second = slice.reference(1, j);
      const hasDistance = !first.isLongTerm && first.pictureOrder != second.pictureOrder;
      const scale = hasDistance ? distanceScale(slice.pictureOrder, first, second) : SAME_DISTANCE;
      if (j == 0) store<i16>(decoder.temporalScales + 2 * i, scale);
      const isWeighted = hasDistance && !second.isLongTerm && scale >> 2 >= -64 && scale >> 2 <= 128;
      store<i16>(decoder.implicitWeights + 2 * (i * MAX_REFERENCES + j), isWeighted ? scale >> 2 : 32);
    }
  }
}

/** Sets a block of 1 or 2 blocks a side, or the whole macroblock for 4. */
@inline
function setMotion(
  motion: Motion,
  list: i32,
  quadrant: i32,
  position: i32,
  size: i32,
  reference: i32,
  vector: i32,
): void {
  if (size == 4) {
    motion.fill(list, reference, vector);
  } else {
    store<i8>(motion.references(list) + quadrant, reference);
    setVectors(motion, list, position, size, size, vector);
  }
}

/** 8.4.1.2.3. `source` is the block of the co-located macroblock that stands for this one. */
function setTemporal(decoder: Decoder, colocated: Motion, quadrant: i32, source: i32, position: i32, size: i32): void {
  const list = <i32>(colocated.reference(0, quadrant) < 0);
  const slot = <i32>load<i16>(colocated.pictures + 4 * quadrant + 2 * list);
  const reference = slot < 0 ? 0 : <i32>load<u8>(decoder.slotIndices + slot);
  const scale = <i32>load<i16>(decoder.temporalScales + 2 * reference);
  const vector = colocated.vector(list, source);
  const x = (scale * vectorX(vector) + 128) >> 8;
  const y = (scale * vectorY(vector) + 128) >> 8;
  setMotion(decoder.motion, 0, quadrant, position, size, reference, packVector(x, y));
  setMotion(decoder.motion, 1, quadrant, position, size, 0, packVector(x - vectorX(vector), y - vectorY(vector)));
}

/** 8.4.1.2.2: the least reference index of the neighbours, above the vector predicted for it. */
function predictSpatial(decoder: Decoder, list: i32): i64 {
  const a = leftNeighbour(decoder, list, 0);
  const b = upperNeighbour(decoder, list, 0);
  const c = diagonalNeighbour(decoder, list, 0, 4);
  const reference = <i32>min(min(<u32>referenceOf(a), <u32>referenceOf(b)), <u32>referenceOf(c));
  if (reference < 0) return joinMotion(UNUSED, 0);
  return joinMotion(reference, predictFrom(a, b, c, reference));
}

/** colZeroFlag, given that the co-located picture is a short-term reference. */
@inline
function isAtRest(colocated: Motion, quadrant: i32, source: i32): bool {
  const list = <i32>(colocated.reference(0, quadrant) < 0);
  const vector = colocated.vector(list, source);
  return <bool>(
    ((<i32>(colocated.reference(list, quadrant) == 0)) &
      (<i32>(<u32>(vectorX(vector) + 1) < 3)) &
      (<i32>(<u32>(vectorY(vector) + 1) < 3)))
  );
}

function setSpatial(
  motion: Motion,
  first: i64,
  second: i64,
  atRest: bool,
  quadrant: i32,
  position: i32,
  size: i32,
): void {
  setMotion(
    motion,
    0,
    quadrant,
    position,
    size,
    referenceOf(first),
    select(0, <i32>first, (<i32>atRest) & (<i32>(referenceOf(first) == 0))),
  );
  setMotion(
    motion,
    1,
    quadrant,
    position,
    size,
    referenceOf(second),
    select(0, <i32>second, (<i32>atRest) & (<i32>(referenceOf(second) == 0))),
  );
}

/** Which halves really differ, so that compensation and deblocking can take the largest blocks. */
function findSplits(motion: Motion): i32 {
  const first = i32x4(motion.vector(0, 0), motion.vector(0, 2), motion.vector(0, 8), motion.vector(0, 10));
  const second = i32x4(motion.vector(1, 0), motion.vector(1, 2), motion.vector(1, 8), motion.vector(1, 10));
  // List 1 has the same index throughout a direct macroblock.
  const references = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(motion.references(0))));
  const down = v128.or(v128.or(differFromBelow(first), differFromBelow(second)), differFromBelow(references));
  const across = v128.or(v128.or(differFromRight(first), differFromRight(second)), differFromRight(references));
  return <i32>v128.any_true(down) * SPLIT_ROWS + <i32>v128.any_true(across) * SPLIT_COLUMNS;
}


@inline
function differFromBelow(quadrants: v128): v128 {
  return v128.xor(quadrants, v128.shuffle<u32>(quadrants, quadrants, 2, 3, 0, 1));
}


@inline
function differFromRight(quadrants: v128): v128 {
  return v128.xor(quadrants, v128.shuffle<u32>(quadrants, quadrants, 1, 0, 3, 2));
}

/** Derives the motion of the quadrants in the bit set `quadrants`, and returns their part of `Motion.splits`. */
export function predictDirect(decoder: Decoder, quadrants: i32): i32 {
  const slice = decoder.slice;
  const motion = decoder.motion;
  const colocatedPicture = slice.reference(1, 0);
  const colocated = decoder.motionAt(decoder.pictureIn(colocatedPicture.slot), decoder.column, decoder.row);
  const isSpatial = slice.usesSpatialDirect != 0;
  let first: i64 = 0;
  let second: i64 = 0;
  let mayRest = false;
  if (isSpatial) {
    first = predictSpatial(decoder, 0);
    second = predictSpatial(decoder, 1);
    if ((first & second) < 0) first = second = 0;
    // Resting changes only a vector that is not zero and has reference index zero.
    mayRest = !colocatedPicture.isLongTerm && (<u64>(first - 1) < 0xffffffff || <u64>(second - 1) < 0xffffffff);
  }
  if (quadrants == 15 && ((isSpatial && !mayRest) || colocated.splits == 0)) {
    if (isSpatial) setSpatial(motion, first, second, mayRest && isAtRest(colocated, 0, 0), 0, 0, 4);
    else setTemporal(decoder, colocated, 0, 0, 0, 4);
    return 0;
  }

  let splits = SPLIT_BOTH;
  for (let rest = quadrants; rest; rest &= rest - 1) {
    const quadrant = ctz(rest);
    const isWhole = slice.infersDirect8x8 || !(colocated.splits & (SPLIT_QUADRANT << quadrant));
    if (!isWhole) splits |= SPLIT_QUADRANT << quadrant;
    const count = isWhole ? 1 : 4;
    for (let block = 0; block < count; block++) {
      const position = firstBlockOf(quadrant) + 2 * (block & 2) + (block & 1);
      // A whole quadrant goes by the macroblock's corner.
      const source = isWhole ? position + 2 * (quadrant & 2) + (quadrant & 1) : position;
      const size = isWhole ? 2 : 1;
      if (isSpatial)
        setSpatial(motion, first, second, mayRest && isAtRest(colocated, quadrant, source), quadrant, position, size);
      else setTemporal(decoder, colocated, quadrant, source, position, size);
    }
  }
  return quadrants == 15 && splits == SPLIT_BOTH ? findSplits(motion) : splits;
}
