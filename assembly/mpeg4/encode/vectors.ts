// Motion vectors, in half samples. One is packed into 32 bits, x below y; a macroblock's four make one v128.
import { medianVector } from '../../common/motion-vector';


@inline
function median(first: i32, second: i32, third: i32): i32 {
  return i32x4.extract_lane(medianVector(i32x4.splat(first), i32x4.splat(second), i32x4.splat(third)), 0);
}

const CELL_BYTES: usize = 16;

/** A field has a cell for each macroblock, and cells that stay zero all round. */
export function fieldBytes(columns: i32, rows: i32): usize {
  return CELL_BYTES * (columns + 2) * (rows + 2);
}

/** Walks along a row of a field of vectors. Skipped and intra macroblocks hold zeros. */
@unmanaged
export class VectorCursor {
  private cell: usize;
  private stride: usize;
  private isTopRow: bool;


  @inline
  beginRow(field: usize, columns: i32, row: i32): void {
    this.stride = CELL_BYTES * (columns + 2);
    this.cell = field + (row + 1) * this.stride + CELL_BYTES;
    this.isTopRow = row == 0;
  }


  @inline
  setAll(vectors: v128): void {
    v128.store(this.cell, vectors);
  }


  @inline
  set(block: i32, vector: i32): void {
    store<i32>(this.cell + 4 * block, vector);
  }


  @inline
  get all(): v128 {
    return v128.load(this.cell);
  }


  @inline
  advance(): void {
    this.cell += CELL_BYTES;
  }

  /** A vector of a nearby macroblock. Those not yet reached still hold the last frame's. */
  @inline
  at(across: i32, down: i32, block: i32): i32 {
    return load<i32>(this.cell + across * CELL_BYTES + down * this.stride + 4 * block);
  }

  /** The predictor of a block's vector (7.6.5); the blocks before it must be set. */
  @inline
  predict(block: i32): i32 {
    const left = block & 1 ? this.at(0, 0, block - 1) : this.at(-1, 0, block + 1);
    if (block >= 2) return median(left, this.at(0, 0, 0), this.at(0, 0, 1));
    return this.isTopRow ? left : median(left, this.at(0, -1, block + 2), this.at(1, -1, 2));
  }
}
