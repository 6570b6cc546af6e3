// Cuts a stream into units: a 00 00 01 and everything up to the next. Bytes before the first count as a unit too.
import { CodecError } from './errors.js';

/** More than the largest frame takes at the finest quantiser. */
export const MAX_UNIT_BYTES = 128 * 2 ** 20;

export const hasStartCode = (unit: Uint8Array): boolean => unit[0] === 0 && unit[1] === 0 && unit[2] === 1;

export function checkUnitSize(length: number): void {
  if (length <= MAX_UNIT_BYTES) return;
  throw new CodecError('limit-exceeded', `a frame is longer than the limit of ${MAX_UNIT_BYTES >> 20} MiB`);
}

/** Views of `bytes`, with no cut before `from`. The last runs to the end. */
export function splitUnits(bytes: Uint8Array, from = 1): Uint8Array[] {
  const units: Uint8Array[] = [];
  let start = 0;
  // Any byte but zero rules out a prefix that ends at either of the next two.
  for (let last = from + 2; last < bytes.length; last += bytes[last] === 0 ? 1 : 3) {
    if (bytes[last] !== 1 || bytes[last - 1] !== 0 || bytes[last - 2] !== 0) continue;
    units.push(bytes.subarray(start, last - 2));
    start = last - 2;
  }
  units.push(bytes.subarray(start));
  return units;
}

/** Takes a stream in pieces of any size. */
export class UnitSplitter {
  private buffer = new Uint8Array(0);
  private length = 0;

  /** The unit whose end has not been seen. */
  get pending(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  /** Returns the units that `piece` completes. They may be views of it. */
  push(piece: Uint8Array): Uint8Array[] {
    const searched = this.length;
    if (searched > 0) this.append(piece);
    const units = splitUnits(searched > 0 ? this.pending : piece, Math.max(1, searched - 2));
    const rest = units.pop() as Uint8Array;
    if (searched === 0 || units.length > 0) {
      this.take();
      this.append(rest);
    }
    if (this.length > MAX_UNIT_BYTES) checkUnitSize(this.take().length);
    return units;
  }

  /** Hands over the pending unit. */
  take(): Uint8Array {
    const unit = this.pending;
    this.buffer = new Uint8Array(0);
    this.length = 0;
    return unit;
  }

  private append(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.buffer.length) {
      const larger = new Uint8Array(2 * this.length + bytes.length);
      larger.set(this.pending);
      this.buffer = larger;
    }
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }
}
