export const enum MacroblockType {
  // The first four equal mb_type in a P slice.
  Inter16x16,
  Inter16x8,
  Inter8x16,
  Inter8x8,
  Direct,
  Skip,
  /** A stand-in for what lies beyond the picture or the slice. */
  Outside,
  /** Intra_4x4 or Intra_8x8. */
  IntraBlocks,
  Intra16x16,
  Pcm,
}

/** Values of a reference index other than an index. */
export const UNUSED = -1;
export const OUTSIDE = -2;

/** Where `stillFrames` stops counting. */
export const STILL: u8 = 2;

const EACH_QUADRANT: u64 = 0x0001_0001_0001_0001;

/** A bit for the first quadrant of each partition. */
@inline
export function leadingQuadrantsOf(type: MacroblockType): i32 {
  return (0b1111_0011_0101_0001 >> (4 * type)) & 15;
}

/** A quadrant's two reference indices as a word. */
@inline
export function packReferences(first: i32, second: i32): i32 {
  return (first & 0xff) | ((second & 0xff) << 8);
}

/**
 * What neighbours and later stages need to know of a macroblock: two cache lines.
 *
 * A picture's records have a border of dummies above, below and between the rows, so every neighbour exists and
 * lies at a fixed offset. Per-block bytes are in raster order.
 */
@unmanaged
export class Macroblock {
  /** For each list, a packed motion vector for each 8×8 quadrant; zero where the list is not used. */
  vectors0: v128;
  vectors1: v128;
  /** The same for the differences that are sent. */
  differences0: v128;
  differences1: v128;
  /** A word from `packReferences` for each quadrant. */
  references: u64;
  type: u8;
  /** In an 8×8 macroblock of a B slice, a bit for each quadrant that is direct. */
  directQuadrants: u8;
  qp: u8;
  /** QP as a decoder sees it: a macroblock with no residual inherits the one before. Set by the filter stage. */
  inheritedQp: u8;
  /** coded_block_pattern; for I_PCM and outside, what CABAC's contexts take it to be. */
  pattern: u8;
  /** Intra16x16PredMode, with intra_chroma_pred_mode in the two bits above; zero in other types. */
  intraModes: u8;
  /** A skipped macroblock's squared luma error that was found not worth coding, in quarters of a squared step. */
  toleratedError: u8;
  /** For how many frames, up to two, its samples have been those of the frame before. Set by the filter stage. */
  stillFrames: u8;
  /** TotalCoeff of the luma blocks, or 1 in a coded 8×8 block; 0x80 outside. */
  lumaCounts: v128;
  /** The intra mode of each 4×4 block; DC in other types, negative outside. */
  blockModes: v128;
  /** TotalCoeff of the chroma AC blocks, Cb and Cr interleaved. */
  chromaCounts: u64;
  uses8x8: bool;
  /** A bit each for whether the DC blocks of luma, Cb and Cr have levels. */
  codedDc: u8;
  startsSlice: bool;
  /** While motion is searched, the cost of this way to partition. */
  cost: i32;

  /** The record `count` places on. */
  @inline
  at(count: i32): Macroblock {
    return changetype<Macroblock>(changetype<usize>(this) + count * MACROBLOCK_BYTES);
  }


  @inline
  vector(list: i32, quadrant: i32): i32 {
    return load<i32>(changetype<usize>(this) + 16 * list + 4 * quadrant, offsetof<Macroblock>('vectors0'));
  }


  @inline
  difference(list: i32, quadrant: i32): i32 {
    return load<i32>(changetype<usize>(this) + 16 * list + 4 * quadrant, offsetof<Macroblock>('differences0'));
  }


  @inline
  reference(list: i32, quadrant: i32): i32 {
    return load<i8>(changetype<usize>(this) + 2 * quadrant + list, offsetof<Macroblock>('references'));
  }

  /** Each quadrant's word of references, in a 32-bit lane. */
  @inline
  get referenceLanes(): v128 {
    return v128.load16x4_u(changetype<usize>(this), offsetof<Macroblock>('references'));
  }


  @inline
  setQuadrant(list: i32, quadrant: i32, reference: i32, vector: i32, difference: i32): void {
    const lane = changetype<usize>(this) + 16 * list + 4 * quadrant;
    store<i32>(lane, vector, offsetof<Macroblock>('vectors0'));
    store<i32>(lane, difference, offsetof<Macroblock>('differences0'));
    store<i8>(changetype<usize>(this) + 2 * quadrant + list, reference, offsetof<Macroblock>('references'));
  }

  /** Sets the type, the same `references` in every quadrant, and no motion. */
  @inline
  begin(type: MacroblockType, references: i32): void {
    this.vectors0 = this.vectors1 = this.differences0 = this.differences1 = i32x4.splat(0);
    this.references = EACH_QUADRANT * <u64>references;
    this.type = <u8>type;
    this.directQuadrants = this.intraModes = this.toleratedError = 0;
  }


  @inline
  beginIntra(type: MacroblockType): void {
    this.begin(type, packReferences(UNUSED, UNUSED));
  }

  /** Takes all that `begin` sets from `other`. */
  @inline
  copyMotion(other: Macroblock): void {
    this.vectors0 = other.vectors0;
    this.vectors1 = other.vectors1;
    this.differences0 = other.differences0;
    this.differences1 = other.differences1;
    this.references = other.references;
    this.type = other.type;
    this.directQuadrants = other.directQuadrants;
    this.intraModes = this.toleratedError = 0;
  }


  @inline
  get isIntra(): bool {
    return this.type >= <u8>MacroblockType.IntraBlocks;
  }


  @inline
  get isInside(): bool {
    return this.type != MacroblockType.Outside;
  }

  /** For the inter types that send vectors, a bit for the first quadrant of each partition that does. */
  @inline
  get leadingQuadrants(): i32 {
    return leadingQuadrantsOf(this.type) & ~(<i32>this.directQuadrants);
  }

  /** Whether the macroblock carries mb_qp_delta. */
  @inline
  get sendsQp(): bool {
    return this.type == MacroblockType.Intra16x16 || (this.pattern != 0 && this.type != MacroblockType.Pcm);
  }

  markOutside(): void {
    this.begin(MacroblockType.Outside, packReferences(OUTSIDE, OUTSIDE));
    this.pattern = 15;
    this.stillFrames = STILL;
    this.lumaCounts = this.blockModes = i8x16.splat(-128);
    this.chromaCounts = 0x8080808080808080;
  }
}

export const MACROBLOCK_BYTES = 128;
