import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../../core/color-space.js';
import { CodecError } from '../../core/errors.js';
import { crc32 } from './crc32.js';
import {
  CHROMA_LOCATIONS,
  type CodedRegion,
  CODERS,
  componentCountOf,
  type FieldHeader,
  FIRST_ESSENTIAL_TAG,
  FORMATS,
  hasTwoFields,
  INTERLACINGS,
  MAX_BIT_PLANES,
  MAX_BOOST,
  MAX_HEADER_BYTES,
  MAX_REGIONS,
  payloadLimitOf,
  type Picture,
  PREAMBLE_BYTES,
  type RecordHeader,
  sampleBytesOf,
  SIGNATURE,
  TAGS,
  VERSION,
} from './header.js';
import { segmentsOf } from './payload.js';

const MAX_MEAN = 2 ** 20;

const malformed = (reason: string): CodecError => new CodecError('invalid-data', `the .fcw header ${reason}`);

function within(name: string, value: number, least: number, most: number): number {
  if (value >= least && value <= most) return value;
  throw malformed(`gives ${name} as ${value}; it must be from ${least} to ${most}`);
}

class Cursor {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at === this.bytes.length;
  }

  take(length: number): Cursor {
    if (this.at + length > this.bytes.length) throw malformed('ends in the middle of a value');
    return new Cursor(this.bytes.subarray(this.at, (this.at += length)));
  }

  byte(): number {
    if (this.isDone) throw malformed('ends in the middle of a value');
    return this.bytes[this.at++];
  }

  uint16(): number {
    return this.byte() + 256 * this.byte();
  }

  uint32(): number {
    return this.uint16() + 65536 * this.uint16();
  }

  varint(): number {
    for (let value = 0, scale = 1; scale < 2 ** 53; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      if (byte < 128 && Number.isSafeInteger(value)) return value;
    }
    throw malformed('holds a number of more than 53 bits');
  }

  signed(): number {
    const folded = this.varint();
    return folded % 2 ? -(folded + 1) / 2 : folded / 2;
  }

  ratio(name: string): [number, number] {
    return [within(name, this.varint(), 1, 2 ** 32 - 1), within(name, this.varint(), 1, 2 ** 32 - 1)];
  }
}

function readPicture(cursor: Cursor): Picture {
  const format = FORMATS[within('the pixel format', cursor.byte(), 0, FORMATS.length - 1)];
  const bitDepth = within('the bit depth', cursor.byte(), format === 'GRAY16' ? 9 : 8, format === 'GRAY8' ? 8 : 16);
  const coding = within('the coding flags', cursor.byte(), 0, 127);
  const picture: Picture = {
    format,
    width: within('the width', cursor.uint16(), 1, 65535),
    height: within('the height', cursor.uint16(), 1, 65535),
    bitDepth,
    coder: CODERS[within('the coder', coding & 3, 0, CODERS.length - 1)],
    lossless: (coding & 4) !== 0,
    fieldCoding: (coding & 8) !== 0,
    interlacing: INTERLACINGS[within('the field order', (coding >> 4) & 3, 0, INTERLACINGS.length - 1)],
    regionsOnly: (coding & 64) !== 0,
    regions: [],
    colorSpace: {},
  };
  if (picture.fieldCoding && !hasTwoFields(picture)) throw malformed('splits a plane of one row into fields');
  return picture;
}

function readField(cursor: Cursor, picture: Picture): FieldHeader {
  return {
    bitPlanes: within('the bit planes', cursor.byte(), 0, MAX_BIT_PLANES),
    sampleBits: within('the sample bits', cursor.byte(), picture.bitDepth, 8 * sampleBytesOf(picture)),
    means: Array.from({ length: componentCountOf(picture) }, () =>
      within('a mean', cursor.signed(), -MAX_MEAN, MAX_MEAN),
    ),
  };
}

/** A code that has no name here counts as unknown. */
function readColorSpace(item: Cursor): ColorSpace {
  const nameIn = (codes: Record<string, number>, code: number): string | undefined =>
    Object.keys(codes).find((name) => codes[name] === code);
  const found = {
    primaries: nameIn(PRIMARIES_CODES, item.byte()),
    transfer: nameIn(TRANSFER_CODES, item.byte()),
    matrix: nameIn(MATRIX_CODES, item.byte()),
    fullRange: [false, true][item.byte()],
  };
  return Object.fromEntries(Object.entries(found).filter(([, value]) => value !== undefined));
}

function readRegions(item: Cursor, { width, height }: Picture): CodedRegion[] {
  const regions: CodedRegion[] = [];
  while (!item.isDone) {
    const [left, top] = [item.uint16(), item.uint16()];
    const right = within("a region's right edge", item.uint16(), left + 1, width);
    const bottom = within("a region's bottom edge", item.uint16(), top + 1, height);
    regions.push({ left, top, right, bottom, boost: within("a region's boost", item.byte(), 0, MAX_BOOST) });
  }
  within('the number of regions', regions.length, 0, MAX_REGIONS);
  return regions;
}

function readItem(cursor: Cursor, picture: Picture): void {
  const tag = cursor.byte();
  const item = cursor.take(cursor.varint());
  if (tag === TAGS.timestamp) picture.timestamp = item.signed();
  else if (tag === TAGS.duration) picture.duration = item.varint();
  else if (tag === TAGS.frameRate) picture.frameRate = item.ratio('the frame rate');
  else if (tag === TAGS.colorSpace) picture.colorSpace = readColorSpace(item);
  else if (tag === TAGS.pixelAspect) picture.pixelAspect = item.ratio('the pixel aspect');
  else if (tag === TAGS.chromaLocation) picture.chromaLocation = CHROMA_LOCATIONS[item.byte()];
  else if (tag === TAGS.regions) picture.regions = readRegions(item, picture);
  else if (tag >= FIRST_ESSENTIAL_TAG) {
    throw new CodecError('unsupported', `the .fcw record needs item ${tag}, which this release does not know`);
  }
}

/** The length of the header at `at`, if its checksum holds; `short` if more bytes could still make it one. */
export function headerLengthAt(bytes: Uint8Array, at: number): number | 'short' | 'absent' {
  const available = bytes.length - at;
  if (SIGNATURE.some((byte, index) => index < available && bytes[at + index] !== byte)) return 'absent';
  if (available < PREAMBLE_BYTES) return 'short';
  const length = bytes[at + 5] + 256 * bytes[at + 6];
  if (length < PREAMBLE_BYTES + 4 || length > MAX_HEADER_BYTES) return 'absent';
  if (available < length) return 'short';
  const end = at + length - 4;
  return new Cursor(bytes.subarray(end, end + 4)).uint32() === crc32(bytes.subarray(at, end)) ? length : 'absent';
}

/** Where the first header in `from` to `to` starts, and what `headerLengthAt` says. Only a `final` search skips `short`. */
export function findHeader(
  bytes: Uint8Array,
  from: number,
  to: number,
  final: boolean,
): { at: number; length: number | 'short' } | undefined {
  const searched = bytes.subarray(0, to);
  for (let at = searched.indexOf(SIGNATURE[0], from); at >= 0; at = searched.indexOf(SIGNATURE[0], at + 1)) {
    const length = headerLengthAt(bytes, at);
    if (length !== 'absent' && !(final && length === 'short')) return { at, length };
  }
  return undefined;
}

/** Reads a header that `headerLengthAt` has passed. */
export function parseHeader(header: Uint8Array): RecordHeader {
  if (header[4] !== VERSION) {
    throw new CodecError(
      'unsupported',
      `the .fcw record is of version ${header[4]}; this release reads version ${VERSION}`,
    );
  }
  const cursor = new Cursor(header.subarray(PREAMBLE_BYTES, -4));
  const picture = readPicture(cursor);
  const fields = Array.from({ length: picture.fieldCoding ? 2 : 1 }, () => readField(cursor, picture));
  const payloadBytes = within("the payload's length", cursor.varint(), 0, payloadLimitOf(picture));
  const segments = segmentsOf(payloadBytes);
  for (const segment of segments) {
    segment.checksum = cursor.uint32();
    if (picture.fieldCoding) segment.topBytes = within("the top field's share", cursor.varint(), 0, segment.topBytes);
  }
  while (!cursor.isDone) readItem(cursor, picture);
  return { picture, fields, segments, headerBytes: header.length, payloadBytes };
}

/** Reads the header that `bytes` must start with. */
export function readFirstHeader(bytes: Uint8Array): RecordHeader {
  const length = headerLengthAt(bytes, 0);
  if (length === 'short')
    throw new CodecError('truncated', `the .fcw data ends inside its header, after ${bytes.length} bytes`);
  if (length !== 'absent') return parseHeader(bytes.subarray(0, length));
  if (SIGNATURE.every((byte, index) => bytes[index] === byte)) throw malformed('is damaged: its checksum is wrong');
  throw new CodecError('invalid-data', 'the data is not .fcw: it lacks the signature');
}
