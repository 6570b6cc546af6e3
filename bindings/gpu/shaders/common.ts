// What every shader starts with. All arithmetic is on 32-bit integers, which WGSL defines exactly.
import { BLOCKS, BORDER, FRAME_FIELDS, FRAME_WORDS, REACH, READ_BACK_HEAD_WORDS } from '../layout.js';
import { RECORD_FIELDS, SLOT_WORDS, TILE_WORDS, TYPE_SHIFT, TYPES } from '../layout.js';
import { TABLES } from '../tables.js';
import { MOST_LEVEL_BITS, TUNING } from '../tuning.js';

/** The WGSL type of each buffer. A picture is four samples to a word. */
const BUFFER_TYPES = {
  wave: 'Wave',
  tables: 'Tables',
  frame: 'Frame',
  reference: 'array<u32>',
  planes: 'array<u32>',
  earlierRecords: 'array<Record>',
  records: 'array<Record>',
  unfiltered: 'array<u32>',
  slots: 'array<u32>',
  places: 'array<Place>',
  strengths: 'array<u32>',
  picture: 'array<u32>',
  packed: 'array<u32>',
};

export type BufferName = keyof typeof BUFFER_TYPES;

export interface Shader {
  /** The buffers are bound in this order, `reads` first. */
  reads: BufferName[];
  writes: BufferName[];
  /** Has an entry point called `main`. */
  code: string;
}

const CONSTANTS = {
  ...{ ...TYPES, ...BLOCKS, ...TUNING, MOST_LEVEL_BITS },
  ...{ BORDER, REACH, READ_BACK_HEAD_WORDS, SLOT_WORDS, TILE_WORDS, TYPE_SHIFT },
};

const fields = (lengths: [string, number][]): string =>
  lengths.map(([name, length]) => `${name}: ${length === 1 ? 'i32' : `array<i32, ${length}>`}`).join(', ');

const COMMON = /* wgsl */ `
${Object.entries(CONSTANTS)
  .map(([name, value]) => `const ${name} = ${value};`)
  .join('\n')}

struct Frame {
  ${fields(FRAME_FIELDS.map((name) => [name, 1]))},
  unused: array<i32, ${FRAME_WORDS - FRAME_FIELDS.length}>,
  words: array<u32>,
}
struct Record { ${fields(Object.entries(RECORD_FIELDS))} }
struct Tables { ${fields(Object.entries(TABLES).map(([name, values]) => [name, values.length]))} }
struct Wave { phase: i32, period: i32, firstRow: i32 }
// Where a macroblock goes in the read-back, and its QP as the deblocking filter takes it.
struct Place { offset: i32, qp: i32 }

// Record.blockModes of any type but Intra_4x4.
const DC_MODES = 0x22222222;

// Samples by rows, or coefficients by columns.
alias Block = array<vec4i, 4>;

fn indexOf(macroblock: vec2i) -> i32 {
  return macroblock.y * frame.columns + macroblock.x;
}

fn isInside(macroblock: vec2i) -> bool {
  return all(macroblock >= vec2i(0)) && macroblock.x < frame.columns && macroblock.y < frame.rows;
}

fn qpOf(index: i32) -> i32 {
  return i32(frame.words[2 * index]);
}

// A macroblock's source: 16 rows of luma and 8 of interleaved chroma, 4 words each.
fn sourceWord(index: i32, word: i32) -> u32 {
  return frame.words[frame.firstTile + TILE_WORDS * index + word];
}

// The word of a picture that holds byte (x, y) of its luma, or of its chroma.
fn pictureWord(isChroma: bool, x: i32, y: i32) -> i32 {
  return (y + select(0, 16 * frame.rows, isChroma)) * 4 * frame.columns + (x >> 2);
}

fn unpackSamples(word: u32) -> vec4i {
  return vec4i((vec4u(word) >> vec4u(0, 8, 16, 24)) & vec4u(255));
}

fn packSamples(samples: vec4i) -> u32 {
  let bytes = vec4u(samples) << vec4u(0, 8, 16, 24);
  return bytes.x | bytes.y | bytes.z | bytes.w;
}

fn clip(samples: vec4i) -> vec4i {
  return clamp(samples, vec4i(0), vec4i(255));
}

fn total(values: vec4i) -> i32 {
  return values.x + values.y + values.z + values.w;
}

fn hasBit(bits: i32, index: i32) -> bool {
  return ((bits >> u32(index)) & 1) != 0;
}

fn packVector(vector: vec2i) -> i32 {
  return (vector.x & 0xffff) | (vector.y << 16);
}

fn unpackVector(vector: i32) -> vec2i {
  return vec2i(vector << 16, vector) >> vec2u(16);
}

// Figure 6-10: where a luma block lies in its macroblock, in samples.
fn lumaCorner(block: i32) -> vec2i {
  return 4 * vec2i((block & 1) | ((block >> 1) & 2), ((block >> 1) & 1) | ((block >> 2) & 2));
}

fn lumaSource(index: i32, block: i32) -> Block {
  let word = 4 * lumaCorner(block).y + (lumaCorner(block).x >> 2);
  return Block(${[0, 4, 8, 12].map((row) => `unpackSamples(sourceWord(index, word + ${row}))`).join()});
}
`;

/** For shaders that run along the wavefront. */
export const WAVES = /* wgsl */ `
// It may lie past the right edge.
fn macroblockOf(group: vec3u) -> vec2i {
  let row = wave.firstRow + i32(group.y);
  let first = (wave.phase + 2 * row * (wave.period - 1)) % wave.period;
  return vec2i(first + wave.period * i32(group.x), row);
}

// Whether an earlier dispatch took the neighbour at this offset.
fn isFinished(offset: vec2i) -> bool {
  return wave.phase + offset.x + 2 * offset.y >= 0;
}

fn mustBeIntra(macroblock: vec2i) -> bool {
  return frame.isKey != 0 || (macroblock.y >= frame.refreshStart && macroblock.y < frame.refreshEnd);
}
`;

/** `wave` alone is a uniform buffer, because each dispatch moves its offset. */
export function sourceOf({ reads, writes, code }: Shader): string {
  const declarations = [...reads, ...writes].map((name, binding) => {
    const space = name === 'wave' ? 'uniform' : writes.includes(name) ? 'storage, read_write' : 'storage';
    return `@group(0) @binding(${binding}) var<${space}> ${name}: ${BUFFER_TYPES[name]};`;
  });
  return [...declarations, COMMON, code].join('\n');
}
