// One decoder's state, and the layout of its memory: the structure, its scratch space, the buffers that depend on
// the picture's size, and then one slot for each picture in use.
import { alignUp, fence, FENCE_BYTES, removeFences } from '../../common/arena';
import { BitReader } from '../../common/bit-reader';
import { BORDER } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { CONTEXTS } from '../cabac-tables';
import { DEBLOCK_SCRATCH_BYTES } from '../deblock';
import { EDGE_BYTES } from '../intra-predict';
import { BORDER_ROWS } from '../picture-border';
import { Cabac, CONTEXT_BYTES } from './cabac';
import { LUMA_SCRATCH_BYTES } from './interpolate-luma';
import { Info, INFO_BYTES, Motion, MOTION_BYTES, OUTSIDE } from './records';
import { SCALING_BYTES } from './scaling';
import { MAX_REFERENCES, Slice, SLICE_BYTES } from './slice';

export const MAX_SLOTS = 64;
/** Eight pairs of luma blocks or four 8×8 blocks, four pairs of chroma, luma DC as a first block, and chroma DC. */
export const COEFFICIENT_BYTES: usize = 14 * 64;
/** More than one macroblock can read, however damaged; the reader is checked after each. */
const PAYLOAD_SLACK: usize = 16384;
/** A.3.1 allows a macroblock 400 bytes. Some encoders go past that at the finest quantisers. */
const PAYLOAD_BYTES_PER_MACROBLOCK = 800;
/** Weighting loads 16 bytes of a row of 8, so the fence after a prediction stands a little way off. */
const TILE_FENCE_BYTES: usize = FENCE_BYTES + FENCE_BYTES / 16;

// Offsets of the scratch areas, which follow the fields.
const READER: usize = 192;
const CABAC = READER + 64;
const TILE = CABAC + 64 + ((CONTEXT_BYTES * CONTEXTS + 63) & ~63) + FENCE_BYTES;
const SECOND_TILE = TILE + TILE_BYTES + TILE_FENCE_BYTES;
const SMALL_TILE = SECOND_TILE + TILE_BYTES + TILE_FENCE_BYTES;
const COEFFICIENTS = SMALL_TILE + TILE_BYTES + FENCE_BYTES;
const EDGE = COEFFICIENTS + COEFFICIENT_BYTES + FENCE_BYTES;
const STRENGTHS = EDGE + EDGE_BYTES + FENCE_BYTES;
const DEBLOCK = STRENGTHS + 48 + FENCE_BYTES;
const SCRATCH = DEBLOCK + DEBLOCK_SCRATCH_BYTES + FENCE_BYTES;
const OUTSIDE_INFO = SCRATCH + LUMA_SCRATCH_BYTES + FENCE_BYTES;
const OUTSIDE_MOTION = OUTSIDE_INFO + INFO_BYTES + FENCE_BYTES;
const SLICE = OUTSIDE_MOTION + MOTION_BYTES + FENCE_BYTES;
const IMPLICIT_WEIGHTS = SLICE + SLICE_BYTES + FENCE_BYTES;
const TEMPORAL_SCALES = IMPLICIT_WEIGHTS + 2 * MAX_REFERENCES * MAX_REFERENCES + FENCE_BYTES;
const SLOT_INDICES = TEMPORAL_SCALES + 2 * MAX_REFERENCES + FENCE_BYTES;
const SCALING = SLOT_INDICES + MAX_SLOTS + FENCE_BYTES;
const END = SCALING + SCALING_BYTES;


@unmanaged
export class Decoder {
  /** In macroblocks. */
  columns: i32;
  rows: i32;
  hasChroma: bool;
  stride: usize;
  /** Where a slice's bytes are put, and the most that fit. */
  payload: usize;
  payloadBytes: usize;
  private infos: usize;
  private lastLines: usize;
  /** For each row, how many of its macroblocks are decoded. */
  rowCounts: usize;
  private slots: usize;
  private slotBytes: usize;
  /** From a picture's luma to its chroma and to its motion. */
  chromaDistance: usize;
  private motionDistance: usize;

  /** The luma of the picture being decoded. */
  picture: usize;
  isReference: bool;
  firstSliceNumber: u32;
  /** Rows above this one are deblocked, and may not be written again. */
  finishedRows: i32;

  sliceNumber: u32;
  qp: i32;
  /** The bytes of `Info` from `qp` to `betaOffset` for this QP and slice. */
  filterSettings: u64;
  /** CABAC: the last macroblock had a nonzero mb_qp_delta. */
  changedQp: bool;
  /** CABAC: the position of the stop bit. */
  dataEnd: u32;
  /** CAVLC: skipped macroblocks still to come, or −1 when the next mb_skip_run is due. */
  skipRun: i32;

  column: i32;
  row: i32;
  /** A neighbour outside the slice is `outsideInfo` and `outsideMotion`. */
  info: Info;
  left: Info;
  above: Info;
  motion: Motion;
  leftMotion: Motion;
  aboveMotion: Motion;
  /** A bit for each pair of blocks that has AC levels, as in `coefficients`; for 8×8 blocks, the first of two. */
  codedPairs: i32;


  @inline
  private area(offset: usize): usize {
    return changetype<usize>(this) + offset;
  }


  @inline get reader(): BitReader {
    return changetype<BitReader>(this.area(READER));
  }


  @inline get cabac(): Cabac {
    return changetype<Cabac>(this.area(CABAC));
  }


  @inline get slice(): Slice {
    return changetype<Slice>(this.area(SLICE));
  }

  /** The prediction, and then the reconstruction. */
  @inline get tile(): usize {
    return this.area(TILE);
  }

  /** The second of two predictions. */
  @inline get secondTile(): usize {
    return this.area(SECOND_TILE);
  }

  /** A 4×4 prediction, which is made 8 wide. */
  @inline get smallTile(): usize {
    return this.area(SMALL_TILE);
  }

  /** Zero between macroblocks. */
  @inline get coefficients(): usize {
    return this.area(COEFFICIENTS);
  }


  @inline get edge(): usize {
    return this.area(EDGE);
  }


  @inline get strengths(): usize {
    return this.area(STRENGTHS);
  }


  @inline get deblockScratch(): usize {
    return this.area(DEBLOCK);
  }

  /** For use within one step. */
  @inline get scratch(): usize {
    return this.area(SCRATCH);
  }


  @inline get outsideInfo(): Info {
    return changetype<Info>(this.area(OUTSIDE_INFO));
  }


  @inline get outsideMotion(): Motion {
    return changetype<Motion>(this.area(OUTSIDE_MOTION));
  }

  /** A word for each pair of reference indices. */
  @inline get implicitWeights(): usize {
    return this.area(IMPLICIT_WEIGHTS);
  }

  /** DistScaleFactor, a word for each index of list 0. */
  @inline get temporalScales(): usize {
    return this.area(TEMPORAL_SCALES);
  }

  /** For each slot, its lowest index in list 0. */
  @inline get slotIndices(): usize {
    return this.area(SLOT_INDICES);
  }


  @inline get scaling(): usize {
    return this.area(SCALING);
  }

  /** From a macroblock's record to the one below; a dummy lies between the rows. */
  @inline
  get recordStride(): i32 {
    return this.columns + 1;
  }


  @inline
  infoAt(column: i32, row: i32): Info {
    return changetype<Info>(this.infos).at(row * this.recordStride + column);
  }


  @inline
  motionAt(picture: usize, column: i32, row: i32): Motion {
    return changetype<Motion>(picture + this.motionDistance).at(row * this.columns + column);
  }

  /** The motion of the macroblock above right (`across` 1) or above left (−1). */
  @inline
  diagonalMotion(across: i32): Motion {
    const isAvailable = this.info.at(across - this.recordStride).slice == this.sliceNumber;
    return select(this.motion.at(across - this.columns), this.outsideMotion, isAvailable);
  }

  /** A row's last line of luma before deblocking, for intra prediction below it. Chroma's follows a stride on. */
  @inline
  lastLine(row: i32): usize {
    return this.lastLines + (row + 1) * 2 * this.stride + BORDER;
  }

  /** The first luma sample of a slot's picture. */
  @inline
  pictureIn(slot: i32): usize {
    if (!ASC_NO_ASSERT) assert(<u32>slot < <u32>MAX_SLOTS);
    return this.slotStart(slot) + BORDER_ROWS * this.stride + BORDER;
  }


  @inline
  slotStart(slot: i32): usize {
    return this.slots + slot * this.slotBytes;
  }

  /** Places the buffers for a size. Nothing is written to them yet, so the memory need not exist. */
  layOut(columns: i32, rows: i32, hasChroma: bool): void {
    this.columns = columns;
    this.rows = rows;
    this.hasChroma = hasChroma;
    // An odd number of cache lines spreads a column of samples over all the cache's sets.
    const stride = (this.stride = alignUp(16 * columns + 2 * BORDER) | 64);
    removeFences();
    this.payload = alignUp(fence(this.area(END))) + PAYLOAD_SLACK;
    // There is always room for a row of output, which borrows this space.
    this.payloadBytes = max(columns * rows * PAYLOAD_BYTES_PER_MACROBLOCK, 1 << 20);
    this.rowCounts = alignUp(fence(this.payload + this.payloadBytes + 16));
    this.lastLines = alignUp(fence(this.rowCounts + 4 * rows));
    this.infos = fence(this.lastLines + (rows + 1) * 2 * stride) + (this.recordStride + 1) * INFO_BYTES;
    this.slots = fence(this.infos + rows * this.recordStride * INFO_BYTES);

    const lumaBytes = stride * (16 * rows + 2 * BORDER_ROWS);
    const chromaStart = lumaBytes + FENCE_BYTES;
    const motionStart = chromaStart + lumaBytes / 2 + FENCE_BYTES;
    this.chromaDistance = chromaStart - (BORDER_ROWS / 2) * stride;
    this.motionDistance = motionStart - BORDER_ROWS * stride - BORDER;
    this.slotBytes = alignUp(motionStart + columns * rows * MOTION_BYTES) + FENCE_BYTES;
    if (!ASC_NO_ASSERT) this.placeFences(chromaStart, motionStart);
  }

  private placeFences(chromaStart: usize, motionStart: usize): void {
    // prettier-ignore
    const areas = memory.data<usize>([
      TILE, SECOND_TILE, SMALL_TILE, COEFFICIENTS, EDGE, STRENGTHS, DEBLOCK, SCRATCH, OUTSIDE_INFO, OUTSIDE_MOTION,
      SLICE, IMPLICIT_WEIGHTS, TEMPORAL_SCALES, SLOT_INDICES, SCALING, 0,
    ]);
    for (let at = areas; load<usize>(at); at += 4) fence(this.area(load<usize>(at)) - FENCE_BYTES);
    for (let slot = 0; slot < MAX_SLOTS; slot++) {
      fence(this.slotStart(slot) + chromaStart - FENCE_BYTES);
      fence(this.slotStart(slot) + motionStart - FENCE_BYTES);
      fence(this.slotStart(slot + 1) - FENCE_BYTES);
    }
  }

  /** Clears whatever an earlier size left where these buffers now lie. */
  clear(): void {
    memory.fill(this.rowCounts, 0, this.slots - this.rowCounts);
    this.outsideInfo.markOutside();
    this.outsideMotion.clear(OUTSIDE);
  }
}
