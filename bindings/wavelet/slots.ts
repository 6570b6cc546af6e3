// The memory of the frames in flight. Each has a slot to itself: its fields' orders, pixels, streams and workspaces.
import { CodecError } from '../core/errors.js';
import type { WasmInstance } from '../core/wasm.js';
import type { Picture } from './container/header.js';
import { FieldOrder, fieldPlanes, ORDER_BYTES } from './field.js';

/** What the encoder's and the decoder's modules have in common. */
export interface FieldExports {
  arenaStart(): number;
  measureField(order: number): number;
}

/** One for each worker, and one for the master to fill or empty meanwhile. */
export const THREADED_SLOTS = 3;
const MEASURING_BYTES = 16384;
/** Kernels read and write a little past the ends of their buffers. */
const SLACK_BYTES = 64;
const ADDRESS_SPACE = 2 ** 32 - 2 ** 16;

const padded = (bytes: number): number => Math.ceil((bytes + SLACK_BYTES) / 64) * 64;

export class Slots {
  private readonly probe: FieldOrder;
  private readonly floor: number;
  private start: number;
  private slotBytes = 0;
  private taken = 0;

  constructor(
    private readonly wasm: WasmInstance<FieldExports>,
    private readonly count: number,
  ) {
    this.probe = new FieldOrder(wasm, wasm.exports.arenaStart());
    this.floor = this.start = this.probe.address + padded(ORDER_BYTES) + MEASURING_BYTES;
    wasm.reserve(this.floor);
  }

  /** The workspace that the picture's larger field needs. */
  workspaceBytes(picture: Picture): number {
    const planes = fieldPlanes(picture, picture.fieldCoding ? 0 : undefined);
    this.probe.describe(picture, planes, 0, this.floor - MEASURING_BYTES);
    return this.wasm.exports.measureField(this.probe.address);
  }

  /** Calls `work` with the addresses of buffers of `sizes` in `slot`, which is held until its promise settles. */
  use<Result>(slot: number, sizes: number[], work: (addresses: number[]) => Promise<Result>): Promise<Result> {
    this.fit(sizes.reduce((sum, size) => sum + padded(size), 0));
    let next = this.start + slot * this.slotBytes;
    const result = work(sizes.map((size) => (next += padded(size)) - padded(size)));
    this.taken++;
    return result.finally(() => this.taken--);
  }

  /** While frames are in flight, larger slots go above theirs, with room to spare so that this happens seldom. */
  private fit(bytes: number): void {
    if (bytes <= this.slotBytes) return;
    const isIdle = this.taken === 0;
    const start = isIdle ? this.floor : this.start + this.count * this.slotBytes;
    const slotBytes = isIdle ? bytes : Math.max(bytes, padded(1.25 * this.slotBytes));
    const end = start + this.count * slotBytes;
    if (end > ADDRESS_SPACE) {
      const advice = this.count > 1 ? '; the single schedule needs a third of that' : '';
      const needed = `the picture needs ${Math.ceil(end / 2 ** 20)} MB of memory, and WebAssembly has 4096${advice}`;
      throw new CodecError('limit-exceeded', needed);
    }
    this.wasm.reserve(end);
    [this.start, this.slotBytes] = [start, slotBytes];
  }
}
