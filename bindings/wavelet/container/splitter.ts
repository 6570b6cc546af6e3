// Finds the records in a .fcw stream, and finds them again after damage.
import { CodecError } from '../../core/errors.js';
import type { RecordHeader } from './header.js';
import { soundLength } from './payload.js';
import { findHeader, parseHeader } from './read-header.js';

/** A header, and as much of its payload as can be trusted. */
export interface FoundRecord {
  header: RecordHeader;
  payload: Uint8Array;
  /** `cut`: the payload ends early. `damaged`: a checksum failed, and `payload` is what came before it. */
  flaw?: 'cut' | 'damaged';
  /** How many bytes of the stream it took up. */
  span: number;
}

/** Says what is wrong with a flawed record, after a subject such as "frame 3". */
export function describeFlaw({ header, payload, flaw }: FoundRecord): string {
  const share = `${payload.length} of its ${header.payloadBytes} coded bytes`;
  return flaw === 'cut' ? `is cut short, to ${share}` : `is damaged: its checksums vouch for only ${share}`;
}

/** The record whose header starts `bytes`. Unless the stream is `final`, undefined means that more must come first. */
export function delimitRecord(bytes: Uint8Array, header: RecordHeader, final: true): FoundRecord;
export function delimitRecord(bytes: Uint8Array, header: RecordHeader, final: boolean): FoundRecord | undefined;
export function delimitRecord(bytes: Uint8Array, header: RecordHeader, final: boolean): FoundRecord | undefined {
  const { headerBytes, payloadBytes, segments } = header;
  const end = headerBytes + payloadBytes;
  if (end > bytes.length && !final) return undefined;
  const claimed = bytes.subarray(headerBytes, end);
  if (soundLength(claimed, segments) === payloadBytes) return { header, payload: claimed, span: end };

  // If bytes were lost, the next record starts inside the length that this one claims.
  const next = findHeader(bytes, headerBytes, end, final);
  if (next?.length === 'short') return undefined;
  const arrived = bytes.subarray(headerBytes, next?.at ?? end);
  const sound = soundLength(arrived, segments);
  const flaw = sound === arrived.length ? 'cut' : 'damaged';
  return { header, payload: arrived.subarray(0, sound), flaw, span: headerBytes + arrived.length };
}

/** Takes a stream in pieces of any size. */
export class RecordSplitter {
  private buffer = new Uint8Array(0);
  private start = 0;
  private end = 0;
  private skipped = 0;
  private found = 0;

  constructor(private readonly warn: (message: string) => void) {}

  /** Keeps a copy of `bytes`. Records found earlier stay valid, because nothing is overwritten. */
  append(bytes: Uint8Array): void {
    if (this.end + bytes.length > this.buffer.length) {
      const held = this.buffer.subarray(this.start, this.end);
      this.buffer = new Uint8Array(2 * held.length + bytes.length);
      this.buffer.set(held);
      [this.start, this.end] = [0, held.length];
    }
    this.buffer.set(bytes, this.end);
    this.end += bytes.length;
  }

  /** Drops the bytes in hand. */
  clear(): void {
    [this.buffer, this.start, this.end] = [new Uint8Array(0), 0, 0];
  }

  /** The next record that is all there. With `final`, no more bytes will come, so a cut one counts too. */
  next(final: boolean): FoundRecord | undefined {
    for (;;) {
      const held = this.buffer.subarray(this.start, this.end);
      const found = findHeader(held, 0, held.length, final);
      this.skip(found?.at ?? held.length);
      if (!found || found.length === 'short') return final ? this.finish() : undefined;
      const bytes = held.subarray(found.at);
      const header = this.parse(bytes.subarray(0, found.length));
      const record = delimitRecord(bytes, header, final);
      if (!record) return undefined;
      this.reportSkipped();
      this.start += record.span;
      const isLost = record.flaw === 'damaged' && record.payload.length === 0;
      if (record.flaw) this.warn(`frame ${this.found} ${describeFlaw(record)}${isLost ? '; it is left out' : ''}`);
      this.found++;
      if (!isLost) return record;
    }
  }

  /** A header that is sound but not understood is an error once; the next call goes on after it. */
  private parse(header: Uint8Array): RecordHeader {
    try {
      return parseHeader(header);
    } catch (error) {
      this.skip(header.length);
      throw error;
    }
  }

  private skip(count: number): void {
    this.start += count;
    this.skipped += count;
  }

  private reportSkipped(): void {
    if (this.skipped > 0)
      this.warn(`skipped ${this.skipped} damaged or foreign bytes where frame ${this.found} should start`);
    this.skipped = 0;
  }

  private finish(): undefined {
    const { skipped } = this;
    if (this.found > 0 || skipped === 0) return void this.reportSkipped();
    this.skipped = 0;
    throw new CodecError('invalid-data', `the ${skipped} bytes hold no .fcw record with a sound header`);
  }
}
