// What the analysis stage hands to the entropy stage for one macroblock.
//
//     0 ┌────────────────────────────┐
//       │ 8 pairs of luma levels     │  in coding order; an I_PCM macroblock keeps its tile here
//   512 ├────────────────────────────┤
//       │ 4 pairs of chroma AC       │
//   768 ├────────────────────────────┤
//       │ luma DC, as a first block  │
//   832 ├────────────────────────────┤
//       │ chroma DC, Cb Cr in turn   │
//   848 ├────────────────────────────┤
//       │ 14 pairs of 16-bit masks   │
//   912 └────────────────────────────┘
//
// Levels stay where the transform leaves them (see inverse-transform.ts). A block's mask has a bit for each nonzero
// level in zigzag order, and alone says what is coded: levels whose bit is clear may be stale. An 8×8 block
// takes the place of its four 4×4 blocks, for levels and for masks.
import { PAIR_BYTES } from '../../inverse-transform';

export const CHROMA_AC_PAIRS = 8;
export const LUMA_DC_PAIR = 12;
export const CHROMA_DC_PAIR = 13;
export const RESIDUAL_BYTES = 912;

const MASKS = 848;


@unmanaged
export class Residual {

  @inline
  levels(pair: i32): usize {
    return changetype<usize>(this) + pair * PAIR_BYTES;
  }


  @inline
  maskAddress(block: i32): usize {
    return changetype<usize>(this) + MASKS + 2 * block;
  }


  @inline
  mask(block: i32): u32 {
    return load<u16>(changetype<usize>(this) + 2 * block, MASKS);
  }

  /** The first block's mask, with the second's above it. */
  @inline
  pairMasks(pair: i32): u32 {
    return load<u32>(changetype<usize>(this) + 4 * pair, MASKS);
  }


  @inline
  setPairMasks(pair: i32, masks: u32): void {
    store<u32>(changetype<usize>(this) + 4 * pair, masks, MASKS);
  }


  @inline
  mask8x8(quadrant: i32): u64 {
    return load<u64>(changetype<usize>(this) + 8 * quadrant, MASKS);
  }


  @inline
  clearLumaMasks(): void {
    v128.store(changetype<usize>(this), i32x4.splat(0), MASKS);
    v128.store(changetype<usize>(this), i32x4.splat(0), MASKS + 16);
  }
}
