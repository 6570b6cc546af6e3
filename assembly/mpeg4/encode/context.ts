// What the two stages share. Each also has a struct of its own, which the other never touches.
//
//   Encoder │ other structs │ strips │ picture 0 │ picture 1 │ motion's buffers │ coder's buffers │ ring of jobs
import { alignUp, lineAfter } from '../../common/arena';
import { packVector } from '../../common/motion-vector';
import { BORDER } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { Preset } from './preset';
import { Proposal, PROPOSAL_BYTES } from './strip';

/** Luma rows above and below a picture; chroma has half as many. */
export const BORDER_ROWS = 32;
/** A macroblock this far outside the picture is all border, so no vector needs to go further. */
const FURTHEST_OUTSIDE = 16;
/** 384 escaped levels of 30 bits, and the rest of the macroblock, or in the objects layout also two cuts. */
export const MOST_MACROBLOCK_BYTES: usize = 1504;
const USER_DATA_BYTES = 4096;
export const HEADER_BYTES: usize = 256;
const STRUCT_AREA_BYTES: usize = 8192;

/** In the objects layout, whose a macroblock is. */
export const enum Owner {
  Background,
  Target,
}

/** One frame on its way through the ring. */
@unmanaged
export class Job {
  tiles: usize;
  /** A signed byte for each macroblock: sixths of an octave from regions, and steps from `qpOffsets`. */
  regionMap: usize;
  offsetMap: usize;
  packet: usize;
  userData: usize;
  /** In the objects layout: a byte for each macroblock that names its owner, and the same frame as the target sees it. */
  shape: usize;
  target: Job;
  owner: Owner;

  // From the caller.
  forcesKey: bool;
  hasMaps: bool;
  userDataBytes: i32;
  /** Where the whole picture is said to come from, in half samples. */
  globalVector: i32;

  // From the motion stage.
  wantsKey: bool;
  isNewScene: bool;
  /** vop_fcode_forward − 1. */
  rangeShift: i32;
  rounding: i32;
  /** The luma of the picture to predict from, and of the one to reconstruct. */
  reference: usize;
  current: usize;

  // From the coding stage.
  isKey: bool;
  /** Whether the buffer had no room for the frame, so that the one before is shown again. */
  isRepeat: bool;
  packetBytes: usize;


  @inline
  isTransparent(macroblock: i32): bool {
    return this.shape != 0 && load<u8>(this.shape + macroblock) != this.owner;
  }
}


@unmanaged
export class Encoder {
  width: i32;
  height: i32;
  columns: i32;
  rows: i32;
  stride: usize;
  /** The bytes of a luma plane with its borders, and the way from a picture's luma to its interleaved chroma. */
  lumaBytes: usize;
  toChroma: usize;
  /** The luma of one picture, and that address plus the other's. */
  firstPicture: usize;
  pictureSum: usize;
  /** In the objects layout, the way from the background's pictures to the target's; otherwise zero. */
  toTarget: usize;

  preset: Preset;
  isExhaustive: bool;
  detectsSceneCuts: bool;
  keepsReconstruction: bool;
  gop: i32;
  /** In pixels. */
  searchRange: i32;
  /**
   * The quantiser for the motion stage's costs. The coder writes it as it begins a frame, and the motion stage reads
   * it as it begins the next, so it does not depend on timing.
   */
  expectedScale: f32;

  /** The address of a count over all frames, on a cache line of its own. It never affects the output. */
  rowsCoded: usize;

  private strips: usize;
  private stripCount: i32;
  private nextStruct: usize;
  private end: usize;

  layOut(width: i32, height: i32, overlaps: bool, hasObjects: bool): void {
    this.width = width;
    this.height = height;
    this.columns = (width + 15) >> 4;
    this.rows = (height + 15) >> 4;
    this.nextStruct = alignUp(changetype<usize>(this) + offsetof<Encoder>());
    this.end = this.nextStruct + STRUCT_AREA_BYTES;
    this.preset = this.make<Preset>();
    this.rowsCoded = this.take(4);
    this.stripCount = overlaps ? this.rows : 1;
    this.strips = this.take(this.stripCount * this.columns * PROPOSAL_BYTES);

    const stride = (this.stride = 16 * this.columns + 2 * BORDER);
    this.lumaBytes = stride * (16 * this.rows + 2 * BORDER_ROWS);
    this.toChroma = this.lumaBytes - (stride * BORDER_ROWS) / 2;
    const pictureBytes = this.lumaBytes + this.lumaBytes / 2;
    this.firstPicture = this.takePlane(pictureBytes);
    this.pictureSum = this.firstPicture + this.takePlane(pictureBytes);
    if (!hasObjects) return;
    this.toTarget = this.takePlane(pictureBytes) - this.firstPicture;
    this.take(pictureBytes);
  }

  /** Structs lie in the memory that exists from the start, so they can be filled in before it has grown. */
  make<Struct>(): Struct {
    const start = this.nextStruct;
    this.nextStruct = alignUp(start + offsetof<Struct>());
    return changetype<Struct>(start);
  }

  take(bytes: usize): usize {
    const start = this.end;
    this.end = lineAfter(start, bytes);
    return start;
  }

  /** Returns the address of the first sample inside the borders. */
  takePlane(bytes: usize): usize {
    return this.take(bytes) + BORDER_ROWS * this.stride + BORDER;
  }

  makeJob(): Job {
    const job = this.make<Job>();
    job.tiles = this.take(this.macroblocks * TILE_BYTES);
    job.regionMap = this.take(this.macroblocks);
    job.offsetMap = this.take(this.macroblocks);
    job.packet = this.take(this.macroblocks * MOST_MACROBLOCK_BYTES + HEADER_BYTES + USER_DATA_BYTES);
    job.userData = this.take(USER_DATA_BYTES);
    if (this.hasObjects) {
      job.shape = this.take(this.macroblocks);
      job.target = this.make<Job>();
    }
    return job;
  }


  @inline
  get hasObjects(): bool {
    return this.toTarget != 0;
  }


  @inline
  get macroblocks(): i32 {
    return this.columns * this.rows;
  }

  /** How many rows of macroblocks below its own a vector can reach. */
  @inline
  get rowsReached(): i32 {
    return (this.searchRange + 15) >> 4;
  }


  @inline
  firstTile(job: Job, row: i32): usize {
    return job.tiles + row * this.columns * TILE_BYTES;
  }


  @inline
  firstProposal(row: i32): Proposal {
    return changetype<Proposal>(this.strips + (row % this.stripCount) * this.columns * PROPOSAL_BYTES);
  }

  /** The least vector that a macroblock may have, in every lane. */
  @inline
  leastVector(job: Job, column: i32, row: i32): v128 {
    const reach = min(2 * this.searchRange, 32 << job.rangeShift);
    const edge = packVector(-2 * (16 * column + FURTHEST_OUTSIDE), -2 * (16 * row + FURTHEST_OUTSIDE));
    return i16x8.max_s(i32x4.splat(edge), i16x8.splat(<i16>-reach));
  }


  @inline
  greatestVector(job: Job, column: i32, row: i32): v128 {
    const reach = min(2 * this.searchRange, (32 << job.rangeShift) - 1);
    const edge = packVector(32 * (this.columns - column), 32 * (this.rows - row));
    return i16x8.min_s(i32x4.splat(edge), i16x8.splat(<i16>reach));
  }
}
