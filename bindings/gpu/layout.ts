// What the CPU and the shaders agree on. Sizes and offsets are in 32-bit words.
//
// A frame's read-back is its serial number, its length, and then each macroblock:
//
//   1 word        the type in the top 4 bits, and below it a bit for each block that has levels
//   0 to 4 words  16×16 inter: the vector            other inter: the vector of each quadrant
//                 intra: the 16×16 mode + 4 × the chroma mode; for 4×4, then a nibble for each block in raster order
//                 I_PCM: nothing, because the CPU has the samples
//   each block    16-bit halves, padded to a word: a bit for each level in zigzag order, then those that are not zero
//
// Blocks are numbered as in assembly/h264/encode/residual/layout.ts.

/** The head of a frame's upload: `Upload` in assembly/h264/encode/gpu/upload.ts. */
export const FRAME_FIELDS = [
  // The size in macroblocks.
  'columns',
  'rows',
  // Where the tiles start, after a QP and a suggested vector for each macroblock.
  'firstTile',
  // Comes back with the result, to show that the work was really done.
  'serial',
  'isKey',
  // Every macroblock is as short as it can be.
  'isBare',
  'sliceQp',
  // How far rate control has gone past QP 51, where bits count for more.
  'excessQp',
  // The rows that intra refresh codes as intra.
  'refreshStart',
  'refreshEnd',
  // The level's limit on vectors, in samples.
  'verticalRange',
  'triesPartitions',
  // The vector that the caller's global motion suggests.
  'pan',
] as const;
export const FRAME_WORDS = 16;
export const TILE_WORDS = 96;
export const READ_BACK_HEAD_WORDS = 2;

/** The inter types equal mb_type. */
export const TYPES = { WHOLE: 0, WIDE_HALVES: 1, TALL_HALVES: 2, QUADRANTS: 3, INTRA_4X4: 4, INTRA_16X16: 5, PCM: 6 };
export const TYPE_SHIFT = 28;

/** Sixteen luma blocks in coding order, then the chroma AC blocks with Cb and Cr in turn, then the DC blocks. */
export const BLOCKS = { FIRST_CHROMA: 16, LUMA_DC: 24, FIRST_CHROMA_DC: 26, BLOCK_COUNT: 28 };

/** Holds a macroblock with all its levels. */
export const SLOT_WORDS = 240;

/** What the shaders know of a macroblock. Each field is a word, or as many as given. */
export const RECORD_FIELDS = {
  // Packed as in assembly/common/motion-vector.ts. An intra macroblock keeps them as hints for the next frame.
  vectors: 4,
  // A nibble for each 4×4 block in raster order; DC unless the type is Intra_4x4.
  blockModes: 2,
  kind: 1,
  // The search found that levels of luma would not pay, with the vector that a skip infers.
  skips: 1,
  triesIntra: 1,
  // Squared error plus the worth of the bits, as coded with motion.
  cost: 1,
  codedBlocks: 1,
  // Its length in the read-back.
  words: 1,
};
export const RECORD_WORDS = 12;

/** Samples around each of the four planes that motion is searched in. A block may lie `REACH` outside the picture. */
export const BORDER = 24;
export const REACH = 16;

export interface Size {
  columns: number;
  rows: number;
}

export type BufferBytes = Record<
  'upload' | 'picture' | 'planes' | 'records' | 'slots' | 'places' | 'strengths' | 'packed',
  number
>;

/** A picture is luma, and below it chroma as in NV12. */
export function bufferBytes({ columns, rows }: Size): BufferBytes {
  const count = columns * rows;
  return {
    upload: 4 * FRAME_WORDS + 64 * Math.ceil(count / 8) + 4 * TILE_WORDS * count,
    picture: 4 * TILE_WORDS * count,
    planes: 4 * (16 * columns + 2 * BORDER) * (16 * rows + 2 * BORDER),
    records: 4 * RECORD_WORDS * count,
    slots: 4 * SLOT_WORDS * count,
    places: 8 * count,
    strengths: 64 * count,
    packed: 4 * (READ_BACK_HEAD_WORDS + SLOT_WORDS * count),
  };
}
