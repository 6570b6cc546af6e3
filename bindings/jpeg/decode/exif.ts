import { startsWith } from './segments.js';

const IDENTIFIER = 'Exif\0';
const TIFF_START = 6;
const ENTRY_BYTES = 12;
const ORIENTATION_TAG = 0x0112;
const LONG_TYPE = 4;

/** The orientation, 1 to 8, in an APP1 segment. Metadata that is missing or broken gives `undefined`. */
export function readExifOrientation(payload: Uint8Array): number | undefined {
  if (!startsWith(payload, IDENTIFIER) || payload.length < TIFF_START + 8) return undefined;
  const tiff = new DataView(payload.buffer, payload.byteOffset + TIFF_START, payload.length - TIFF_START);
  const littleEndian = startsWith(payload.subarray(TIFF_START), 'II');
  const directory = tiff.getUint32(4, littleEndian);
  if (directory + 2 > tiff.byteLength) return undefined;

  const end = Math.min(tiff.byteLength, directory + 2 + ENTRY_BYTES * tiff.getUint16(directory, littleEndian));
  for (let entry = directory + 2; entry + ENTRY_BYTES <= end; entry += ENTRY_BYTES) {
    if (tiff.getUint16(entry, littleEndian) !== ORIENTATION_TAG) continue;
    const isLong = tiff.getUint16(entry + 2, littleEndian) === LONG_TYPE;
    const value = isLong ? tiff.getUint32(entry + 8, littleEndian) : tiff.getUint16(entry + 8, littleEndian);
    return value >= 1 && value <= 8 ? value : undefined;
  }
  return undefined;
}
