// The plain twins of the WebGPU shaders work on buffers with the same layout, one macroblock after another.
// This file gives those buffers names.
import { BORDER, bufferBytes, FRAME_FIELDS, FRAME_WORDS, RECORD_WORDS } from '../../../bindings/gpu/layout.js';

export const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));
export const pack = (x: number, y: number) => (x & 0xffff) | (y << 16);
export const unpack = (vector: number) => [(vector << 16) >> 16, vector >> 16];
export const log2 = (value: number) => 31 - Math.clz32(value);

/** Offsets into a record. */
export const RECORD = {
  vectors: 0,
  blockModes: 4,
  kind: 6,
  skips: 7,
  triesIntra: 8,
  cost: 9,
  codedBlocks: 10,
  words: 11,
};
export const DC_MODES = 0x22222222;

/** What a macroblock predicts from, as offsets: left, upper left, upper and upper right. */
export const NEIGHBOURS = [
  [-1, 0],
  [-1, -1],
  [0, -1],
  [1, -1],
];

export class State {
  frame: Record<(typeof FRAME_FIELDS)[number], number>;
  upload: Uint8Array;
  orders: Int32Array;
  reference: Uint8Array;
  picture: Uint8Array;
  unfiltered: Uint8Array;
  planes: Uint8Array;
  earlierRecords: Int32Array;
  records: Int32Array;
  slots: Int32Array;
  places: Int32Array;
  strengths: Uint8Array;
  packed: Int32Array;

  readonly width: number;
  readonly height: number;
  readonly planeStride: number;
  readonly planeBytes: number;

  constructor(
    readonly columns: number,
    readonly rows: number,
  ) {
    const bytes = bufferBytes(this);
    [this.width, this.height] = [16 * columns, 16 * rows];
    [this.planeStride, this.planeBytes] = [this.width + 2 * BORDER, bytes.planes / 4];
    for (const name of ['reference', 'picture', 'unfiltered']) this[name] = new Uint8Array(bytes.picture);
    for (const name of ['planes', 'strengths']) this[name] = new Uint8Array(bytes[name]);
    for (const name of ['records', 'slots', 'places', 'packed']) this[name] = new Int32Array(bytes[name] / 4);
    this.earlierRecords = this.records.slice();
  }

  take(upload: Uint8Array) {
    this.upload = upload.slice();
    const words = new Int32Array(this.upload.buffer);
    this.frame = Object.fromEntries(FRAME_FIELDS.map((name, index) => [name, words[index]])) as State['frame'];
    this.orders = words.subarray(FRAME_WORDS);
  }

  isInside = (column: number, row: number) => column >= 0 && row >= 0 && column < this.columns && row < this.rows;
  qpAt = (column: number, row: number) => this.orders[2 * (row * this.columns + column)];
  hintAt = (column: number, row: number) => this.orders[2 * (row * this.columns + column) + 1];
  mustBeIntra = (row: number) =>
    this.frame.isKey !== 0 || (row >= this.frame.refreshStart && row < this.frame.refreshEnd);

  record(column: number, row: number, records = this.records) {
    const at = RECORD_WORDS * (row * this.columns + column);
    return records.subarray(at, at + RECORD_WORDS);
  }

  /** The source's 384 bytes. */
  tile(column: number, row: number) {
    const at = 4 * (FRAME_WORDS + this.frame.firstTile) + 384 * (row * this.columns + column);
    return this.upload.subarray(at, at + 384);
  }

  /** Where line `line` of a tile lies in a picture. */
  lineAt(column: number, row: number, line: number) {
    return (line < 16 ? 16 * row + line : this.height + 8 * row + line - 16) * this.width + 16 * column;
  }

  /** Visits the macroblocks phase by phase, and says which neighbours came earlier. */
  alongWavefront(period: number, visit: (column, row, isFinished: (across, down) => boolean) => void) {
    const phaseOf = (column: number, row: number) => (column + 2 * row) % period;
    const places = Array.from({ length: this.columns * this.rows }, (_, index) => [
      index % this.columns,
      Math.floor(index / this.columns),
    ]);
    for (const [column, row] of places.sort((a, b) => phaseOf(a[0], a[1]) - phaseOf(b[0], b[1])))
      visit(column, row, (across, down) => phaseOf(column + across, row + down) < phaseOf(column, row));
  }

  forEach(visit: (column: number, row: number, index: number) => void) {
    for (let index = 0; index < this.columns * this.rows; index++)
      visit(index % this.columns, Math.floor(index / this.columns), index);
  }
}
