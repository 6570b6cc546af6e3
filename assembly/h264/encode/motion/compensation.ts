// Inter prediction of a macroblock into a tile.
import { vectorX, vectorY } from '../../../common/motion-vector';
import { TILE_CHROMA, TILE_STRIDE } from '../../../common/tile';
import { averageBlocks, interpolateChroma } from '../../interpolate';
import { Picture } from '../frames';
import { leadingQuadrantsOf, Macroblock, MacroblockType } from '../macroblock';
import { Worker } from '../worker';

/** Where a quadrant starts in a plane of luma. */
@inline
export function quadrantOffset(quadrant: i32, stride: usize): usize {
  return (quadrant >> 1) * 8 * stride + (quadrant & 1) * 8;
}


@inline
export function partitionWidth(type: MacroblockType): i32 {
  return type & 2 ? 8 : 16;
}


@inline
export function partitionHeight(type: MacroblockType): i32 {
  return type & 1 ? 8 : 16;
}

/** Predicts the partition of `type` that starts at `quadrant`. */
export function compensateLuma(
  worker: Worker,
  tile: usize,
  picture: Picture,
  vector: i32,
  type: MacroblockType,
  quadrant: i32,
): void {
  const search = worker.search;
  const block = picture.luma + worker.lumaOffset + quadrantOffset(quadrant, search.stride);
  const first = block + search.blockOffset(vector, false);
  const second = block + search.blockOffset(vector, true);
  const to = tile + quadrantOffset(quadrant, TILE_STRIDE);
  averageBlocks(to, first, second, search.stride, partitionWidth(type), partitionHeight(type));
}


@inline
function chromaQuadrantOffset(quadrant: i32, stride: usize): usize {
  return (quadrant >> 1) * 4 * stride + (quadrant & 1) * 8;
}


@inline
function compensateChroma(
  worker: Worker,
  tile: usize,
  picture: Picture,
  vector: i32,
  type: MacroblockType,
  quadrant: i32,
): void {
  const stride = worker.search.stride;
  const x = vectorX(vector);
  const y = vectorY(vector);
  const from =
    picture.chroma + worker.chromaOffset + chromaQuadrantOffset(quadrant, stride) + (y >> 3) * stride + 2 * (x >> 3);
  const to = tile + TILE_CHROMA + chromaQuadrantOffset(quadrant, TILE_STRIDE);
  interpolateChroma(to, from, stride, x & 7, y & 7, partitionWidth(type), partitionHeight(type) >> 1);
}

/** Inferred motion comes in quadrants, which mostly agree. */
@inline
function shapeOf(motion: Macroblock): MacroblockType {
  if (motion.type < <u8>MacroblockType.Direct) return motion.type;
  const first = v128.xor(motion.vectors0, i32x4.splat(motion.vector(0, 0)));
  const second = v128.xor(motion.vectors1, i32x4.splat(motion.vector(1, 0)));
  return v128.any_true(v128.or(first, second)) ? MacroblockType.Inter8x8 : MacroblockType.Inter16x16;
}


@inline
function compensatePlane(worker: Worker, tile: usize, motion: Macroblock, isChroma: bool): void {
  const type = shapeOf(motion);
  for (let quadrants = leadingQuadrantsOf(type); quadrants; quadrants &= quadrants - 1) {
    const quadrant = ctz(quadrants);
    let to = tile;
    for (let list = 0; list < 2; list++) {
      const index = motion.reference(list, quadrant);
      if (index < 0) continue;
      const picture = worker.encoder.references.at(list + index).picture;
      if (isChroma) compensateChroma(worker, to, picture, motion.vector(list, quadrant), type, quadrant);
      else compensateLuma(worker, to, picture, motion.vector(list, quadrant), type, quadrant);
      if (to != tile) {
        const at = isChroma
          ? TILE_CHROMA + chromaQuadrantOffset(quadrant, TILE_STRIDE)
          : quadrantOffset(quadrant, TILE_STRIDE);
        averageBlocks(
          tile + at,
          tile + at,
          to + at,
          TILE_STRIDE,
          partitionWidth(type),
          partitionHeight(type) >> (<i32>isChroma),
        );
      }
      to = worker.listTiles;
    }
  }
}

export function predictInterLuma(worker: Worker, tile: usize, motion: Macroblock): void {
  compensatePlane(worker, tile, motion, false);
}

export function predictInterChroma(worker: Worker, tile: usize, motion: Macroblock): void {
  compensatePlane(worker, tile, motion, true);
}
