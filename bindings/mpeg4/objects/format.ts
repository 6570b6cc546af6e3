// The objects layout's own units (docs/mpeg4-objects.md). assembly/mpeg4/encode/objects.ts writes them.
import { CodecError } from '../../core/errors.js';
import { NumberReader, writeNumbers } from '../../core/nonzero-numbers.js';
import type { Region } from '../../core/region.js';
import { START_CODE_BYTES, StartCode, startCodeOf } from '../decode/units.js';

export const LAYOUTS = ['stream', 'objects'] as const;

/** `stream` is standard MPEG-4. In `objects`, the regions and the rest of the picture are coded apart. */
export type Mpeg4Layout = (typeof LAYOUTS)[number];

/** In the order of a frame's records. */
export const OBJECTS = ['target', 'background'] as const;

export type Mpeg4Object = (typeof OBJECTS)[number];

export const MAX_RECTANGLES = 32;
/** A count, and five numbers for each rectangle, of which four may take two bytes. */
export const MAX_SHAPE_BYTES = 1 + 9 * MAX_RECTANGLES;

/** A user data start code, and "FCOB". */
const DECLARATION_START = [0, 0, 1, StartCode.userData, 0x46, 0x43, 0x4f, 0x42];
const VERSION = 1;
const STRENGTH_STEPS = 100;
const MAX_NUMBER_BYTES = 5;
/** Of the largest picture. */
const MAX_SIDE = 8191;
const MAX_MACROBLOCKS = 512 * 270;

/** One object of one frame. */
export interface ObjectRecord {
  /** The target's place. Undefined if it is that of the frame before. */
  rectangles: Required<Region>[] | undefined;
  /** Pairs: how many blank macroblocks were cut, and how many bits lie between there and the cut before. */
  cuts: number[];
  /** What is left of the VOP, after four bytes that stand for its start code. */
  vop: Uint8Array;
}

export function objectOf(unit: Uint8Array): Mpeg4Object | undefined {
  const code = startCodeOf(unit);
  return code === StartCode.target ? 'target' : code === StartCode.background ? 'background' : undefined;
}

export function writeDeclaration(object: Mpeg4Object): Uint8Array {
  return Uint8Array.of(...DECLARATION_START, VERSION, 1 << OBJECTS.indexOf(object));
}

/** The objects that a stream says it holds, or undefined for any other unit. */
export function readDeclaration(unit: Uint8Array): Mpeg4Object[] | undefined {
  if (!DECLARATION_START.every((byte, index) => unit[index] === byte)) return undefined;
  const [version, flags] = unit.subarray(DECLARATION_START.length);
  if (version > VERSION) {
    const message = `the MPEG-4 objects layout has version ${version}; this release reads up to ${VERSION}`;
    throw new CodecError('unsupported', message);
  }
  return version === VERSION && flags & 3 ? OBJECTS.filter((_, index) => flags & (1 << index)) : undefined;
}

export const notObjects = (wanted: Mpeg4Object): CodecError =>
  new CodecError('invalid-option', `the ${wanted} is asked for, but the stream is not in the MPEG-4 objects layout`);

export function checkHolds(declared: readonly Mpeg4Object[], wanted: Mpeg4Object): void {
  if (declared.includes(wanted)) return;
  throw new CodecError('invalid-option', `the ${wanted} is asked for, but the stream holds only the ${declared[0]}`);
}

/** Takes rectangles of whole pixels inside the picture. */
export function writeShape(rectangles: readonly Required<Region>[]): number[] {
  const bytes: number[] = [];
  writeNumbers(bytes, [rectangles.length + 1]);
  for (const { x, y, width, height, strength } of rectangles) {
    writeNumbers(bytes, [x, y, width, height, Math.round(strength * STRENGTH_STEPS)]);
  }
  return bytes;
}

/** Undefined if the record is damaged, or cuts more than the picture's `macroblocks`. */
export function readRecord(unit: Uint8Array, macroblocks = MAX_MACROBLOCKS): ObjectRecord | undefined {
  const numbers = new NumberReader(unit, START_CODE_BYTES, MAX_NUMBER_BYTES);
  const count = numbers.read() - 1;
  if (count > MAX_RECTANGLES) return undefined;
  const rectangles = Array.from({ length: count }, () => {
    const [x, y, width, height] = [numbers.read(), numbers.read(), numbers.read(), numbers.read()];
    return { x, y, width, height, strength: numbers.read() / STRENGTH_STEPS };
  });
  const cuts: number[] = [];
  for (let blanks, total = 0; (blanks = numbers.read()) > 0; cuts.push(blanks, numbers.read())) {
    if ((total += blanks) > macroblocks) return undefined;
  }
  const isWrong = ({ x, y, width, height, strength }: Required<Region>): boolean =>
    strength > 1 || Math.max(x + width, y + height) > MAX_SIDE;
  if (numbers.isAtEnd || rectangles.some(isWrong)) return undefined;
  return {
    rectangles: count < 0 ? undefined : rectangles,
    cuts,
    vop: unit.subarray(numbers.position - START_CODE_BYTES),
  };
}
