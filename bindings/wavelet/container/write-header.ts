import { MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../../core/color-space.js';
import { crc32 } from './crc32.js';
import {
  CHROMA_LOCATIONS,
  CODERS,
  type FieldHeader,
  FORMATS,
  INTERLACINGS,
  type Picture,
  SIGNATURE,
  TAGS,
  VERSION,
} from './header.js';
import type { Segment } from './payload.js';

const UNSPECIFIED = 2;

const uint16 = (value: number): number[] => [value & 255, value >> 8];
const uint32 = (value: number): number[] => [...uint16(value & 0xffff), ...uint16(value >>> 16)];

/** Seven bits a byte, lowest first. */
function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

const signed = (value: number): number[] => varint(value < 0 ? -2 * value - 1 : 2 * value);

function colorItem({ colorSpace }: Picture): number[] | undefined {
  const { primaries, transfer, matrix, fullRange } = colorSpace;
  if (Object.keys(colorSpace).length === 0) return undefined;
  return [
    primaries ? PRIMARIES_CODES[primaries] : UNSPECIFIED,
    transfer ? TRANSFER_CODES[transfer] : UNSPECIFIED,
    matrix ? MATRIX_CODES[matrix] : UNSPECIFIED,
    Number(fullRange ?? UNSPECIFIED),
  ];
}

function regionsItem({ regions }: Picture): number[] | undefined {
  if (regions.length === 0) return undefined;
  return regions.flatMap(({ left, top, right, bottom, boost }) => [
    ...[left, top, right, bottom].flatMap(uint16),
    boost,
  ]);
}

function itemsOf(picture: Picture): number[] {
  const { timestamp, duration, frameRate, pixelAspect, chromaLocation } = picture;
  const items: [number, number[] | undefined][] = [
    [TAGS.timestamp, timestamp === undefined ? undefined : signed(timestamp)],
    [TAGS.duration, duration === undefined ? undefined : varint(duration)],
    [TAGS.frameRate, frameRate?.flatMap(varint)],
    [TAGS.colorSpace, colorItem(picture)],
    [TAGS.pixelAspect, pixelAspect?.flatMap(varint)],
    [TAGS.chromaLocation, chromaLocation && [CHROMA_LOCATIONS.indexOf(chromaLocation)]],
    [TAGS.regions, regionsItem(picture)],
  ];
  return items.flatMap(([tag, content]) => (content ? [tag, ...varint(content.length), ...content] : []));
}

/** The header of a record. Blank segments never give a shorter one than the real ones. */
export function writeHeader(
  picture: Picture,
  fields: readonly FieldHeader[],
  segments: readonly Segment[],
): Uint8Array {
  const coding =
    CODERS.indexOf(picture.coder) |
    (Number(picture.lossless) << 2) |
    (Number(picture.fieldCoding) << 3) |
    (INTERLACINGS.indexOf(picture.interlacing) << 4) |
    (Number(picture.regionsOnly) << 6);
  const body = [FORMATS.indexOf(picture.format), picture.bitDepth, coding].concat(
    uint16(picture.width),
    uint16(picture.height),
    ...fields.map(({ bitPlanes, sampleBits, means }) => [bitPlanes, sampleBits, ...means.flatMap(signed)]),
    varint(segments.at(-1)?.end ?? 0),
    ...segments.map(({ checksum, topBytes }) => uint32(checksum).concat(picture.fieldCoding ? varint(topBytes) : [])),
    itemsOf(picture),
  );
  const checked = SIGNATURE.length + 3 + body.length;
  const header = new Uint8Array(checked + 4);
  header.set(SIGNATURE.concat(VERSION, uint16(header.length), body));
  header.set(uint32(crc32(header.subarray(0, checked))), checked);
  return header;
}
