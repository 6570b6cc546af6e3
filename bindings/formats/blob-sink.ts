import type { ByteSink } from './bytes.js';

/** A file in memory, kept as the pieces that were written. */
export class BlobSink implements ByteSink {
  readonly seekable = true;
  private readonly pieces: Uint8Array<ArrayBuffer>[] = [];
  private size = 0;

  append(bytes: Uint8Array): Promise<void> {
    return this.writeAt(this.size, bytes);
  }

  async writeAt(position: number, bytes: Uint8Array): Promise<void> {
    for (let index = this.pieces.length - 1, end = this.size; end > position; end -= this.pieces[index--].length) {
      const start = end - this.pieces[index].length;
      const overlap = bytes.subarray(Math.max(0, start - position), end - position);
      this.pieces[index].set(overlap, Math.max(0, position - start));
    }
    const rest = new Uint8Array(bytes.subarray(this.size - position));
    this.pieces.push(rest);
    this.size += rest.length;
  }

  toBlob(type: string): Blob {
    return new Blob(this.pieces, { type });
  }
}
