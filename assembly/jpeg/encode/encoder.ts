// One encoder's state and the layout of its memory. A strip is a row of MCUs: 8 lines, or 16 for 4:2:0.
//
//   look-ups | Encoder | Component × 3 | Scan × 2 | quantiser × 2 | code book × 2 | exchange | scratch
//   | bit stack | targets | input strip | probe | planes at the input's sampling
//   | samples | coefficients | levels | masks | shields      of one strip, or of all
//   | output, which the host grows
import { alignUp, fence, removeFences } from '../../common/arena';
import { BitStack, STACK_MARGIN } from './bit-stack';
import { MAX_BLOCK_BYTES } from './entropy';
import { CODE_BOOK_BYTES } from './huffman';
import { lookupsEnd } from './lookups';
import { QUANTISER_BYTES } from './quantise';
import { PIXEL_ORDER_BYTES } from './rgb';

export const BLOCK_BYTES = 128;
/** Tables and counts pass to and from the host through this many bytes. */
const EXCHANGE_BYTES = 4096;
const SCRATCH_BYTES = 4096;
const MAX_TARGETS = 1024;
export const TARGET_BYTES = 24;
/** Row kernels run past the end of a row by less than this. */
const ROW_MARGIN = 64;

/** What outlives its stage: the coefficients of the current strip, or more and more of the whole picture. */
export const enum Keep {
  Nothing,
  Strip,
  Levels,
  Coefficients,
  Samples,
}


@unmanaged
export class Component {
  /** Where its first value lies in the input strip, and the bytes to the next value and the next row. */
  source: usize;
  sourceStep: i32;
  sourceStride: i32;
  /** sample = (value − black) × gain + base */
  black: i32;
  gain: f32;
  base: i32;
  /** A strip at the input's sampling, where that differs from the file's. Rows are luma's stride apart. */
  unscaled: usize;
  samples: usize;
  stride: i32;
  /** Bytes from one strip's samples to the next, or 0 if only one is kept. */
  stripBytes: i32;
}

/** Everything that writing a strip changes, so that a strip can be taken back. */
@unmanaged
export class Scan extends BitStack {
  lumaDc: i32;
  cbDc: i32;
  crDc: i32;
  /** MCUs since the last restart. */
  mcus: i32;
  restarts: i32;
}


@unmanaged
export class Encoder {
  width: i32;
  height: i32;
  componentCount: i32;
  /** log2 of the file's chroma subsampling. */
  shiftX: i32;
  shiftY: i32;
  /** Bits a sample in the file: 8 or 12. */
  precision: i32;
  restartInterval: i32;
  mcusPerStrip: i32;
  lumaBlocksPerMcu: i32;
  blocksPerStrip: i32;
  /** Blocks from one strip's coefficients and levels to the next, or 0 if only one strip is kept. */
  keptBlocks: i32;

  sourceShiftX: i32;
  sourceShiftY: i32;
  sourceIsWords: bool;
  /** Whether `convertRgbRows` takes the input. */
  isPackedRgb: bool;
  hasMatrix: bool;
  matrixIsGbr: bool;

  components: usize;
  scan: Scan;
  savedScan: Scan;
  /** Luma's, then chroma's. */
  quantisers: usize;
  books: usize;
  pixelOrder: usize;
  matrix: usize;
  exchange: usize;
  scratch: usize;
  targets: usize;
  input: usize;
  /** Room for a second strip of input, where the host looks at rows before it takes them. */
  probe: usize;
  /** Blocks are in the order of the scan. Levels overwrite coefficients unless both are kept. */
  coefficients: usize;
  levels: usize;
  /** 8 bytes a block: see `maskOf`. */
  masks: usize;
  /** A byte an MCU: how much of the thinning it is spared, from 0 to 255. */
  shields: usize;
  end: usize;


  @inline component(index: i32): Component {
    return changetype<Component>(this.components + index * offsetof<Component>());
  }


  @inline get stripHeight(): i32 {
    return 8 << this.shiftY;
  }


  @inline get stripCount(): i32 {
    return (this.height + this.stripHeight - 1) >> (3 + this.shiftY);
  }

  /** 8-bit samples carry four bits of fraction. */
  @inline get greatestSample(): i32 {
    return this.precision == 8 ? 127 << 4 : 2047;
  }

  take(bytes: usize): usize {
    const address = fence(alignUp(this.end));
    this.end = address + bytes;
    return address;
  }
}

/** The one encoder of this instance. */
@inline
export function theEncoder(): Encoder {
  return changetype<Encoder>(lookupsEnd());
}

function layOutPlanes(encoder: Encoder, keptStrips: i32): void {
  const lumaStride = encoder.mcusPerStrip << (4 + encoder.shiftX);
  // The margin also keeps the rows of a block from sharing a cache set when the width is a power of two.
  for (let index = 0; index < encoder.componentCount; index++) {
    const component = encoder.component(index);
    component.stride = (index ? encoder.mcusPerStrip * 16 : lumaStride) + ROW_MARGIN;
    component.unscaled = index ? encoder.take((lumaStride + ROW_MARGIN) * 16) : 0;
    const stripBytes = component.stride * (index ? 8 : encoder.stripHeight);
    component.samples = encoder.take(stripBytes * keptStrips);
    component.stripBytes = keptStrips > 1 ? stripBytes : 0;
  }
}

/** Lays out memory for a picture and returns where the output may start. Only the fixed part need exist yet. */
export function configure(
  width: i32,
  height: i32,
  componentCount: i32,
  shiftX: i32,
  shiftY: i32,
  precision: i32,
  restartInterval: i32,
  inputBytes: usize,
  keep: Keep,
): usize {
  const encoder = theEncoder();
  memory.fill(changetype<usize>(encoder), 0, offsetof<Encoder>());
  encoder.width = width;
  encoder.height = height;
  encoder.componentCount = componentCount;
  encoder.shiftX = shiftX;
  encoder.shiftY = shiftY;
  encoder.precision = precision;
  encoder.restartInterval = restartInterval;
  encoder.mcusPerStrip = (width + (8 << shiftX) - 1) >> (3 + shiftX);
  encoder.lumaBlocksPerMcu = 1 << (shiftX + shiftY);
  encoder.blocksPerStrip = encoder.mcusPerStrip * (encoder.lumaBlocksPerMcu + componentCount - 1);
  encoder.keptBlocks = keep >= Keep.Levels ? encoder.blocksPerStrip : 0;

  removeFences();
  encoder.end = changetype<usize>(encoder) + offsetof<Encoder>();
  encoder.components = encoder.take(3 * offsetof<Component>());
  encoder.scan = changetype<Scan>(encoder.take(offsetof<Scan>()));
  encoder.savedScan = changetype<Scan>(encoder.take(offsetof<Scan>()));
  encoder.quantisers = encoder.take(2 * QUANTISER_BYTES);
  encoder.books = encoder.take(2 * CODE_BOOK_BYTES);
  encoder.pixelOrder = encoder.take(PIXEL_ORDER_BYTES);
  encoder.matrix = encoder.take(12);
  encoder.exchange = encoder.take(EXCHANGE_BYTES);
  encoder.scratch = encoder.take(SCRATCH_BYTES);

  const stackBytes = encoder.blocksPerStrip * MAX_BLOCK_BYTES + STACK_MARGIN;
  encoder.scan.top = encoder.take(stackBytes + STACK_MARGIN) + stackBytes;
  encoder.targets = encoder.take(MAX_TARGETS * TARGET_BYTES);
  encoder.input = encoder.take(inputBytes + ROW_MARGIN);
  encoder.probe = encoder.take(inputBytes);
  layOutPlanes(encoder, keep >= Keep.Samples ? encoder.stripCount : 1);

  const blocks = encoder.blocksPerStrip * (keep >= Keep.Levels ? encoder.stripCount : 1);
  encoder.coefficients = encoder.take(blocks * BLOCK_BYTES);
  const keepsCoefficients = keep == Keep.Strip || keep >= Keep.Coefficients;
  encoder.levels = keepsCoefficients ? encoder.take(blocks * BLOCK_BYTES) : encoder.coefficients;
  encoder.masks = encoder.take(blocks * 8);
  encoder.shields = encoder.take(encoder.mcusPerStrip * (keep >= Keep.Levels ? encoder.stripCount : 1));
  return encoder.take(0);
}
