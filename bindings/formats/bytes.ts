import { CodecError } from '../core/errors.js';

export { joinBytes } from '../core/bytes.js';

/** Bytes that arrive in order, from a file or a pipe. */
export interface ByteSource {
  /** The whole length, where it is known beforehand. */
  readonly size: number | undefined;
  /** Fills `target` with at least `least` bytes, or fewer at the end, and returns how many. */
  read(target: Uint8Array, least: number): Promise<number>;
  /** Only where `size` is known. It leaves the place of `read` alone. */
  readAt?(position: number, target: Uint8Array): Promise<number>;
}

export interface RandomAccess {
  size: number;
  /** Shorter than `length` only at the end. */
  read(position: number, length: number): Promise<Uint8Array<ArrayBuffer>>;
}

/** Where written bytes go. The caller may reuse `bytes` once a promise settles. */
export interface ByteSink {
  readonly seekable: boolean;
  append(bytes: Uint8Array): Promise<void>;
  /** Only a seekable sink accepts a position other than its end. */
  writeAt(position: number, bytes: Uint8Array): Promise<void>;
}

const BUFFER_BYTES = 1 << 16;
const FIRST_GUESS_BYTES = 1 << 18;
const MAX_HELD_BYTES = 2 ** 30;

export const asciiBytes = (text: string): Uint8Array => new TextEncoder().encode(text);

/** One character a byte, for signatures and headers. */
export const asciiText = (bytes: Uint8Array): string => String.fromCharCode(...bytes);

export function hasAscii(bytes: Uint8Array, text: string, offset = 0): boolean {
  for (let index = 0; index < text.length; index++) {
    if (bytes[offset + index] !== text.charCodeAt(index)) return false;
  }
  return true;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const heldFile = (bytes: Uint8Array<ArrayBuffer>): RandomAccess => ({
  size: bytes.length,
  read: async (position, length) => bytes.subarray(position, position + length),
});

/** Adds looking ahead to a source. It never waits for more than it was asked for, so a live pipe is not delayed. */
export class ByteReader {
  /** How many bytes have been consumed. */
  position = 0;
  private readonly buffer = new Uint8Array(BUFFER_BYTES);
  private start = 0;
  private end = 0;

  constructor(private readonly source: ByteSource) {}

  get size(): number | undefined {
    return this.source.size;
  }

  get isSeekable(): boolean {
    return this.source.size !== undefined && this.source.readAt !== undefined;
  }

  /** What is buffered: `least` bytes or more, unless the source ends first. Valid until the next call. */
  async peek(least: number): Promise<Uint8Array> {
    if (this.end - this.start < least) {
      this.buffer.copyWithin(0, this.start, this.end);
      this.end -= this.start;
      this.start = 0;
      this.end += await this.source.read(this.buffer.subarray(this.end), least - this.end);
    }
    return this.buffer.subarray(this.start, this.end);
  }

  /** Consumes bytes that `peek` has shown. */
  skip(count: number): void {
    this.start += count;
    this.position += count;
  }

  /** Fills `target` unless the source ends first, and returns the count. Large reads bypass the buffer. */
  async read(target: Uint8Array): Promise<number> {
    if (target.length < BUFFER_BYTES / 2) await this.peek(target.length);
    const buffered = Math.min(target.length, this.end - this.start);
    target.set(this.buffer.subarray(this.start, this.start + buffered));
    this.skip(buffered);
    if (buffered === target.length) return buffered;
    const direct = await this.source.read(target.subarray(buffered), target.length - buffered);
    this.position += direct;
    return buffered + direct;
  }

  /** For a length that the input itself states: memory grows with what comes, and not with what is claimed. */
  async readUpTo(length: number): Promise<Uint8Array<ArrayBuffer>> {
    const likely = this.size === undefined ? FIRST_GUESS_BYTES : Math.max(1, this.size - this.position + 1);
    let bytes = new Uint8Array(Math.min(length, likely));
    let count = 0;
    while ((count += await this.read(bytes.subarray(count))) === bytes.length && count < length) {
      const larger = new Uint8Array(Math.min(length, 2 * count));
      larger.set(bytes);
      bytes = larger;
    }
    return bytes.subarray(0, count);
  }

  /** The rest, or `count` bytes of it, as it comes. Each piece is valid until the next. */
  async *chunks(count = Infinity): AsyncGenerator<Uint8Array, void> {
    for (let bytes; count > 0 && (bytes = (await this.peek(1)).subarray(0, count)).length > 0; count -= bytes.length) {
      this.skip(bytes.length);
      yield bytes;
    }
  }

  /** Consumes `count` bytes, or all that are left. */
  async discard(count: number): Promise<void> {
    for (let ready; count > 0 && (ready = Math.min(count, (await this.peek(1)).length)) > 0; count -= ready) {
      this.skip(ready);
    }
  }

  /** For formats that point back and forth. A pipe has to be held whole. Nothing may have been consumed. */
  async randomAccess(): Promise<RandomAccess> {
    const { size } = this.source;
    const readAt = this.source.readAt?.bind(this.source);
    if (size !== undefined && readAt) {
      const read: RandomAccess['read'] = async (position, length) => {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, size - position)));
        return bytes.subarray(0, await readAt(position, bytes));
      };
      return { size, read };
    }
    const held = await this.readUpTo(MAX_HELD_BYTES);
    if (held.length < MAX_HELD_BYTES) return heldFile(held);
    throw new CodecError('limit-exceeded', 'from a pipe, this format is limited to 1 GiB; name a file');
  }

  /** The text before the next line feed, or undefined if the source ends without one. */
  async readLine(what: string, limit: number): Promise<string | undefined> {
    for (let seen = 0; seen < limit;) {
      const bytes = (await this.peek(seen + 1)).subarray(0, limit);
      if (bytes.length === seen) return undefined;
      const length = bytes.indexOf(0x0a, seen);
      if (length >= 0) {
        this.skip(length + 1);
        return asciiText(bytes.subarray(0, length));
      }
      seen = bytes.length;
    }
    throw new CodecError('invalid-data', `${what} does not end within ${limit} bytes`);
  }
}
