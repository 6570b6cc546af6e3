// Cutting a Motion JPEG byte stream into files. Segments are skipped by their lengths, so a thumbnail inside one is
// never taken for a frame.
import { toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import { Marker } from '../markers.js';
import { findMarker, hasLength, MAX_FILE_BYTES, readUint16 } from './segments.js';

export interface MjpegSplitOptions {
  /** A longer frame ends the stream with an error, which bounds memory. Default: 67,108,864 (64 MB). */
  maxFrameBytes?: number;
}

const DEFAULT_MAX_FRAME_BYTES = 64 * 2 ** 20;
/** No table is this long: as a length, it is the next frame's start. */
const SOI_BYTES = 0xff00 | Marker.SOI;
/** How far `resumeAfter` looks past a segment. */
const LOOK_AHEAD_BYTES = 3;
/** Chunks are taken in pieces of this size, so that one huge chunk is not copied whole. */
const PIECE_BYTES = 1 << 16;

/**
 * Where to go on after a table or header. If a frame starts inside it, its own frame was cut off there, and skipping
 * it whole would lose the next frame too.
 */
function resumeAfter(bytes: Uint8Array, start: number, end: number): number {
  const markerFollows = bytes[end] === 0xff && bytes[end + 1] >= Marker.SOF0;
  for (let at = start + 2; at < end; at++) {
    if (bytes[at] !== 0xff || bytes[at + 1] !== Marker.SOI || bytes[at + 2] !== 0xff) continue;
    // Quantiser steps can look like a frame's start, but not like the zero that opens a short segment's length.
    if (!markerFollows || bytes[at + 4] === 0) return at;
  }
  return end;
}

class Splitter {
  private buffer = new Uint8Array(2 * PIECE_BYTES);
  /** What is still needed lies from `start` to `end`. */
  private start = 0;
  private end = 0;
  /** Where the search for a marker goes on. Inside a segment it lies past `end`. */
  private cursor = 0;
  /** Whether `start` is the start of a frame. */
  private inFrame = false;

  constructor(private readonly maxFrameBytes: number) {}

  *push(piece: Uint8Array): Generator<Uint8Array<ArrayBuffer>> {
    this.append(piece);
    const bytes = this.buffer.subarray(0, this.end);
    for (;;) {
      const at = findMarker(bytes, this.cursor);
      this.cursor = at < 0 ? Math.max(this.cursor, this.end - 1) : at;
      if (at < 0) break;
      const marker = bytes[at + 1];
      if (marker === Marker.SOI) {
        if (at + 2 === this.end) break;
        this.cursor += 2;
        if (bytes[at + 2] !== 0xff) continue;
        if (this.inFrame) yield this.takeFrame(at);
        this.start = at;
        this.inFrame = true;
      } else if (this.inFrame && marker >= Marker.SOF0 && hasLength(marker)) {
        if (at + 4 > this.end) break;
        const isMetadata = marker >= Marker.APP0;
        const length = readUint16(bytes, at + 2);
        const segmentEnd = at + 2 + (length === SOI_BYTES && !isMetadata ? 0 : length);
        if (!isMetadata && segmentEnd + LOOK_AHEAD_BYTES > this.end) break;
        this.cursor = isMetadata ? segmentEnd : resumeAfter(bytes, at, segmentEnd);
      } else {
        this.cursor += 2;
        if (this.inFrame && marker === Marker.EOI) yield this.takeFrame(this.cursor);
      }
    }
    if (this.inFrame) this.checkLength(this.cursor);
    else this.start = this.cursor;
  }

  /** The frame that the stream ends in, if any. */
  *flush(): Generator<Uint8Array<ArrayBuffer>> {
    const endsWithStartMarker = this.end - this.start === 2 && this.buffer[this.start + 1] === Marker.SOI;
    if (this.inFrame || endsWithStartMarker) yield this.takeFrame(this.end);
  }

  private append(piece: Uint8Array): void {
    if (this.end + piece.length > this.buffer.length) {
      const needed = this.buffer.subarray(this.start, this.end);
      const length = needed.length + piece.length;
      if (2 * length > this.buffer.length) this.buffer = new Uint8Array(2 * length);
      this.buffer.set(needed);
      this.cursor -= this.start;
      this.end -= this.start;
      this.start = 0;
    }
    this.buffer.set(piece, this.end);
    this.end += piece.length;
  }

  private checkLength(frameEnd: number): void {
    if (frameEnd - this.start <= this.maxFrameBytes) return;
    const message = `a Motion JPEG frame is longer than the limit of ${this.maxFrameBytes} bytes (maxFrameBytes)`;
    throw new CodecError('limit-exceeded', message);
  }

  private takeFrame(frameEnd: number): Uint8Array<ArrayBuffer> {
    this.checkLength(frameEnd);
    this.inFrame = false;
    return this.buffer.slice(this.start, frameEnd);
  }
}

/**
 * Yields each JPEG file in a stream of chunks, as soon as its last byte has come. Whatever stands between frames is
 * skipped. A frame that is cut off is yielded as it is, and `decodeJpeg` then says so.
 */
export async function* splitMjpeg(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: MjpegSplitOptions = {},
): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  checkOption.object('options', options, ['maxFrameBytes']);
  const limit = options.maxFrameBytes ?? DEFAULT_MAX_FRAME_BYTES;
  const splitter = new Splitter(checkOption.integer('maxFrameBytes', limit, 1, MAX_FILE_BYTES));
  const source: object = Object(chunks);
  if (ArrayBuffer.isView(chunks) || !(Symbol.asyncIterator in source || Symbol.iterator in source)) {
    checkOption.fail('chunks', chunks, 'a stream or an array of Uint8Arrays');
  }
  for await (const chunk of chunks) {
    const bytes = toBytes('a chunk', chunk);
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield* splitter.push(bytes.subarray(at, at + PIECE_BYTES));
  }
  yield* splitter.flush();
}
