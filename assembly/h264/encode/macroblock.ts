export const enum MacroblockType {
  // The first four equal mb_type in a P slice.
  P16x16,
  P16x8,
  P8x16,
  P8x8,
  Skip,
  Intra4x4,
  Intra16x16,
  Pcm,
}

/** Values of `reference` other than an index. */
export const NOT_INTER: i8 = -1;
export const OUTSIDE: i8 = -2;

/** Where `stillFrames` stops counting. */
export const STILL: u8 = 2;

/**
 * What neighbours and later stages need to know of a macroblock: one cache line.
 *
 * A picture's records have a border of dummies above, below and between the rows, so every neighbour exists and
 * lies at a fixed offset. Per-block bytes are in raster order.
 */
@unmanaged
export class Macroblock {
  /** A packed motion vector for each 8×8 quadrant; zero unless inter. */
  vectors: v128;
  /** TotalCoeff of the luma blocks; 0x80 outside the picture. */
  lumaCounts: v128;
  /** Intra4x4PredMode; DC in other types, negative outside the picture. */
  blockModes: v128;
  /** TotalCoeff of the chroma AC blocks, Cb and Cr interleaved. */
  chromaCounts: u64;
  type: u8;
  reference: i8;
  qp: u8;
  /** QP as a decoder sees it: a macroblock with no residual inherits the one before. Set by the filter stage. */
  inheritedQp: u8;
  /** coded_block_pattern. */
  pattern: u8;
  /** Intra16x16PredMode, with intra_chroma_pred_mode in the two bits above. */
  intraModes: u8;
  /** A skipped macroblock's squared luma error that was found not worth coding, in quarters of a squared step. */
  toleratedError: u8;
  /** For how many frames, up to two, its samples have been those of the frame before. Set by the filter stage. */
  stillFrames: u8;

  /** The record `count` places on. */
  @inline
  at(count: i32): Macroblock {
    return changetype<Macroblock>(changetype<usize>(this) + count * MACROBLOCK_BYTES);
  }


  @inline
  vector(quadrant: i32): i32 {
    return load<i32>(changetype<usize>(this) + 4 * quadrant, offsetof<Macroblock>('vectors'));
  }


  @inline
  get isIntra(): bool {
    return this.reference == NOT_INTER;
  }


  @inline
  get isInside(): bool {
    return this.reference != OUTSIDE;
  }

  /** For the inter types that send vectors, a bit for the first quadrant of each partition. */
  @inline
  get leadingQuadrants(): i32 {
    return (0b1111_0011_0101_0001 >> (4 * <i32>this.type)) & 15;
  }

  /** Whether the macroblock carries mb_qp_delta. */
  @inline
  get sendsQp(): bool {
    return this.pattern != 0 || this.type == MacroblockType.Intra16x16;
  }

  markOutside(): void {
    this.reference = OUTSIDE;
    this.stillFrames = STILL;
    this.lumaCounts = this.blockModes = i8x16.splat(-128);
    this.chromaCounts = 0x8080808080808080;
  }
}

export const MACROBLOCK_BYTES = 64;
