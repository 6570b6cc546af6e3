// The memory of the frames in flight. Each has a slot for its orders, pixels and streams. The workspaces, which
// are far larger, belong to the workers, so they stay in their cores' caches from frame to frame.
import { CodecError } from '../core/errors.js';
import type { WasmInstance } from '../core/wasm.js';
import type { Picture } from './container/header.js';
import { FieldOrder, fieldPlanes, ORDER_BYTES } from './field.js';

/** What the encoder's and the decoder's modules have in common. */
export interface FieldExports {
  arenaStart(): number;
  measureField(order: number): number;
}

/** Two for each worker, so that it has a frame waiting while the master fills or empties another. */
export const THREADED_SLOTS = 4;
const MEASURING_BYTES = 16384;
/** Kernels read and write a little past the ends of their buffers. */
const SLACK_BYTES = 64;
const ADDRESS_SPACE = 2 ** 32 - 2 ** 16;

const padded = (bytes: number): number => Math.ceil((bytes + SLACK_BYTES) / 64) * 64;
const grown = (old: number, needed: number): number => (needed <= old ? old : Math.max(needed, padded(1.25 * old)));

export class Slots {
  private readonly probe: FieldOrder;
  private readonly floor: number;
  private start: number;
  private slotBytes = 0;
  private workBytes = 0;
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

  /**
   * Calls `work` with the addresses of buffers of `sizes` in `slot`, which is held until its promise settles, and of
   * the two lanes' workspaces. On one thread these are the same, unless `workspaces.areBothLive`.
   */
  use<Result>(
    slot: number,
    sizes: number[],
    workspaces: { bytes: number; areBothLive: boolean },
    work: (addresses: number[], workspaces: number[]) => Promise<Result>,
  ): Promise<Result> {
    const needsTwo = this.count > 1 || workspaces.areBothLive;
    const slotBytes = sizes.reduce((sum, size) => sum + padded(size), 0);
    this.fit(slotBytes, (needsTwo ? 2 : 1) * padded(workspaces.bytes));
    let next = this.start + slot * this.slotBytes;
    const addresses = sizes.map((size) => (next += padded(size)) - padded(size));
    const first = this.start + this.count * this.slotBytes;
    const result = work(addresses, [first, needsTwo ? first + this.workBytes / 2 : first]);
    this.taken++;
    return result.finally(() => this.taken--);
  }

  /** While frames are in flight, larger slots go above theirs, with room to spare so that this happens seldom. */
  private fit(slotBytes: number, workBytes: number): void {
    if (slotBytes <= this.slotBytes && workBytes <= this.workBytes) return;
    let start = this.floor;
    if (this.taken > 0) {
      start = this.start + this.count * this.slotBytes + this.workBytes;
      [slotBytes, workBytes] = [grown(this.slotBytes, slotBytes), grown(this.workBytes, workBytes)];
    }
    const end = start + this.count * slotBytes + workBytes;
    if (end > ADDRESS_SPACE) {
      const advice = this.count > 1 ? '; the single schedule needs less' : '';
      const needed = `the picture needs ${Math.ceil(end / 2 ** 20)} MB of memory, and WebAssembly has 4096${advice}`;
      throw new CodecError('limit-exceeded', needed);
    }
    this.wasm.reserve(end);
    [this.start, this.slotBytes, this.workBytes] = [start, slotBytes, workBytes];
  }
}
