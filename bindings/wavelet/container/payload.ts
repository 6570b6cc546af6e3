// A record's payload is a row of segments. Each has a checksum, so that a damaged record keeps its sound start, and
// its own mixture of the two fields' streams, so that a prefix is divided between them as a budget of that size is.
import { crc32 } from './crc32.js';

const FIRST_SEGMENT_BYTES = 256;

export interface Segment {
  start: number;
  end: number;
  checksum: number;
  /** How many of its bytes are the top field's; without field coding, all. */
  topBytes: number;
}

/** Blank segments, which end after 256, 1024, 4096… bytes and at the end. */
export function segmentsOf(payloadBytes: number): Segment[] {
  const segments: Segment[] = [];
  for (let start = 0, limit = FIRST_SEGMENT_BYTES; start < payloadBytes; start = limit, limit *= 4) {
    const end = Math.min(limit, payloadBytes);
    segments.push({ start, end, checksum: 0, topBytes: end - start });
  }
  return segments;
}

export const checksumOf = (payload: Uint8Array, { start, end }: Segment): number => crc32(payload.subarray(start, end));

/** How much of `arrived`, the start of a payload, can be used: all of it, or what precedes a failed checksum. */
export function soundLength(arrived: Uint8Array, segments: readonly Segment[]): number {
  const failed = segments.find(
    (segment) => segment.end <= arrived.length && checksumOf(arrived, segment) !== segment.checksum,
  );
  return failed?.start ?? arrived.length;
}

/** A segment's first `n` bytes hold ⌊n · topBytes / its length⌋ of the top field's. */
export function mixStreams(
  top: Uint8Array,
  bottom: Uint8Array,
  segments: readonly Segment[],
  payload: Uint8Array,
): void {
  let fromTop = 0;
  for (const { start, end, topBytes } of segments) {
    for (let at = start, credit = topBytes; at < end; at++, credit += topBytes) {
      if (credit < end - start) payload[at] = bottom[at - fromTop];
      else {
        payload[at] = top[fromTop++];
        credit -= end - start;
      }
    }
  }
}

/** Undoes `mixStreams` on a prefix, and returns how many bytes each field has. */
export function unmixStreams(
  arrived: Uint8Array,
  segments: readonly Segment[],
  top: Uint8Array,
  bottom: Uint8Array,
): [number, number] {
  let toTop = 0;
  for (const { start, end, topBytes } of segments) {
    for (let at = start, credit = topBytes; at < Math.min(end, arrived.length); at++, credit += topBytes) {
      if (credit < end - start) bottom[at - toTop] = arrived[at];
      else {
        top[toTop++] = arrived[at];
        credit -= end - start;
      }
    }
  }
  return [toTop, arrived.length - toTop];
}
