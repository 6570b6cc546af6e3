import { START_CODE_BYTES } from './units.js';

/** Reads the fields of one header. Past its end come zeros, so a parser need look at `isDamaged` only once. */
export class HeaderBits {
  position = 8 * START_CODE_BYTES;
  private lacksMarker = false;

  constructor(private readonly unit: Uint8Array) {}

  get isDamaged(): boolean {
    return this.lacksMarker || this.position > 8 * this.unit.length;
  }

  read(count: number): number {
    let value = 0;
    for (const end = this.position + count; this.position < end; this.position++) {
      value = (value << 1) | (((this.unit[this.position >> 3] ?? 0) >> (~this.position & 7)) & 1);
    }
    return value;
  }

  flag(): boolean {
    return this.read(1) === 1;
  }

  skip(count: number): void {
    this.position += count;
  }

  marker(): void {
    if (!this.flag()) this.lacksMarker = true;
  }
}
