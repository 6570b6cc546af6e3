// One encoder's state, and the layout of its arena.
import { alignUp, lineAfter } from '../../common/arena';
import { Lookahead } from '../../common/lookahead';
import { BORDER } from '../../common/plane';
import { TILE_BYTES } from '../../common/tile';
import { BORDER_ROWS } from '../picture-border';
import { Sequence } from './entropy/parameter-sets';
import { PRICE_KINDS, Prices, PRICES_BYTES } from './entropy/prices';
import { Slice, SLICE_BYTES } from './entropy/slice';
import { Job, MAX_REFERENCES, Picture, SliceType, Source, USER_DATA_BYTES } from './frames';
import { Macroblock, MACROBLOCK_BYTES } from './macroblock';
import { Reference } from './motion/reference';
import { Preset } from './preset';
import { Bucket } from './rate/bucket';
import { Preview, PreviewBlock } from './rate/preview';
import { Propagation } from './rate/propagation';
import { RateControl } from './rate/rate-control';
import { RowWeights } from './rate/row-weights';

/** A block may lie up to one macroblock outside the picture, and half samples are made that far. */
export const REACH = 16;
/** A.3.1 allows a macroblock 3200 bits. CABAC's size is only estimated, and each may start a slice. */
const MAX_MACROBLOCK_BYTES = 512;
const HEADER_BYTES = 512;

/** The values of profile_idc. */
export const enum Profile {
  Baseline = 66,
  Main = 77,
  High = 100,
}


@unmanaged
export class Encoder {
  /** In macroblocks. */
  columns: i32;
  rows: i32;
  preset: Preset;
  sequence: Sequence;
  usesCabac: bool;
  allows8x8: bool;
  exportsPictures: bool;

  stride: usize;
  planeBytes: usize;
  /** A record for neighbours in an earlier slice. */
  outside: Macroblock;

  /** The look-ahead, which belongs to the caller's thread. */
  lookahead: Lookahead;
  preview: Preview;
  propagation: Propagation;

  /** The frame being coded. */
  job: Job;
  sliceType: SliceType;
  current: Picture;
  /** The picture whose motion hints at this one's: the first reference of a P frame, and the later one of a B frame. */
  colocated: Picture;
  references: Reference;
  referenceCount: i32;
  /** What macroblocks add their offsets to, which may lie outside the legal range, and the slices' own. */
  qp: i32;
  sliceQp: i32;
  /** `qp` without the job's offset. */
  baseQp: i32;
  /** Every macroblock is as short as it can be. */
  isBare: bool;
  /** The frame has been coded once already, into the same picture. */
  isRetry: bool;
  isPredictedFrom: bool;
  prices: Prices;

  rateControl: RateControl;
  rowWeights: RowWeights;
  slice: Slice;
  /** A slice before emulation prevention. */
  payload: usize;

  private allPrices: usize;
  private lastLines: usize;
  private next: usize;


  @inline
  get count(): i32 {
    return this.columns * this.rows;
  }

  /** Whether anything will look at the current picture's samples. */
  @inline
  get isRead(): bool {
    return this.isPredictedFrom || this.exportsPictures;
  }

  /** From a macroblock's record to the one below. */
  @inline
  get recordStride(): i32 {
    return this.columns + 1;
  }


  @inline
  firstRecord(row: i32): Macroblock {
    return this.current.macroblocks.at(row * this.recordStride);
  }

  /** The record at the same place in the colocated picture. */
  @inline
  colocatedRecord(column: i32, row: i32): Macroblock {
    return this.colocated.macroblocks.at(row * this.recordStride + column);
  }

  /** A row's last line of luma before deblocking, for intra prediction below it. Chroma's follows a stride on. */
  @inline
  lastLine(row: i32): usize {
    return this.lastLines + (row + 1) * 2 * this.stride + BORDER;
  }


  @inline
  pricesFor(kind: i32): Prices {
    return changetype<Prices>(this.allPrices + kind * PRICES_BYTES);
  }

  /** Hands out the next `bytes` of the arena. `take(0)` is where it ends so far. */
  take(bytes: usize): usize {
    const address = this.next;
    this.next = lineAfter(address, bytes);
    return address;
  }

  /** Places the structures. They fit the memory that a module starts with. */
  layOutStructures(columns: i32, rows: i32): void {
    this.columns = columns;
    this.rows = rows;
    // An odd number of cache lines spreads a column of samples over all the cache's sets.
    this.stride = alignUp(16 * columns + 2 * BORDER) | 64;
    this.planeBytes = (this.stride * (16 * rows + 2 * BORDER_ROWS)) | 64;
    this.next = alignUp(changetype<usize>(this) + offsetof<Encoder>());
    this.preset = changetype<Preset>(this.take(offsetof<Preset>()));
    this.sequence = changetype<Sequence>(this.take(offsetof<Sequence>()));
    this.outside = changetype<Macroblock>(this.take(MACROBLOCK_BYTES));
    this.lookahead = changetype<Lookahead>(this.take(offsetof<Lookahead>()));
    this.preview = changetype<Preview>(this.take(offsetof<Preview>()));
    this.propagation = changetype<Propagation>(this.take(offsetof<Propagation>()));
    this.references = changetype<Reference>(this.take(MAX_REFERENCES * offsetof<Reference>()));
    this.rateControl = changetype<RateControl>(this.take(offsetof<RateControl>()));
    this.rateControl.bucket = changetype<Bucket>(this.take(offsetof<Bucket>()));
    this.rowWeights = changetype<RowWeights>(this.take(offsetof<RowWeights>()));
    this.rowWeights.weights = this.take(8 * rows);
    this.slice = changetype<Slice>(this.take(2 * SLICE_BYTES));
    this.allPrices = this.take(PRICE_KINDS * PRICES_BYTES);
  }

  /** Places the buffers that every frame shares. Nothing is written to them. */
  layOutBuffers(): void {
    this.next = this.lookahead.layOut(this.next, this.columns, this.rows);
    this.preview.layOut(this);
    this.propagation.layOut(this);
    this.lastLines = this.take((this.rows + 1) * 2 * this.stride);
    this.payload = this.take(this.payloadBytes);
  }

  private get payloadBytes(): usize {
    return this.count * MAX_MACROBLOCK_BYTES + HEADER_BYTES + USER_DATA_BYTES;
  }

  // Each of the three below needs memory for its structure, and places its buffers after it.

  /** `leadBytes` are left free before the tiles. */
  createSource(leadBytes: usize): Source {
    const source = changetype<Source>(this.take(offsetof<Source>()));
    source.tiles = this.take(leadBytes + this.count * TILE_BYTES) + leadBytes;
    source.qpOffsets = this.take(this.count);
    source.adaptiveOffsets = this.take(this.count);
    source.userData = this.take(USER_DATA_BYTES);
    source.blocks = this.take(this.count * offsetof<PreviewBlock>());
    source.drift = this.take(4 * this.count);
    return source;
  }

  createPicture(): Picture {
    const picture = changetype<Picture>(this.take(offsetof<Picture>()));
    picture.luma = this.take(4 * this.planeBytes) + BORDER_ROWS * this.stride + BORDER;
    picture.chroma = this.take(this.planeBytes / 2) + (BORDER_ROWS / 2) * this.stride + BORDER;
    picture.drift = this.take(4 * this.count);
    const records = this.take(((this.rows + 2) * this.recordStride + 1) * MACROBLOCK_BYTES);
    picture.macroblocks = changetype<Macroblock>(records).at(this.recordStride + 1);
    return picture;
  }

  createJob(): Job {
    const job = changetype<Job>(this.take(offsetof<Job>()));
    job.packet = this.take(this.payloadBytes + this.payloadBytes / 2);
    return job;
  }

  /** Fills in the dummy records around a picture's macroblocks, unless that is done. */
  markBorder(picture: Picture): void {
    if (!picture.macroblocks.at(-1).isInside) return;
    for (let column = -1; column <= this.columns; column++)
      picture.macroblocks.at(column - this.recordStride).markOutside();
    for (let row = 0; row < this.rows; row++)
      picture.macroblocks.at(row * this.recordStride + this.columns).markOutside();
  }
}
