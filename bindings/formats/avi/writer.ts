// Writes one video stream as AVI. Past 1 GiB a file goes on in OpenDML segments, each with an index of its own:
//
//   RIFF AVI (hdrl, movi (frames, ix00), idx1)   RIFF AVIX (movi (frames, ix00))   …
//
// A pipe gets one endless segment with no index, which is all that can be written without going back.
import { CodecError } from '../../core/errors.js';
import type { Packet } from '../../core/packet.js';
import { readJpegHeader } from '../../jpeg/decode/header.js';
import type { ByteSink } from '../bytes.js';
import type { VideoInfo, Writer } from '../video.js';
import {
  chunk,
  CHUNK_HEADER_BYTES,
  type Field,
  halves,
  LIST_HEADER_BYTES,
  pack,
  UNKNOWN_LENGTH,
  wide,
} from './riff.js';
import { FRAME_CHUNK, headerList, MAX_SEGMENTS, type Totals } from './write-header.js';

const MAX_SEGMENT_BYTES = 2 ** 30;
/** Keeps the index that waits in memory small, however small the frames are. */
const MAX_SEGMENT_FRAMES = 2 ** 18;
/** A frame's entries in both indexes. */
const INDEX_BYTES_A_FRAME = 16 + 8;
const KEY_FRAME = 0x10;
const NOT_KEY_FRAME = 2 ** 31;
/** Two words an entry, and the type "index of chunks". */
const CHUNK_INDEX_TYPE = halves(2, 0x100);

/** XVID and DIVX would make players work round those encoders' early faults. */
const FOUR_CCS = { mpeg4: 'FMP4', jpeg: 'MJPG' } as const;

interface Entry {
  /** Of the chunk, from the name `movi`. */
  offset: number;
  length: number;
  isKey: boolean;
}

export class AviWriter implements Writer<Packet> {
  private position = 0;
  /** Where the open segment's RIFF chunk and its movi list start. */
  private riffStart = 0;
  private movieStart = 0;
  private entries: Entry[] = [];
  private readonly totals: Totals = { frames: 0, firstSegmentFrames: 0, largestFrame: 0, indexes: [] };

  constructor(
    private readonly sink: ByteSink,
    private readonly video: VideoInfo,
    private readonly codec: keyof typeof FOUR_CCS,
    private readonly maxSegmentBytes = MAX_SEGMENT_BYTES,
  ) {}

  async write({ data, type }: Packet): Promise<void> {
    if (this.codec === 'jpeg') this.checkSize(data);
    if (this.position === 0) await this.startSegment('AVI ', this.header());
    else if (this.sink.seekable && this.isFull(data.length)) await this.startNextSegment();
    if (this.sink.seekable) {
      this.entries.push({ offset: this.position - this.indexBase, length: data.length, isKey: type === 'key' });
    }
    this.totals.frames++;
    this.totals.largestFrame = Math.max(this.totals.largestFrame, data.length);
    await this.append(FRAME_CHUNK, data.length, data, new Uint8Array(data.length % 2));
  }

  async finish(): Promise<void> {
    if (!this.sink.seekable || this.position === 0) return;
    await this.endSegment(this.riffStart > 0);
    await this.sink.writeAt(LIST_HEADER_BYTES, this.header());
  }

  private get indexBase(): number {
    return this.movieStart + CHUNK_HEADER_BYTES;
  }

  private header(): Uint8Array {
    return headerList(this.video, FOUR_CCS[this.codec], this.totals);
  }

  private checkSize(jpeg: Uint8Array): void {
    const { width, height } = readJpegHeader(jpeg);
    if (width === this.video.width && height === this.video.height) return;
    throw new CodecError(
      'unsupported',
      `AVI cannot change from ${this.video.width}×${this.video.height} to ${width}×${height}`,
    );
  }

  private isFull(frameBytes: number): boolean {
    const frames = this.entries.length + 1;
    const bytes = this.position - this.riffStart + frameBytes + frames * INDEX_BYTES_A_FRAME;
    return bytes > this.maxSegmentBytes || frames > MAX_SEGMENT_FRAMES;
  }

  private async append(...fields: Field[]): Promise<void> {
    const bytes = pack(fields);
    this.position += bytes.length;
    await this.sink.append(bytes);
  }

  private async startSegment(form: string, ...header: Uint8Array[]): Promise<void> {
    this.riffStart = this.position;
    await this.append('RIFF', UNKNOWN_LENGTH, form, ...header);
    this.movieStart = this.position;
    await this.append('LIST', UNKNOWN_LENGTH, 'movi');
  }

  private async startNextSegment(): Promise<void> {
    if (this.totals.indexes.length === MAX_SEGMENTS - 1) {
      throw new CodecError(
        'limit-exceeded',
        `AVI is limited to ${MAX_SEGMENTS} segments of 1 GiB; write a bare stream`,
      );
    }
    await this.endSegment(true);
    await this.startSegment('AVIX');
  }

  private async endSegment(isOpenDml: boolean): Promise<void> {
    const { entries, position } = this;
    this.entries = [];
    if (isOpenDml) {
      const rows = entries.flatMap(({ offset, length, isKey }) => [
        offset + CHUNK_HEADER_BYTES,
        length + (isKey ? 0 : NOT_KEY_FRAME),
      ]);
      await this.append(
        chunk('ix00', [CHUNK_INDEX_TYPE, entries.length, FRAME_CHUNK, ...wide(this.indexBase), 0, pack(rows)]),
      );
      this.totals.indexes.push({ position, length: this.position - position, frames: entries.length });
    }
    await this.closeChunk(this.movieStart);
    if (this.riffStart === 0) {
      this.totals.firstSegmentFrames = entries.length;
      await this.append(
        chunk(
          'idx1',
          entries.flatMap(({ offset, length, isKey }) => [FRAME_CHUNK, isKey ? KEY_FRAME : 0, offset, length]),
        ),
      );
    }
    await this.closeChunk(this.riffStart);
  }

  private closeChunk(start: number): Promise<void> {
    return this.sink.writeAt(start + 4, pack([this.position - start - CHUNK_HEADER_BYTES]));
  }
}
