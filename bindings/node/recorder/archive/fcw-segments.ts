// Segments of wavelet records. Every frame is a GOP, and the file has no header.
import { joinBytes } from '../../../formats/bytes.js';
import { MAX_HEADER_BYTES, type RecordHeader, SIGNATURE } from '../../../wavelet/container/header.js';
import { findHeader, parseHeader } from '../../../wavelet/container/read-header.js';
import { writeHeader } from '../../../wavelet/container/write-header.js';
import { type Container, flawOf, type Segment, type StoredGop } from './container.js';

const NO_HEADER = new Uint8Array(0);

/** Of the record that starts at the first byte, if its checksum holds. */
function headerOf(bytes: Uint8Array): RecordHeader | undefined {
  const found = findHeader(bytes, 0, 1, true);
  return found && found.length !== 'short' ? parseHeader(bytes.subarray(0, found.length)) : undefined;
}

function withTime(record: Uint8Array, time: number, duration: number): Uint8Array {
  const { picture, fields, segments, headerBytes } = headerOf(record) as RecordHeader;
  const times = { timestamp: Math.round(time), duration };
  return joinBytes([writeHeader({ ...picture, ...times }, fields, segments), record.subarray(headerBytes)]);
}

function read(bytes: Uint8Array): Segment {
  const gops: StoredGop[] = [];
  for (let rest = bytes; ;) {
    const header = headerOf(rest);
    const length = header ? header.headerBytes + header.payloadBytes : Infinity;
    if (!header || length > rest.length) {
      const isCutHeader = rest.length < MAX_HEADER_BYTES && rest[0] === SIGNATURE[0];
      const flaw = flawOf(rest, header !== undefined || isCutHeader);
      return { header: NO_HEADER, coding: 'wavelet', gops, soundBytes: bytes.length - rest.length, flaw };
    }
    const { timestamp = 0, duration = 0 } = header.picture;
    gops.push({ time: timestamp, duration, frames: 1, bytes: rest.subarray(0, length) });
    rest = rest.subarray(length);
  }
}

export const fcwSegments: Container = {
  write: async ({ time, end, packets }, { start }) => ({
    header: NO_HEADER,
    body: withTime(packets[0].data, time - start, end - time),
  }),
  read,
  isSegment: (head) => headerOf(head)?.picture.timestamp === 0,
  exportHeader: () => NO_HEADER,
  move: ({ bytes, duration }, time) => withTime(bytes, time, duration),
};
