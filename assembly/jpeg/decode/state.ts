// The decoder's memory. The first part has a fixed size; `layOut` sizes the rest for one picture.
//
//   Decoder · Scan · 4 × Component · 64 × Slot · 8 Huffman tables · table input · block scratch
//   unstuffed bits (low, so that bit addresses fit 32 bits) · the file · coefficients · nonzero masks ·
//   for each component: sample rows, one upsampled row · output strip
import { alignUp, arenaStart } from '../../common/arena';
import { BLOCK_BYTES } from '../../common/idct';
import { Interval } from './bits';
import { TABLE_BYTES } from './huffman';

export const MAX_COMPONENTS: u32 = 4;
/** Four components of 4×4 blocks. T.81 allows only ten blocks an MCU, but files with more exist. */
const MAX_SLOTS: u32 = 64;

/** What the components mean. The values are shared with the bindings. */
export const enum Model {
  Gray,
  YCbCr,
  Rgb,
  Cmyk,
  Ycck,
}


@unmanaged
export class Decoder {
  width: u32;
  height: u32;
  /** 1 for 8 bits, 2 for 12. */
  sampleBytes: u32;
  model: Model;
  componentCount: u32;
  /** The largest sampling factors. */
  maxAcross: u32;
  maxDown: u32;
  mcusAcross: u32;
  /** Whether all coefficients are kept, for more scans to add to, or only those of one row of MCUs. */
  keepsCoefficients: bool;
  /** Sensor counts are `countsOffset + sample × countsScale / 65536`; a scale of 0 leaves samples as they are. */
  countsScale: u32;
  countsOffset: u32;
  /** The largest output value. */
  maxValue: u32;
  bitsTop: usize;
  file: usize;
  fileEnd: usize;
  coefficients: usize;
  /** For each block, 64 bits that say which coefficients are not zero, in zigzag order. */
  nonzeroMasks: usize;
  strip: usize;
}


@unmanaged
export class Component {
  /** Sampling factors: blocks an MCU. */
  across: u32;
  down: u32;
  /** In samples. */
  width: u32;
  height: u32;
  coefficients: usize;
  /** Bytes from one row of blocks to the next. */
  coefficientStride: u32;
  /** One MCU row of samples. The row above it holds the last one of the MCU row before. */
  samples: usize;
  sampleStride: u32;
  upsampled: usize;
  predictor: i32;
  dcTable: usize;
  acTable: usize;

  /** The quantisation table, laid out like a block. */
  @inline
  get steps(): usize {
    return changetype<usize>(this) + COMPONENT_BYTES - BLOCK_BYTES;
  }
}

/** One block of the scan's MCU. The slots form a ring, so a run of MCUs is one flat loop. */
@unmanaged
export class Slot {
  next: Slot;
  component: Component;
  /** This slot's block in the first MCU of the first row, and in the MCU that comes next. */
  origin: usize;
  block: usize;
  stepAcross: u32;
  stepDown: u32;
}


@unmanaged
export class Scan extends Interval {
  position: u32;
  /** Ss, Se and Al of T.81, and whether Ah is above 0. */
  first: u32;
  last: u32;
  shift: u32;
  isRefinement: bool;
  isProgressive: bool;
  /** EOBRUN: blocks still to come whose band has no new coefficient. */
  emptyBlocks: u32;
  slotCount: u32;
  mcusAcross: u32;
  restartInterval: u32;
  mcusToRestart: u32;
  nextRestart: u32;
  /** Set from a fault until the next restart marker. */
  isLost: bool;
  /** `Finding` flags. */
  findings: u32;
}

const STRUCT_BYTES: usize = 128;
const COMPONENT_BYTES: usize = 64 + BLOCK_BYTES;
const SLOT_BYTES: usize = 32;

const SCAN: usize = STRUCT_BYTES;
const COMPONENTS: usize = SCAN + STRUCT_BYTES;
const SLOTS: usize = COMPONENTS + COMPONENT_BYTES * MAX_COMPONENTS;
const TABLES: usize = SLOTS + SLOT_BYTES * MAX_SLOTS;
const TABLE_INPUT: usize = TABLES + 8 * TABLE_BYTES;
const BLOCK_SCRATCH: usize = TABLE_INPUT + 16 + 256;
const FIXED_END: usize = BLOCK_SCRATCH + 2 * 64 * sizeof<f32>();


@inline
export function theDecoder(): Decoder {
  return changetype<Decoder>(arenaStart());
}


@inline
export function theScan(): Scan {
  return changetype<Scan>(arenaStart() + SCAN);
}


@inline
export function componentAt(index: u32): Component {
  return changetype<Component>(arenaStart() + COMPONENTS + COMPONENT_BYTES * index);
}


@inline
export function slotAt(index: u32): Slot {
  return changetype<Slot>(arenaStart() + SLOTS + SLOT_BYTES * index);
}


@inline
export function tableAt(isAc: bool, id: u32): usize {
  return arenaStart() + TABLES + TABLE_BYTES * (2 * id + <u32>isAc);
}

/** Where the bindings put a Huffman or quantisation table before they have it loaded. */
export function tableInput(): usize {
  return arenaStart() + TABLE_INPUT;
}


@inline
export function blockScratch(): usize {
  return arenaStart() + BLOCK_SCRATCH;
}


@inline
export function pictureArena(): usize {
  return alignUp(arenaStart() + FIXED_END);
}
