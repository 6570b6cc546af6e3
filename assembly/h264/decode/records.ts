// What is kept of each macroblock: its motion, with the picture; the rest, until the next picture.
// Per-block values are in raster order.

/** Bits of `Info.flags`. */
export const INTRA = 1;
/** I_NxN, with either transform size. */
export const BLOCK_MODES = 2;
export const TRANSFORM_8X8 = 4;
export const SKIPPED = 8;
/** B_Skip or B_Direct_16x16. */
export const DIRECT = 16;
/** `Info.differences` is filled in. Otherwise all are zero. */
export const HAS_DIFFERENCES = 32;

/** A count of levels outside the slice. */
export const NO_COUNT: u8 = 0x80;


@unmanaged
export class Info {
  /** The number of levels in each luma block. */
  lumaCounts: v128;
  /** Intra4x4PredMode or Intra8x8PredMode, if `flags` has BLOCK_MODES. */
  blockModes: v128;
  /** Cb and Cr interleaved. */
  chromaCounts: u64;
  /** One byte each for luma, Cb and Cr. */
  dcCounts: u32;
  /** Counts up through the stream, so a stale record never matches. */
  slice: u32;
  /** A bit for each luma block whose transform block has levels. */
  codedBlocks: u16;
  flags: u8;
  /** coded_block_pattern. */
  pattern: u8;
  /** The QPs of luma, Cb and Cr, as the deblocking filter sees them. */
  qp: u8;
  cbQp: u8;
  crQp: u8;
  chromaMode: u8;
  /** disable_deblocking_filter_idc and the two offsets. */
  filterMode: u8;
  alphaOffset: i8;
  betaOffset: i8;
  /** A bit for each quadrant that is predicted in direct mode. */
  directQuadrants: u8;


  @inline
  at(count: i32): Info {
    return changetype<Info>(changetype<usize>(this) + count * INFO_BYTES);
  }


  @inline
  has(flags: i32): bool {
    return (this.flags & flags) != 0;
  }


  @inline
  markCoded(blocks: i32): void {
    this.codedBlocks |= <u16>blocks;
  }


  @inline
  lumaCount(position: i32): usize {
    return changetype<usize>(this) + offsetof<Info>('lumaCounts') + position;
  }


  @inline
  chromaCount(position: i32): usize {
    return changetype<usize>(this) + offsetof<Info>('chromaCounts') + position;
  }


  @inline
  dcCount(plane: i32): usize {
    return changetype<usize>(this) + offsetof<Info>('dcCounts') + plane;
  }


  @inline
  blockMode(position: i32): usize {
    return changetype<usize>(this) + offsetof<Info>('blockModes') + position;
  }

  /** In the second cache line: the magnitudes of a block's vector difference, a byte each, for CABAC's contexts. */
  @inline
  differences(list: i32, position: i32): usize {
    return changetype<usize>(this) + 64 + 32 * list + 2 * position;
  }

  /** Makes this the stand-in for a neighbour that is not available. Its flags add nothing to any CABAC context. */
  markOutside(): void {
    this.lumaCounts = i8x16.splat(<i8>NO_COUNT);
    this.chromaCounts = 0x8080808080808080;
    this.dcCounts = 0x80808080;
    this.flags = <u8>(SKIPPED | DIRECT);
    this.pattern = 15;
  }
}

export const INFO_BYTES = 128;

/** Values of a reference index other than an index. */
export const UNUSED = -1;
export const OUTSIDE = -2;

/** Bits of `Motion.splits`: where inside the macroblock the motion may change. */
export const SPLIT_ROWS = 1;
export const SPLIT_COLUMNS = 2;
export const SPLIT_BOTH = 3;
/** Shifted left by a quadrant's number: it is split further. */
export const SPLIT_QUADRANT = 16;

/** The quadrant that holds a block. */
@inline
export function quadrantOf(position: i32): i32 {
  return ((position >> 2) & 2) | ((position >> 1) & 1);
}

/** A quadrant's first block. */
@inline
export function firstBlockOf(quadrant: i32): i32 {
  return 4 * (quadrant & 2) + 2 * (quadrant & 1);
}

/** The fields follow 16 packed vectors for each list, which are zero where the list is unused. */
@unmanaged
export class Motion {

  @inline
  at(count: i32): Motion {
    return changetype<Motion>(changetype<usize>(this) + count * MOTION_BYTES);
  }


  @inline
  vectors(list: i32): usize {
    return changetype<usize>(this) + 64 * list;
  }


  @inline
  vector(list: i32, position: i32): i32 {
    return load<i32>(this.vectors(list) + 4 * position);
  }

  /** For each quadrant, a word for each list: the slot of the reference picture, or −1. */
  @inline
  get pictures(): usize {
    return changetype<usize>(this) + 128;
  }

  /** A signed byte for each quadrant: the reference index. */
  @inline
  references(list: i32): usize {
    return changetype<usize>(this) + 144 + 4 * list;
  }


  @inline
  reference(list: i32, quadrant: i32): i32 {
    return load<i8>(this.references(list) + quadrant);
  }


  @inline
  get splits(): i32 {
    return load<u8>(changetype<usize>(this), 152);
  }


  @inline
  set splits(splits: i32) {
    store<u8>(changetype<usize>(this), splits, 152);
  }

  /** Gives a whole list one reference index and one vector. */
  @inline
  fill(list: i32, reference: i32, vector: i32): void {
    const row = i32x4.splat(vector);
    const vectors = this.vectors(list);
    v128.store(vectors, row);
    v128.store(vectors, row, 16);
    v128.store(vectors, row, 32);
    v128.store(vectors, row, 48);
    store<u32>(this.references(list), (reference & 0xff) * 0x01010101);
  }

  /** No motion at all, as in an intra macroblock. */
  clear(reference: i32): void {
    this.fill(0, reference, 0);
    this.fill(1, reference, 0);
    v128.store(this.pictures, i32x4.splat(-1));
    this.splits = 0;
  }
}

export const MOTION_BYTES = 160;
