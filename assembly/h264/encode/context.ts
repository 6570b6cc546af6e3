// One encoder's state, and the layout of its arena.
import { alignUp } from '../../common/arena';
import { BitWriter } from '../../common/bit-writer';
import { Lookahead } from '../../common/lookahead';
import { BORDER } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { BORDER_ROWS } from '../picture-border';
import { Macroblock, MACROBLOCK_BYTES } from './macroblock';
import { Preset } from './preset';
import { RateControl } from './rate-control';
import { Residual, RESIDUAL_BYTES } from './residual';

/** A block may lie up to one macroblock outside the picture, and half samples are made that far. */
export const REACH = 16;
/** How many rows the entropy stage may fall behind the analysis stage; a power of two. */
const ROWS_IN_FLIGHT = 2;
/** A.3.1 allows a macroblock 3200 bits; a skip run adds a few. */
const MAX_MACROBLOCK_BYTES = 408;
const HEADER_BYTES = 256;

/** A reconstructed picture. `luma` is followed by its three half-sample planes, `planeBytes` apart. */
@unmanaged
export class Picture {
  luma: usize;
  /** Cb and Cr interleaved, with luma's stride. */
  chroma: usize;
  /** The record of the top left macroblock. */
  macroblocks: Macroblock;
}


@unmanaged
export class Encoder {
  /** In macroblocks. */
  columns: i32;
  rows: i32;
  preset: Preset;
  gop: i32;
  detectsSceneCuts: bool;
  /** The level's limit on vertical motion, in samples. */
  verticalRange: i32;

  isKey: bool;
  isNewScene: bool;
  /** Every macroblock of this frame is skipped, because even the coarsest quantiser would overrun the bitrate. */
  isRepeat: bool;
  /** The frame has been coded once already, into the same picture. */
  isRetry: bool;
  hasQpOffsets: bool;
  qp: i32;
  framesSinceKey: i32;
  keyFrames: i32;

  stride: usize;
  planeBytes: usize;
  current: Picture;
  reference: Picture;
  /** The source picture. */
  tiles: usize;
  /** A signed byte for each macroblock. */
  qpOffsets: usize;
  lookahead: Lookahead;
  rateControl: RateControl;

  /** The entropy stage's state. */
  writer: BitWriter;
  skipRun: i32;
  lastQp: i32;
  /** The slice before and after emulation prevention. */
  payload: usize;
  packet: usize;
  /** Where in `packet` the parameter sets end and a slice begins. */
  slice: usize;

  private residuals: usize;
  private lastLines: usize;
  private next: usize;

  /** From a macroblock's record to the one below. */
  @inline
  get recordStride(): i32 {
    return this.columns + 1;
  }


  @inline
  firstRecord(row: i32): Macroblock {
    return this.current.macroblocks.at(row * this.recordStride);
  }

  /** The record at the same place in the reference picture. */
  @inline
  earlier(record: Macroblock): Macroblock {
    const offset = changetype<usize>(record) - changetype<usize>(this.current.macroblocks);
    return changetype<Macroblock>(changetype<usize>(this.reference.macroblocks) + offset);
  }


  @inline
  firstTile(row: i32): usize {
    return this.tiles + row * this.columns * TILE_BYTES;
  }


  @inline
  residual(column: i32, row: i32): Residual {
    return changetype<Residual>(
      this.residuals + ((row & (ROWS_IN_FLIGHT - 1)) * this.columns + column) * RESIDUAL_BYTES,
    );
  }

  /** A row's last line of luma before deblocking, for intra prediction below it. Chroma's follows a stride on. */
  @inline
  lastLine(row: i32): usize {
    return this.lastLines + (row & (ROWS_IN_FLIGHT - 1)) * 2 * this.stride + BORDER;
  }

  /** Hands out the next `bytes` of the arena. `take(0)` is where it ends so far. */
  take(bytes: usize): usize {
    const address = this.next;
    this.next = alignUp(address + bytes);
    return address;
  }

  /** Places every buffer. The small structures come first, inside the memory that a module starts with. */
  layOut(columns: i32, rows: i32): void {
    const count = columns * rows;
    this.columns = columns;
    this.rows = rows;
    // An odd number of cache lines spreads a column of samples over all the cache's sets.
    this.stride = alignUp(16 * columns + 2 * BORDER) | 64;
    this.planeBytes = (this.stride * (16 * rows + 2 * BORDER_ROWS)) | 64;
    this.next = alignUp(changetype<usize>(this) + offsetof<Encoder>());
    this.current = changetype<Picture>(this.take(offsetof<Picture>()));
    this.reference = changetype<Picture>(this.take(offsetof<Picture>()));
    this.preset = changetype<Preset>(this.take(offsetof<Preset>()));
    this.lookahead = changetype<Lookahead>(this.take(offsetof<Lookahead>()));
    this.rateControl = changetype<RateControl>(this.take(offsetof<RateControl>()));
    this.writer = changetype<BitWriter>(this.take(offsetof<BitWriter>()));

    this.layOutPicture(this.current);
    this.layOutPicture(this.reference);
    this.next = this.lookahead.layOut(this.next, columns, rows);
    this.tiles = this.take(count * TILE_BYTES);
    this.qpOffsets = this.take(count);
    this.residuals = this.take(ROWS_IN_FLIGHT * columns * RESIDUAL_BYTES);
    this.lastLines = this.take(ROWS_IN_FLIGHT * 2 * this.stride);
    const payloadBytes = count * MAX_MACROBLOCK_BYTES + HEADER_BYTES;
    this.payload = this.take(payloadBytes);
    this.packet = this.take(payloadBytes + payloadBytes / 2 + HEADER_BYTES);
  }

  private layOutPicture(picture: Picture): void {
    picture.luma = this.take(4 * this.planeBytes) + BORDER_ROWS * this.stride + BORDER;
    picture.chroma = this.take(this.planeBytes / 2) + (BORDER_ROWS / 2) * this.stride + BORDER;
    const records = this.take(((this.rows + 2) * this.recordStride + 1) * MACROBLOCK_BYTES);
    picture.macroblocks = changetype<Macroblock>(records).at(this.recordStride + 1);
  }

  /** Fills in the dummy records around a picture's macroblocks. */
  markBorder(picture: Picture): void {
    for (let column = -1; column <= this.columns; column++)
      picture.macroblocks.at(column - this.recordStride).markOutside();
    for (let row = 0; row < this.rows; row++)
      picture.macroblocks.at(row * this.recordStride + this.columns).markOutside();
  }
}
