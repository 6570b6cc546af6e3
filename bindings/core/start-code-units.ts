// Cuts a stream into units: a 00 00 01 and everything up to the next. Bytes before the first count as a unit too.
import { CodecError } from './errors.js';

/** More than the largest frame takes at the finest quantiser. */
export const MAX_UNIT_BYTES = 128 * 2 ** 20;
/** Four bytes make a unit, which takes a hundred to keep. */
const MAX_UNITS = 2 ** 20;

export const hasStartCode = (unit: Uint8Array): boolean => unit[0] === 0 && unit[1] === 0 && unit[2] === 1;

export function checkUnitSize(length: number): void {
  if (length <= MAX_UNIT_BYTES) return;
  throw new CodecError('limit-exceeded', `a frame is longer than the limit of ${MAX_UNIT_BYTES >> 20} MiB`);
}

export function checkUnitCount(count: number): void {
  if (count < MAX_UNITS) return;
  throw new CodecError('limit-exceeded', `a packet or piece has more units than the limit of ${MAX_UNITS}`);
}

/** Views of `bytes`, with no cut before `from`. The last runs to the end. */
export function splitUnits(bytes: Uint8Array, from = 1): Uint8Array[] {
  const units: Uint8Array[] = [];
  let start = 0;
  // Any byte but zero rules out a prefix that ends at either of the next two.
  for (let last = from + 2; last < bytes.length; last += bytes[last] === 0 ? 1 : 3) {
    if (bytes[last] !== 1 || bytes[last - 1] !== 0 || bytes[last - 2] !== 0) continue;
    checkUnitCount(units.push(bytes.subarray(start, last - 2)));
    start = last - 2;
  }
  units.push(bytes.subarray(start));
  return units;
}

/** Takes a stream in pieces of any size. What it returns is valid until the next `push`. */
export class UnitSplitter {
  private buffer = new Uint8Array(0);
  private start = 0;
  private end = 0;

  /** The unit whose end has not been seen. */
  get pending(): Uint8Array {
    return this.buffer.subarray(this.start, this.end);
  }

  /** Returns the units that `piece` completes. They may be views of it. */
  push(piece: Uint8Array): Uint8Array[] {
    const searched = this.end - this.start;
    if (searched > 0) this.append(piece);
    const units = splitUnits(searched > 0 ? this.pending : piece, Math.max(1, searched - 2));
    const rest = units.pop() as Uint8Array;
    if (rest.length > MAX_UNIT_BYTES) this.take();
    checkUnitSize(rest.length);
    if (searched > 0) this.start = this.end - rest.length;
    else this.append(rest);
    return units;
  }

  /** Hands over the pending unit. */
  take(): Uint8Array {
    const unit = this.pending;
    this.start = this.end = 0;
    return unit;
  }

  private append(bytes: Uint8Array): void {
    if (this.end + bytes.length > this.buffer.length) {
      const kept = this.take();
      const room = 2 * kept.length + bytes.length;
      if (room > this.buffer.length) this.buffer = new Uint8Array(room);
      this.buffer.set(kept);
      this.end = kept.length;
    }
    this.buffer.set(bytes, this.end);
    this.end += bytes.length;
  }
}
