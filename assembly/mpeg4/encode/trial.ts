import { TILE_BYTES } from '../../common/tile';
import { MacroblockType } from '../vlc-tables';
import { Levels, LEVELS_BYTES } from './levels';

const FIELD_BYTES: usize = 64;
const VECTOR_CODE_BYTES: usize = 32;
export const TRIAL_BYTES: usize = FIELD_BYTES + TILE_BYTES + VECTOR_CODE_BYTES + 6 * LEVELS_BYTES;

/** One way to code a macroblock. It is followed by a tile, the codes of its vectors and the levels of its six blocks. */
@unmanaged
export class Trial {
  vectors: v128;
  /** Never one of the types with dquant: `quantiser` says whether it is needed. */
  type: MacroblockType;
  quantiser: i32;
  /** The blocks with levels; block 0 is bit 5. */
  pattern: i32;
  /** Squared error in sixteenths, plus the price of the bits. */
  cost: i32;
  /** The tile that the residual is added to. */
  prediction: usize;
  predictionError: i32;


  @inline
  get tile(): usize {
    return changetype<usize>(this) + FIELD_BYTES;
  }


  @inline
  get vectorCodes(): usize {
    return this.tile + TILE_BYTES;
  }


  @inline
  levels(block: i32): Levels {
    return changetype<Levels>(this.vectorCodes + VECTOR_CODE_BYTES).ofBlock(block);
  }
}

/** The first block of a pattern that is not empty. */
@inline
export function firstBlock(pattern: i32): i32 {
  return clz(pattern) - 26;
}


@inline
export function blockBit(block: i32): i32 {
  return 32 >> block;
}
