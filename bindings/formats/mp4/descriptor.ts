// The elementary stream descriptor of an `mp4v` track (ISO/IEC 14496-14, 5.6). mediabunny hands over such a track's
// samples, but not this, which says what codec they are and holds its headers.
import type { RandomAccess } from '../bytes.js';
import { type BoxPath, readBox, type Span } from './boxes.js';

// prettier-ignore
const DESCRIPTOR_PATH: BoxPath = ['mdia', 'minf', 'stbl', ['stsd', 8], ['mp4v', 78], ['esds', 4]];

const Tag = { stream: 3, decoder: 4, decoderSpecific: 5 } as const;
/** Object type, stream type, buffer size and two bit rates. */
const DECODER_FIELD_BYTES = 13;

export interface StreamDescriptor {
  objectType: number;
  description: Uint8Array | undefined;
}

/** The contents of the descriptor at the start of `bytes`. Its length comes in up to four bytes of seven bits. */
function openDescriptor(bytes: Uint8Array, tag: number): Uint8Array | undefined {
  if (bytes[0] !== tag) return undefined;
  let [offset, length] = [1, 0];
  do length = (length << 7) | (bytes[offset] & 0x7f);
  while (bytes[offset++] & 0x80 && offset <= 4);
  return bytes.subarray(offset, offset + length);
}

function parseDescriptor(bytes: Uint8Array): StreamDescriptor | undefined {
  const stream = openDescriptor(bytes, Tag.stream);
  if (!stream) return undefined;
  // After the stream's number, flags announce a stream it depends on, a URL and a clock.
  const flags = stream[2];
  let offset = flags & 0x80 ? 5 : 3;
  if (flags & 0x40) offset += 1 + stream[offset];
  if (flags & 0x20) offset += 2;
  const decoder = openDescriptor(stream.subarray(offset), Tag.decoder);
  if (!decoder) return undefined;
  return {
    objectType: decoder[0],
    description: openDescriptor(decoder.subarray(DECODER_FIELD_BYTES), Tag.decoderSpecific),
  };
}

export async function readStreamDescriptor(file: RandomAccess, track: Span): Promise<StreamDescriptor | undefined> {
  const bytes = await readBox(file, track, DESCRIPTOR_PATH);
  return bytes && parseDescriptor(bytes);
}
