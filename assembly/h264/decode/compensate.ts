// Inter prediction (8.4.2) of a macroblock into the tile.
import { vectorX, vectorY } from '../../common/motion-vector';
import { TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { interpolateChroma } from '../interpolate';
import { Decoder } from './context';
import { interpolateLuma } from './interpolate-luma';
import { firstBlockOf, quadrantOf, SPLIT_COLUMNS, SPLIT_QUADRANT, SPLIT_ROWS } from './records';
import { MAX_REFERENCES, Reference, Weighting } from './slice';
import { blendBlocks, weighBlocks } from './weighting';

/**
 * Outside the picture every sample repeats the edge, so a block far outside equals one just outside. That lies in the
 * border, and no block ever needs an edge made for it.
 */
@inline
function withinBorder(place: i32, blockSize: i32, pictureSize: i32, taps: i32): i32 {
  return min(max(place, -blockSize - taps), pictureSize + taps - 2);
}

/** Predicts the block at luma sample (x, y) of the picture. */
function predictFrom(
  decoder: Decoder,
  reference: Reference,
  vector: i32,
  luma: usize,
  chroma: usize,
  x: i32,
  y: i32,
  width: i32,
  height: i32,
): void {
  const stride = decoder.stride;
  const picture = decoder.pictureIn(reference.slot);
  const quarterX = 4 * x + vectorX(vector);
  const quarterY = 4 * y + vectorY(vector);
  const left = withinBorder(quarterX >> 2, 16, 16 * decoder.columns, 3);
  const top = withinBorder(quarterY >> 2, 16, 16 * decoder.rows, 3);
  interpolateLuma(
    luma,
    picture + top * stride + left,
    stride,
    quarterX & 3,
    quarterY & 3,
    width,
    height,
    decoder.scratch,
  );
  if (!decoder.hasChroma) return;
  const chromaLeft = withinBorder(quarterX >> 3, 8, 8 * decoder.columns, 1);
  const chromaTop = withinBorder(quarterY >> 3, 8, 8 * decoder.rows, 1);
  const from = picture + decoder.chromaDistance + chromaTop * stride + 2 * chromaLeft;
  interpolateChroma(chroma, from, stride, quarterX & 7, quarterY & 7, width, height >> 1);
}

/** (a + b + 1) >> 1 of each word. */
@inline
function meanOffsets(a: i32, b: i32): i32 {
  return i32x4.extract_lane(i16x8.shr_s(i16x8.add(i16x8.add(i32x4.splat(a), i32x4.splat(b)), i16x8.splat(1)), 1), 0);
}

function weighOne(decoder: Decoder, reference: Reference, luma: usize, chroma: usize, width: i32, height: i32): void {
  const slice = decoder.slice;
  weighBlocks(luma, luma, width, height, reference.lumaWeights, 0, slice.lumaWeightShift, reference.lumaOffsets);
  weighBlocks(
    chroma,
    chroma,
    width,
    height >> 1,
    reference.chromaWeights,
    0,
    slice.chromaWeightShift,
    reference.chromaOffsets,
  );
}

function weighTwo(
  decoder: Decoder,
  first: Reference,
  second: Reference,
  luma: usize,
  chroma: usize,
  width: i32,
  height: i32,
): void {
  const slice = decoder.slice;
  const other = decoder.secondTile;
  const lumaOffsets = meanOffsets(first.lumaOffsets, second.lumaOffsets);
  const chromaOffsets = meanOffsets(first.chromaOffsets, second.chromaOffsets);
  weighBlocks(
    luma,
    other,
    width,
    height,
    first.lumaWeights,
    second.lumaWeights,
    slice.lumaWeightShift + 1,
    lumaOffsets,
  );
  weighBlocks(
    chroma,
    other + TILE_CHROMA,
    width,
    height >> 1,
    first.chromaWeights,
    second.chromaWeights,
    slice.chromaWeightShift + 1,
    chromaOffsets,
  );
}

/** Predicts the partition that starts at block `position` to `luma` and `chroma`. It is 8 or 16 samples wide. */
function predictPartition(decoder: Decoder, position: i32, width: i32, height: i32, luma: usize, chroma: usize): void {
  const slice = decoder.slice;
  const motion = decoder.motion;
  const x = 16 * decoder.column + 4 * (position & 3);
  const y = 16 * decoder.row + (position & 12);
  const firstIndex = motion.reference(0, quadrantOf(position));
  const secondIndex = motion.reference(1, quadrantOf(position));
  const list = <i32>(firstIndex < 0);
  const first = slice.reference(list, list ? secondIndex : firstIndex);
  predictFrom(decoder, first, motion.vector(list, position), luma, chroma, x, y, width, height);
  if ((firstIndex | secondIndex) < 0) {
    if (first.hasWeights) weighOne(decoder, first, luma, chroma, width, height);
    return;
  }

  const second = slice.reference(1, secondIndex);
  const other = decoder.secondTile;
  predictFrom(decoder, second, motion.vector(1, position), other, other + TILE_CHROMA, x, y, width, height);
  if (first.hasWeights | second.hasWeights) {
    weighTwo(decoder, first, second, luma, chroma, width, height);
    return;
  }
  const implicit = decoder.implicitWeights + 2 * (firstIndex * MAX_REFERENCES + secondIndex);
  const weight = slice.weighting == Weighting.Implicit ? <i32>load<i16>(implicit) : 32;
  blendBlocks(luma, other, width, height, weight);
  blendBlocks(chroma, other + TILE_CHROMA, width, height >> 1, weight);
}


@inline
function lumaOffsetOf(position: i32): usize {
  return (position & 12) * TILE_STRIDE + 4 * (position & 3);
}


@inline
function chromaOffsetOf(position: i32): usize {
  return TILE_CHROMA + ((position & 12) >> 1) * TILE_STRIDE + 4 * (position & 3);
}

/** Partitions below 8×8 are rare, so they all go as 4×4 blocks, each made aside and then copied in. */
function predictBlocks(decoder: Decoder, first: i32): void {
  const small = decoder.smallTile;
  for (let block = 0; block < 4; block++) {
    const position = first + 2 * (block & 2) + (block & 1);
    predictPartition(decoder, position, 8, 4, small, small + TILE_CHROMA);
    for (let at: usize = 0; at < TILE_STRIDE * 4; at += TILE_STRIDE)
      store<u32>(decoder.tile + lumaOffsetOf(position) + at, load<u32>(small + at));
    for (let at: usize = 0; at < TILE_STRIDE * 2; at += TILE_STRIDE)
      store<u32>(decoder.tile + chromaOffsetOf(position) + at, load<u32>(small + at, TILE_CHROMA));
  }
}


@inline
function slotOf(decoder: Decoder, list: i32, quadrant: i32): i32 {
  const index = decoder.motion.reference(list, quadrant);
  return index < 0 ? 0xffff : decoder.slice.reference(list, index).slot;
}

/** Also completes the motion record with the pictures that it refers to. */
export function compensate(decoder: Decoder): void {
  const motion = decoder.motion;
  const splits = motion.splits;
  const tile = decoder.tile;
  if (splits == 0) {
    v128.store(motion.pictures, i32x4.splat(slotOf(decoder, 0, 0) | (slotOf(decoder, 1, 0) << 16)));
    predictPartition(decoder, 0, 16, 16, tile, tile + TILE_CHROMA);
    return;
  }
  const width = splits & SPLIT_COLUMNS ? 8 : 16;
  const height = splits & SPLIT_ROWS ? 8 : 16;
  // A partition starts at each quadrant whose number has no bit but these.
  const starts = (splits & SPLIT_COLUMNS ? 1 : 0) | (splits & SPLIT_ROWS ? 2 : 0);
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    store<i32>(motion.pictures + 4 * quadrant, slotOf(decoder, 0, quadrant) | (slotOf(decoder, 1, quadrant) << 16));
    if (quadrant & ~starts) continue;
    const position = firstBlockOf(quadrant);
    if (splits & (SPLIT_QUADRANT << quadrant)) predictBlocks(decoder, position);
    else
      predictPartition(
        decoder,
        position,
        width,
        height,
        tile + lumaOffsetOf(position),
        tile + chromaOffsetOf(position),
      );
  }
}
