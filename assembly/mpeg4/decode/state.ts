// What the decoder knows. Each decoder has a module instance of its own, so fixed-size state has fixed addresses.
//
//   arena:  macroblocks │ intra predictors │ DC differences │ three pictures │ cropped picture │ input
//
// A picture is I420 in whole macroblocks with no borders and no gaps, so most frames leave by a plain copy.
// The macroblock array has one dummy row above and one dummy column, which belong to no video packet, and a spare at its end.
import { alignUp, arenaStart, fence, removeFences } from '../../common/arena';
import { BitReader, READER_SLACK } from '../../common/bit-reader';
import { BLOCK_BYTES } from '../idct';

/** vop_coding_type. */
export const enum VopType {
  I,
  P,
  B,
}

export const enum Kind {
  NotCoded,
  Inter,
  Inter4V,
  Intra,
}

/** A macroblock of the latest I- or P-VOP. B-VOPs only read these. */
@unmanaged
export class Macroblock {
  /** A vector for each luma block, with x in the low half. They are zero unless the kind has vectors. */
  vector0: u32;
  vector1: u32;
  vector2: u32;
  vector3: u32;
  /** The serial number of its video packet. Only macroblocks of the same packet predict each other. */
  packet: u32;
  kind: u8;
  quantiser: u8;
  /** Coded blocks: block 0 in bit 5. */
  pattern: u8;
  hasDquant: bool;
  predictsAc: bool;
  /** An intra macroblock's DC coefficients have codes of their own. */
  hasDcCodes: bool;
  /** Both reference pictures hold the same samples here, so copying one to the other can be left out. */
  isStill: bool;
}

export const MACROBLOCK_BYTES: usize = 32;
/** For each block: see intra.ts. */
export const PREDICTOR_BYTES: usize = 32;
/** The six DC differences of a macroblock, which wait for their texture in a partitioned packet. */
export const DC_DIFFERENCES_BYTES: usize = 12;
/** Kernels load whole vectors, up to this far past a picture's last sample. */
const PICTURE_SLACK: usize = 32;


@unmanaged
class Layer {
  width: u32;
  height: u32;
  /** In macroblocks. */
  columns: u32;
  rows: u32;
  count: u32;
  /** Of luma. */
  stride: usize;
  lumaBytes: usize;
  chromaBytes: usize;
  /** 1 if luma vectors are in quarter samples, else 0. */
  quarters: i32;
  usesMatrices: bool;
  isPartitioned: bool;
  /** The stream is libavcodec's, whose encoder departs from the standard in three places that we follow. */
  isFromLibavcodec: bool;
  /** Bits of vop_time_increment. */
  timeBits: u32;

  macroblocks: usize;
  /** Bytes from a macroblock to the one below. */
  macroblockStride: usize;
  predictors: usize;
  dcDifferences: usize;
  /** The older and the newer of the last two I- or P-VOPs. */
  past: usize;
  latest: usize;
  bidirectional: usize;
  cropped: usize;
  input: usize;
}


@unmanaged
class Vop {
  type: VopType;
  rounding: i32;
  forwardFcode: u32;
  backwardFcode: u32;
  /** DC coefficients have codes of their own while the quantiser is below this. */
  dcCodesBelow: i32;
  /** TRB and TRD: the times from the past reference to this B-VOP, and to the future reference. */
  sincePast: i32;
  betweenReferences: i32;
  /** The length of resync_marker. */
  markerBits: u32;
  target: usize;
  /** How many macroblocks were made up. */
  concealed: u32;

  packet: u32;
  quantiser: i32;
  /** False until the packet's first coded macroblock. */
  hasRunningQuantiser: bool;
}

/** The macroblock being decoded. */
@unmanaged
class Cursor {
  index: u32;
  column: u32;
  row: u32;
  macroblock: Macroblock;
  /** Offsets into any picture. */
  luma: usize;
  cb: usize;

  moveTo(index: u32): void {
    const row = index / layer.columns;
    const column = index - row * layer.columns;
    this.index = index;
    this.column = column;
    this.row = row;
    this.macroblock = changetype<Macroblock>(
      layer.macroblocks + row * layer.macroblockStride + column * MACROBLOCK_BYTES,
    );
    this.luma = 16 * (row * layer.stride + column);
    this.cb = layer.lumaBytes + 4 * row * layer.stride + 8 * column;
  }


  @inline advance(): void {
    this.index++;
    this.macroblock = neighbour(this.macroblock, MACROBLOCK_BYTES);
    this.luma += 16;
    this.cb += 8;
    if (++this.column == layer.columns) this.moveTo(this.index);
  }
}

export const layer = changetype<Layer>(memory.data(offsetof<Layer>(), 16));
export const vop = changetype<Vop>(memory.data(offsetof<Vop>(), 16));
export const cursor = changetype<Cursor>(memory.data(offsetof<Cursor>(), 16));
export const bits = changetype<BitReader>(memory.data(offsetof<BitReader>(), 16));

/** The coefficients of a macroblock's six blocks. They are zero between macroblocks. */
export const BLOCKS: usize = memory.data(6 * BLOCK_BYTES, 16);


@inline
export function neighbour(macroblock: Macroblock, bytes: isize): Macroblock {
  return changetype<Macroblock>(changetype<usize>(macroblock) + bytes);
}

/** Where block 0 to 5 of the current macroblock lies in the target picture. */
@inline
export function blockTarget(block: u32): usize {
  const luma = cursor.luma + 8 * (block & 1) + 4 * (block & 2) * layer.stride;
  return vop.target + select<usize>(luma, cursor.cb + (block & 1) * layer.chromaBytes, block < 4);
}


@inline
export function blockStride(block: u32): usize {
  return layer.stride >> (block >> 2);
}

/** Lays out the arena for a size that the caller has checked, and returns where a VOP's bytes are to go. */
export function layOut(width: u32, height: u32): usize {
  const columns = (width + 15) >> 4;
  const rows = (height + 15) >> 4;
  layer.width = width;
  layer.height = height;
  layer.columns = columns;
  layer.rows = rows;
  layer.count = columns * rows;
  layer.stride = 16 * columns;
  layer.lumaBytes = 256 * layer.count;
  layer.chromaBytes = 64 * layer.count;
  layer.macroblockStride = (columns + 1) * MACROBLOCK_BYTES;

  const pictureBytes = alignUp(384 * layer.count + PICTURE_SLACK);
  removeFences();
  layer.macroblocks = arenaStart() + layer.macroblockStride + MACROBLOCK_BYTES;
  layer.predictors = alignUp(fence(layer.macroblocks + rows * layer.macroblockStride + MACROBLOCK_BYTES));
  layer.dcDifferences = fence(layer.predictors + 2 * columns * 6 * PREDICTOR_BYTES);
  layer.past = alignUp(fence(layer.dcDifferences + layer.count * DC_DIFFERENCES_BYTES));
  layer.latest = fence(layer.past + pictureBytes);
  layer.bidirectional = fence(layer.latest + pictureBytes);
  layer.cropped = fence(layer.bidirectional + pictureBytes);
  layer.input = fence(layer.cropped + pictureBytes) + READER_SLACK;
  return layer.input;
}

/** Forgets every earlier picture: what is then predicted or concealed comes from plain grey. */
export function clearReferences(): void {
  memory.fill(arenaStart(), 0, layer.predictors - arenaStart());
  memory.fill(layer.latest, 128, 384 * layer.count);
  vop.packet = 0;
}
