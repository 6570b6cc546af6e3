// Boxes for each frame, as `fieldcodec track` prints them or as a table of x, y, width and height.
import { CodecError, describeValue } from '../core/errors.js';
import type { Region } from '../core/region.js';

export interface BoxFile {
  /** By frame number, from 0. Frames with no target are absent. */
  regions: Map<number, Region[]>;
  /** One more than the last frame that the file speaks of. */
  frames: number;
}

type Field = 'frame' | 'x' | 'y' | 'width' | 'height' | 'right' | 'bottom' | 'strength';
type Row = Partial<Record<Field, number>>;

const COLUMN_NAMES: Record<Field, RegExp> = {
  frame: /^frame(no|number|index|id)?$/,
  x: /^(x|x0|x1|xmin|left)$/,
  y: /^(y|y0|y1|ymin|top)$/,
  width: /^(w|width)$/,
  height: /^(h|height)$/,
  right: /^(x2|xmax|right)$/,
  bottom: /^(y2|ymax|bottom)$/,
  strength: /^strength$/,
};
const PLAIN_COLUMNS: Field[] = ['x', 'y', 'width', 'height'];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NO_VALUE = /^(|nan|na|n\/a|null|none)$/i;
/** A spreadsheet's #DIV/0! or #N/A is no comment: passing over it would shift every later frame. */
const COMMENT_MARK = /^\s*(#(?![A-Z/0]+[!?]|N\/?[AV]\b)|%|\/\/) */;
const MAX_COORDINATE = 2 ** 30;

const invalid = (message: string): CodecError => new CodecError('invalid-data', message);

function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first > 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second > 0);
  const text = new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8').decode(bytes);
  if (text.includes('\0')) throw invalid('it is not a text file of boxes');
  return text.replaceAll('\u2212', '-').replaceAll('\ufeff', '');
}

/** Where something else separates the cells, a comma is a decimal mark. */
function splitCells(line: string): string[] {
  const bare = line.replace(/^ *[[(]|[\])],? *$/g, '');
  const marks = /\d +-?\d|,\s/.test(bare) ? [';', '|'] : [';', '|', '\t'];
  const mark = marks.find((candidate) => bare.includes(candidate));
  const hasDecimalCommas = /\d,\d+\s+-?\d/.test(bare) && !bare.includes('.');
  let cells: string[];
  if (mark) cells = bare.split(mark);
  else if (bare.includes(',') && !hasDecimalCommas) cells = bare.split(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/);
  else cells = bare.trim().split(/\s+/);
  return cells.map((cell) =>
    cell
      .trim()
      .replace(/^(["'])(.*)\1$/, '$2')
      .trim()
      .replace(',', '.'),
  );
}

/** Undefined unless the cells name a box's four values. */
function readHeader(cells: string[]): (Field | undefined)[] | undefined {
  const fields = Object.keys(COLUMN_NAMES) as Field[];
  const names = cells.map((cell) =>
    cell
      .toLowerCase()
      .replace(/[([].*|[^a-z\d]/g, '')
      .replace(/^(bbox|box|bb)/, ''),
  );
  const columns = names.map((name) => fields.find((field) => COLUMN_NAMES[field].test(name)));
  // Where both x0 and x1 are there, the second is the far edge.
  for (const [near, far] of [
    ['x', 'right'],
    ['y', 'bottom'],
  ] as const) {
    // prettier-ignore
    if (names.includes(`${near}0`) && names.includes(`${near}1`)) columns[names.indexOf(`${near}1`)] = far;
  }
  const has = (...wanted: Field[]): boolean => wanted.every((field) => columns.includes(field));
  return has('x', 'y') && (has('width', 'height') || has('right', 'bottom')) ? columns : undefined;
}

function readCells(cells: string[], columns: (Field | undefined)[] | undefined): Row {
  const filled = cells.filter((cell) => cell !== '');
  if (!columns && filled.length !== PLAIN_COLUMNS.length) {
    if (filled.every((cell) => NO_VALUE.test(cell))) return {};
    const advice = filled.length > 4 ? '; name the columns in a header, as in frame,x,y,w,h' : '';
    throw invalid(`it has ${filled.length} values, not the four of x y w h${advice}`);
  }
  const row: Row = {};
  (columns ?? PLAIN_COLUMNS).forEach((field, index) => {
    const cell = (columns ? cells : filled)[index] ?? '';
    if (!field || NO_VALUE.test(cell)) return;
    if (!NUMBER.test(cell)) throw invalid(`${field} is ${describeValue(cell)}, which is not a number`);
    row[field] = Number(cell);
  });
  return row;
}

function readJson(line: string): Row {
  let entry: { frame?: number; box?: unknown; strength?: number };
  try {
    entry = JSON.parse(line.replace(/,\s*$/, '')) as typeof entry;
  } catch {
    throw invalid('it is not one whole JSON object');
  }
  const { frame, box, strength } = entry;
  if (box === null) return { frame };
  const { x, y, width, height } = Object(box) as Region;
  const values: unknown[] = Array.isArray(box) ? box : [x, y, width, height];
  if (values.length !== 4 || values.some((value) => typeof value !== 'number')) {
    throw invalid('"box" must be [x, y, width, height] or null');
  }
  return { frame, strength, ...Object.fromEntries(PLAIN_COLUMNS.map((field, index) => [field, values[index]])) };
}

/** Data sets mark an absent target with NaN, zeros or −1. */
function toRegion({ x, y, right, bottom, strength, ...size }: Row): Region | undefined {
  const { width = Number(right) - Number(x), height = Number(bottom) - Number(y) } = size;
  const values = [Number(x), Number(y), width, height];
  if (values.every(Number.isNaN) || width === 0 || height === 0 || values.every((value) => value === -1))
    return undefined;
  if (x === undefined || y === undefined || values.some(Number.isNaN))
    throw invalid('it lacks one of x, y, width and height');
  if (width < 0 || height < 0) throw invalid(`the size ${width}×${height} is negative`);
  if (values.some((value) => Math.abs(value) > MAX_COORDINATE)) throw invalid(`the box ${values.join()} is too large`);
  if (strength === undefined) return { x, y, width, height };
  if (typeof strength === 'number' && strength >= 0 && strength <= 1) return { x, y, width, height, strength };
  throw invalid(`strength is ${describeValue(strength)}; it must be from 0 to 1`);
}

function addRow(file: BoxFile, row: Row): void {
  const { frame = file.frames } = row;
  if (!Number.isSafeInteger(frame) || frame < 0)
    throw invalid(`frame is ${describeValue(frame)}; it must be a whole number from 0`);
  file.frames = Math.max(file.frames, frame + 1);
  const region = toRegion(row);
  if (!region) return;
  if (!file.regions.has(frame)) file.regions.set(frame, []);
  file.regions.get(frame)?.push(region);
}

export function parseBoxFile(bytes: Uint8Array, onWarning: (message: string) => void): BoxFile {
  const file: BoxFile = { regions: new Map(), frames: 0 };
  // The look-behinds keep a long run from being searched again at each of its characters.
  const lines = decodeText(bytes)
    .replace(/(?<![\s,;])[\s,;]+$/, '')
    .split(/(?<!\r)\r+\n|[\n\r]/);
  let columns: (Field | undefined)[] | undefined;

  function readLine(line: string, number: number): void {
    if (line.trimStart().startsWith('{')) return addRow(file, readJson(line));
    const uncommented = line.replace(COMMENT_MARK, '');
    const cells = splitCells(uncommented);
    const header = readHeader(cells);
    if (header) columns = header;
    if (header || uncommented !== line || line.trim() === '') return;
    if (cells.every((cell) => cell === '')) {
      if (file.frames === 0 || columns?.includes('frame')) return;
      onWarning(`line ${number} has only empty cells, and is taken as a frame with no target`);
    }
    const isTitle =
      file.frames === 0 &&
      !columns &&
      !cells.some((cell) => /^(nan$|#)/i.test(cell)) &&
      cells.filter((cell) => NUMBER.test(cell)).length < 3 &&
      /\p{L}/u.test(line);
    if (!isTitle) addRow(file, readCells(cells, columns));
  }

  lines.forEach((line, index) => {
    try {
      if (line.length > 4096) throw invalid('it is too long to be a box');
      readLine(line, index + 1);
    } catch (error) {
      throw error instanceof CodecError ? invalid(`line ${index + 1}: ${error.message}`) : error;
    }
  });
  if (file.frames === 0) throw invalid('it holds no boxes; each line must be x y w h, or JSON as `track` prints it');
  return file;
}
