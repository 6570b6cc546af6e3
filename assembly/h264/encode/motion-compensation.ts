// Inter prediction of a macroblock into a tile.
import { TILE_CHROMA, TILE_STRIDE } from '../../common/tile';
import { averageBlocks, interpolateChroma } from '../interpolate';
import { vectorX, vectorY } from '../motion-vector';
import { MacroblockType } from './macroblock';
import { Worker } from './worker';

/** Where a quadrant starts in a plane of luma. */
@inline
export function quadrantOffset(quadrant: i32, stride: usize): usize {
  return (quadrant >> 1) * 8 * stride + (quadrant & 1) * 8;
}


@inline
export function compensateLuma(worker: Worker, tile: usize, vector: i32, quadrant: i32, width: i32, height: i32): void {
  const search = worker.search;
  const reference = worker.encoder.reference.luma + worker.lumaOffset + quadrantOffset(quadrant, search.stride);
  const first = reference + search.blockOffset(vector, false);
  const second = reference + search.blockOffset(vector, true);
  averageBlocks(tile + quadrantOffset(quadrant, TILE_STRIDE), first, second, search.stride, width, height);
}

/** `width` and `height` are the partition's in luma. */
@inline
export function compensateChroma(
  worker: Worker,
  tile: usize,
  vector: i32,
  quadrant: i32,
  width: i32,
  height: i32,
): void {
  const stride = worker.search.stride;
  const x = vectorX(vector);
  const y = vectorY(vector);
  const left = (quadrant & 1) * 8;
  const top = (quadrant >> 1) * 4;
  const from = worker.encoder.reference.chroma + worker.chromaOffset + (top + (y >> 3)) * stride + left + 2 * (x >> 3);
  interpolateChroma(tile + TILE_CHROMA + top * TILE_STRIDE + left, from, stride, x & 7, y & 7, width, height >> 1);
}

/** Predicts `worker.tile` from the type and vectors in the macroblock's record. */
export function compensate(worker: Worker): void {
  const record = worker.record;
  const type = <i32>record.type;
  const width = type >= MacroblockType.P8x16 ? 8 : 16;
  const height = type & 1 ? 8 : 16;
  for (let y = 0; y < 16; y += height) {
    for (let x = 0; x < 16; x += width) {
      const quadrant = (y >> 2) + (x >> 3);
      compensateLuma(worker, worker.tile, record.vector(quadrant), quadrant, width, height);
      compensateChroma(worker, worker.tile, record.vector(quadrant), quadrant, width, height);
    }
  }
}
