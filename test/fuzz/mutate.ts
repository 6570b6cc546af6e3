// Damage as links, disks and faulty writers make it.
import type { Random } from '../support/random.js';

/** Where a format's headers start. Half of all faults fall just after one of these places. */
export type Landmarks = (file: Buffer) => number[];

/** Every place where `pattern` matches the file, read as Latin-1. */
export const matchesOf =
  (pattern: RegExp): Landmarks =>
  (file) =>
    Array.from(file.toString('latin1').matchAll(pattern), ({ index }) => index);

const EDGE_NUMBERS = [
  0,
  1,
  2,
  8,
  16,
  0x7f,
  0x80,
  0xff,
  0x100,
  0x7fff,
  0xffff,
  2 ** 24,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 - 1,
];
const WORDS = [
  '0',
  '-1',
  '65536',
  '4294967296',
  '1e999',
  'NaN',
  '.',
  ',',
  ';',
  ':',
  ' ',
  '\n',
  '\r',
  '#',
  '"',
  '{',
  'null',
];

const spliced = (file: Buffer, at: number, removed: number, added: Uint8Array = Buffer.alloc(0)) =>
  Buffer.concat([file.subarray(0, at), added, file.subarray(at + removed)]);

function overwrite(file: Buffer, at: number, bytes: Uint8Array) {
  file.set(bytes.subarray(0, file.length - at), at);
  return file;
}

function edgeNumber(random: Random) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(random.pick(EDGE_NUMBERS));
  const number = bytes.subarray(0, random.pick([1, 2, 4]));
  return random.int(0, 1) ? number.reverse() : number;
}

/** Moves the next bytes' bits along, so that a field of variable length changes its size and the rest still parses. */
function insertBits(file: Buffer, at: number, random: Random) {
  const shift = random.int(1, 7);
  let carry = random.pick([0, random.next()]);
  for (const end = Math.min(file.length, at + random.int(1, 24)); at < end; at++) {
    [file[at], carry] = [(carry << (8 - shift)) | (file[at] >> shift), file[at]];
  }
  return file;
}

export class Mutator {
  private readonly landmarks: number[][];

  constructor(
    readonly originals: Buffer[],
    landmarksOf: Landmarks = () => [],
  ) {
    this.landmarks = originals.map((file) => [0, ...landmarksOf(file)]);
  }

  /** A copy of one of the originals, with one fault or many. */
  next(random: Random, index = random.int(0, this.originals.length - 1)) {
    let file: Buffer = Buffer.from(this.originals[index]);
    for (let faults = random.pick([1, 1, 2, 3, 5, 20]); faults > 0 && file.length > 0; faults--) {
      const nearHeader = random.pick(this.landmarks[index]) + random.int(0, random.pick([8, 16, 40]));
      const at = random.int(0, 1) ? Math.min(nearHeader, file.length - 1) : random.int(0, file.length - 1);
      file = random.int(0, 3) ? this.change(file, at, random) : this.resize(file, at, index, random);
    }
    return file;
  }

  private change(file: Buffer, at: number, random: Random) {
    return random.pick([
      () => overwrite(file, at, Uint8Array.of(file[at] ^ (1 << random.int(0, 7)))),
      () => overwrite(file, at, Uint8Array.of(file[at] + random.int(-3, 3))),
      () => overwrite(file, at, random.bytes(random.pick([1, 1, 4, 60]))),
      () => overwrite(file, at, edgeNumber(random)),
      () => overwrite(file, at, Buffer.alloc(random.int(1, 40), random.pick([0, 255, random.int(0, 255)]))),
      () => insertBits(file, at, random),
    ])();
  }

  private resize(file: Buffer, at: number, index: number, random: Random) {
    const landmark = random.pick(this.landmarks[index]);
    const donor = random.pick([index, random.int(0, this.originals.length - 1)]);
    const first = random.int(0, this.landmarks[donor].length - 1);
    const parts = this.originals[donor].subarray(
      this.landmarks[donor][first],
      this.landmarks[donor][first + random.int(1, 3)],
    );
    return random.pick([
      () => file.subarray(0, at),
      () => spliced(file, at, random.int(1, 40)),
      () => spliced(file, at, 0, random.bytes(random.int(1, 40))),
      () => spliced(file, at, random.int(0, 2), Buffer.from(random.pick(WORDS))),
      () => spliced(file, landmark, (this.landmarks[index].find((next) => next > landmark) ?? landmark) - landmark),
      () => spliced(file, landmark, 0, parts),
    ])();
  }
}

/** The file cut at a few places. */
export function piecesOf(file: Uint8Array, random: Random) {
  const cuts = Array.from({ length: random.pick([0, 0, 1, 5]) }, () => random.int(0, file.length));
  return [0, ...cuts.sort((a, b) => a - b)].map((start, index) => file.subarray(start, cuts[index]));
}
