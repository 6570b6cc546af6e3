// Walking a JPEG file's marker segments (T.81, B.1).
import { CodecError } from '../../core/errors.js';
import { Marker } from '../markers.js';

export interface Segment {
  marker: number;
  /** The contents, without marker and length. */
  payload: Uint8Array;
  /** The offset just after the segment. */
  end: number;
  /** Whether bytes that belong to nothing stood before the marker. */
  followsJunk: boolean;
}

/** The decoder addresses coded data by the bit, in 32 bits. */
export const MAX_FILE_BYTES = 500 * 2 ** 20;

const TEM = 0x01;

export function isRestart(marker: number): boolean {
  return marker >= Marker.RST0 && marker <= Marker.RST7;
}

export function hasLength(marker: number): boolean {
  return marker !== TEM && (marker < Marker.RST0 || marker > Marker.EOI);
}

export function readUint16(bytes: Uint8Array, offset: number): number {
  return (bytes[offset] << 8) | bytes[offset + 1];
}

export function startsWith(payload: Uint8Array, text: string): boolean {
  return Array.from(text).every((character, index) => payload[index] === character.charCodeAt(0));
}

export function damaged(problem: string): CodecError {
  return new CodecError('invalid-data', `the JPEG file is damaged: ${problem}`);
}

export function cutOff(where: string): CodecError {
  return new CodecError('truncated', `the JPEG file is cut off ${where}`);
}

/** The offset of the next marker's last 0xFF, or −1. */
export function findMarker(bytes: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(0xff, from); at >= 0 && at + 1 < bytes.length; at = bytes.indexOf(0xff, at + 1)) {
    if (bytes[at + 1] !== 0 && bytes[at + 1] !== 0xff) return at;
  }
  return -1;
}

/** The first segment from `offset` on, or `undefined` if the bytes end before it does. */
export function readSegment(bytes: Uint8Array, offset: number): Segment | undefined {
  const at = findMarker(bytes, offset);
  if (at < 0) return undefined;
  const marker = bytes[at + 1];
  while (offset < at && bytes[offset] === 0xff) offset++;
  const followsJunk = offset < at;
  if (!hasLength(marker)) return { marker, payload: bytes.subarray(0, 0), end: at + 2, followsJunk };

  if (at + 4 > bytes.length) return undefined;
  const length = readUint16(bytes, at + 2);
  if (length < 2) throw damaged(`the segment at byte ${at} has a length of ${length}`);
  const end = at + 2 + length;
  return end > bytes.length ? undefined : { marker, payload: bytes.subarray(at + 4, end), end, followsJunk };
}
