// What the two entropy coders have in common.
import { splitChroma } from '../../../common/plane';
import { columnsLeft, rowsAbove } from '../../../common/simd';
import { TILE_BYTES, TILE_CHROMA } from '../../../common/tile';
import { BlockMode } from '../../intra-predict-4x4';
import { swapBlockOrder } from '../../tables';
import { Macroblock } from '../macroblock';
import { Worker } from '../worker';

// For each block of the macroblock, its neighbour's count of levels.

@inline
export function lumaCountsLeft(worker: Worker): v128 {
  return columnsLeft(worker.left.lumaCounts, worker.record.lumaCounts);
}


@inline
export function lumaCountsAbove(worker: Worker): v128 {
  return rowsAbove(worker.above.lumaCounts, worker.record.lumaCounts);
}


@inline
export function chromaCountsLeft(worker: Worker): v128 {
  return v128.or(
    i32x4.shr_u(i64x2.splat(worker.left.chromaCounts), 16),
    i32x4.shl(i64x2.splat(worker.record.chromaCounts), 16),
  );
}


@inline
export function chromaCountsAbove(worker: Worker): v128 {
  return i64x2.splat((worker.above.chromaCounts >> 32) | (worker.record.chromaCounts << 32));
}

export const PREDICTED_MODE: i8 = 0b1_1;

/**
 * 8.3.1.1. Writes a byte for each block in coding order: `PREDICTED_MODE`, or 16 plus the mode's number among the
 * others. Those are also CAVLC's code words.
 */
export function listBlockModes(to: usize, record: Macroblock, left: Macroblock, above: Macroblock): void {
  const modes = record.blockModes;
  const lesser = i8x16.min_s(columnsLeft(left.blockModes, modes), rowsAbove(above.blockModes, modes));
  const predicted = v128.bitselect(i8x16.splat(<i8>BlockMode.Dc), lesser, i8x16.lt_s(lesser, i8x16.splat(0)));
  const remaining = v128.or(i8x16.add(modes, i8x16.gt_s(modes, predicted)), i8x16.splat(16));
  v128.store(to, swapBlockOrder(v128.bitselect(i8x16.splat(PREDICTED_MODE), remaining, i8x16.eq(modes, predicted))));
}

/** Writes a tile as the three planes of I_PCM, and returns their end. */
export function writePcmSamples(to: usize, tile: usize): usize {
  memory.copy(to, tile, TILE_CHROMA);
  splitChroma(to + TILE_CHROMA, to + TILE_CHROMA + 64, tile + TILE_CHROMA, 64);
  return to + TILE_BYTES;
}
