// The APP9 segment that turns the samples of a 12-bit grey JPEG back into sensor counts. After the marker and length:
//
//   0  "fieldcodec" and a zero byte
//  11  version    1 byte, 1
//  12  bitDepth   1 byte, 9 to 16
//  13  offset     2 bytes, big-endian
//  15  scale      4 bytes, big-endian, in 1/65536 counts
import { CodecError } from '../core/errors.js';
import { Marker } from './markers.js';

/** count = min(offset + round(sample × scale), 2 ** bitDepth − 1), halves rounding up. */
export interface CountsMapping {
  /** Bits of the sensor's counts. */
  bitDepth: number;
  /** The count of sample 0. */
  offset: number;
  /** Counts a sample step: a multiple of 1/65536, above 0 and below 17. */
  scale: number;
}

export const COUNTS_MARKER: number = Marker.APP9;
/** The stored scale that stands for one count a step. */
export const SCALE_ONE = 65536;

const IDENTIFIER = 'fieldcodec\0';
const VERSION = 1;
const Field = { version: 11, bitDepth: 12, offset: 13, scale: 15, end: 19 } as const;

/** The segment's contents, without marker and length. */
export function writeCountsSegment({ bitDepth, offset, scale }: CountsMapping): Uint8Array {
  const payload = new Uint8Array(Field.end);
  const view = new DataView(payload.buffer);
  payload.set(Array.from(IDENTIFIER, (character) => character.charCodeAt(0)));
  view.setUint8(Field.version, VERSION);
  view.setUint8(Field.bitDepth, bitDepth);
  view.setUint16(Field.offset, offset);
  view.setUint32(Field.scale, scale * SCALE_ONE);
  return payload;
}

/** Reads an APP9 segment's contents, without marker and length. Another program's APP9 gives `undefined`. */
export function parseCountsSegment(payload: Uint8Array): CountsMapping | undefined {
  if (String.fromCharCode(...payload.subarray(0, IDENTIFIER.length)) !== IDENTIFIER) return undefined;
  if (payload.length > Field.version && payload[Field.version] !== VERSION) {
    const message = `the sensor counts segment has version ${payload[Field.version]}; this release reads version ${VERSION}`;
    throw new CodecError('unsupported', message);
  }
  if (payload.length < Field.end) {
    throw new CodecError('invalid-data', `the sensor counts segment has ${payload.length} bytes of ${Field.end}`);
  }
  const view = new DataView(payload.buffer, payload.byteOffset, payload.length);
  const bitDepth = view.getUint8(Field.bitDepth);
  const offset = view.getUint16(Field.offset);
  const scale = view.getUint32(Field.scale) / SCALE_ONE;
  if (bitDepth < 9 || bitDepth > 16 || offset >= 1 << bitDepth || scale === 0 || scale >= 17) {
    const values = `bit depth ${bitDepth}, offset ${offset}, scale ${scale}`;
    throw new CodecError('invalid-data', `the sensor counts segment is damaged: ${values}`);
  }
  return { bitDepth, offset, scale };
}
