// What a JPEG file says about itself before its first scan.
import { toBytes } from '../../core/bytes.js';
import { CodecError } from '../../core/errors.js';
import { COUNTS_MARKER, type CountsMapping, parseCountsSegment } from '../counts-segment.js';
import { readExifOrientation } from './exif.js';
import { Marker } from '../markers.js';
import { cutOff, damaged, isRestart, readSegment, readUint16, type Segment, startsWith } from './segments.js';

export interface JpegComponent {
  id: number;
  /** Sampling factors, 1 to 4: luma of 2 and 2 with chroma of 1 and 1 is 4:2:0. */
  horizontal: number;
  vertical: number;
  quantisationTable: number;
}

/** A JPEG file's description, which needs no decoding. */
export interface JpegHeader {
  /** As stored: orientations 5 to 8 swap the two when the picture is decoded. */
  width: number;
  height: number;
  /** Bits a stored sample. */
  precision: number;
  /** Only the first three can be decoded. */
  process: 'baseline' | 'extended' | 'progressive' | 'lossless' | 'hierarchical';
  /** Only Huffman coding can be decoded. */
  entropyCoding: 'huffman' | 'arithmetic';
  colorModel: 'gray' | 'YCbCr' | 'RGB' | 'CMYK' | 'YCCK' | 'unknown';
  components: JpegComponent[];
  /** EXIF orientation, 1 to 8; 1 if the file has none. */
  orientation: number;
  /** Present if the samples stand for sensor counts. */
  counts?: CountsMapping;
}

const PROCESSES = ['baseline', 'extended', 'progressive', 'lossless'] as const;
const DIFFERENTIAL_BIT = 4;
const ARITHMETIC_BIT = 8;
const JPG = 0xc8;
const DAC = 0xcc;
const DHP = 0xde;
const JPEG_LS_FRAME = 0xf7;
const ADOBE_TRANSFORM = 11;

export function isFrameMarker(marker: number): boolean {
  return marker >> 4 === Marker.SOF0 >> 4 && marker !== Marker.DHT && marker !== JPG && marker !== DAC;
}

/** T.81, B.2.2. */
function readComponents(frame: Uint8Array): JpegComponent[] {
  const count = frame[5];
  if (!count || frame.length !== 6 + 3 * count) throw damaged('its frame header has the wrong length');
  return Array.from({ length: count }, (_, index) => {
    const [id, sampling, quantisationTable] = frame.subarray(6 + 3 * index, 9 + 3 * index);
    const [horizontal, vertical] = [sampling >> 4, sampling & 15];
    if (horizontal < 1 || horizontal > 4 || vertical < 1 || vertical > 4) {
      throw damaged(`a component's sampling is ${horizontal}×${vertical}; each factor must be 1 to 4`);
    }
    return { id, horizontal, vertical, quantisationTable };
  });
}

/** T.81 does not say what components mean. JFIF does, then Adobe's segment, then custom. */
function colorModelOf(
  components: JpegComponent[],
  isJfif: boolean,
  adobeTransform: number | undefined,
): JpegHeader['colorModel'] {
  if (components.length === 1) return 'gray';
  if (components.length === 4) return adobeTransform ? 'YCCK' : 'CMYK';
  if (components.length !== 3) return 'unknown';
  if (isJfif) return 'YCbCr';
  if (adobeTransform !== undefined) return adobeTransform ? 'YCbCr' : 'RGB';
  return String.fromCharCode(...components.map(({ id }) => id)) === 'RGB' ? 'RGB' : 'YCbCr';
}

/** A height of 0 is given later, in a DNL segment right after the first scan (T.81, B.2.5). */
function findNumberOfLines(bytes: Uint8Array, scanData: number): number {
  let segment = readSegment(bytes, scanData);
  while (segment && isRestart(segment.marker)) segment = readSegment(bytes, segment.end);
  if (!segment) throw cutOff('before the DNL segment that gives its height');
  const height = segment.marker === Marker.DNL && segment.payload.length === 2 ? readUint16(segment.payload, 0) : 0;
  if (!height) throw damaged('its height is 0, and no DNL segment gives another');
  return height;
}

function* headerSegments(bytes: Uint8Array): Generator<Segment> {
  if (bytes.length === 0) throw cutOff('at its start: it is empty');
  if (bytes[0] !== 0xff || (bytes.length > 1 && bytes[1] !== Marker.SOI)) {
    throw new CodecError('invalid-data', 'this is not a JPEG file: it does not start with the bytes FF D8');
  }
  for (let segment = readSegment(bytes, 2); segment; segment = readSegment(bytes, segment.end)) {
    if (segment.marker === Marker.EOI || segment.marker === Marker.SOI) throw damaged('it ends before its first scan');
    if (segment.marker === JPEG_LS_FRAME) throw new CodecError('unsupported', 'lossless JPEG-LS is not supported');
    yield segment;
    if (segment.marker === Marker.SOS) return;
  }
  throw cutOff('in its header');
}

/** Reads a JPEG file's header. It also describes the kinds of file that `decodeJpeg` refuses. */
export function readJpegHeader(input: Uint8Array | ArrayBuffer): JpegHeader {
  const bytes = toBytes('bytes', input);
  let frame: Segment | undefined;
  let orientation: number | undefined;
  let adobeTransform: number | undefined;
  let counts: CountsMapping | undefined;
  let isJfif = false;
  let isHierarchical = false;
  let scanData = 0;
  for (const segment of headerSegments(bytes)) {
    const { marker, payload } = segment;
    if (isFrameMarker(marker)) {
      if (frame) throw damaged('it has two frame headers');
      frame = segment;
    } else if (marker === DHP) isHierarchical = true;
    else if (marker === Marker.APP0) isJfif ||= startsWith(payload, 'JFIF\0');
    else if (marker === Marker.APP1) orientation ??= readExifOrientation(payload);
    else if (marker === Marker.APP14 && startsWith(payload, 'Adobe')) adobeTransform = payload[ADOBE_TRANSFORM];
    else if (marker === COUNTS_MARKER) counts ??= parseCountsSegment(payload);
    scanData = segment.end;
  }
  if (!frame) throw damaged('it has no frame header');

  const components = readComponents(frame.payload);
  const width = readUint16(frame.payload, 3);
  if (!width) throw damaged('its width is 0');
  const precision = frame.payload[0];
  return {
    width,
    height: readUint16(frame.payload, 1) || findNumberOfLines(bytes, scanData),
    precision,
    process: isHierarchical || frame.marker & DIFFERENTIAL_BIT ? 'hierarchical' : PROCESSES[frame.marker & 3],
    entropyCoding: frame.marker & ARITHMETIC_BIT ? 'arithmetic' : 'huffman',
    colorModel: colorModelOf(components, isJfif, adobeTransform),
    components,
    orientation: orientation ?? 1,
    // An editor may keep the segment while it converts the picture to something that holds no counts.
    ...(counts && precision === 12 && components.length === 1 && { counts }),
  };
}
