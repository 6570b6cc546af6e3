// The intermediate strip: what the motion stage hands to the coding stage for each macroblock of a row.
import { TILE_BYTES } from '../../common/tile';

export const enum Hint {
  /** Nothing has changed that is worth a bit. No other field is set. */
  Still = 1,
  /** The prediction uses `quarters`, not `whole`. */
  Split = 2,
  /** The other of the two is worth a trial. */
  TryBoth = 4,
  /** The tile holds the prediction, and the errors are its own. Otherwise they are those of the zero vector. */
  Predicted = 8,
}

const RECORD_BYTES: usize = 64;
export const PROPOSAL_BYTES: usize = RECORD_BYTES + TILE_BYTES;

/** Squared errors of the six blocks: four of luma, Cb and Cr. */
@unmanaged
export class BlockErrors {
  luma: v128;
  cb: i32;
  cr: i32;


  @inline
  of(block: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * block);
  }
}

/** A record, followed by the tile of the prediction. */
@unmanaged
export class Proposal {
  /** The best vector for each 8×8 block, and for all four together. */
  quarters: v128;
  private blockErrors0: v128;
  private blockErrors1: u64;
  whole: i32;
  /** The squared error if the macroblock is skipped. */
  stillError: i32;
  hints: i32;


  @inline
  get errors(): BlockErrors {
    return changetype<BlockErrors>(changetype<usize>(this) + offsetof<Proposal>('blockErrors0'));
  }


  @inline
  get prediction(): usize {
    return changetype<usize>(this) + RECORD_BYTES;
  }


  @inline
  get next(): Proposal {
    return changetype<Proposal>(changetype<usize>(this) + PROPOSAL_BYTES);
  }
}
