// Picture order counts (8.2.1).
import { restartsCounts, type SliceHeader } from './slice-header.js';

export class OrderCounter {
  private msb = 0;
  private lsb = 0;
  private frameNum = 0;
  private frameNumOffset = 0;

  /** The order of the picture that `header` starts. Call once for each picture. */
  next(header: SliceHeader): number {
    if (header.isIdr) this.msb = this.lsb = this.frameNum = this.frameNumOffset = 0;
    if (header.frameNum < this.frameNum) this.frameNumOffset += 1 << header.sequence.frameNumBits;
    this.frameNum = header.frameNum;
    const { order } = header.sequence;
    const top = this.topFieldOrder(header);
    const least = Math.min(top, top + (order.type === 1 ? order.bottomOffset : 0) + header.orderDeltas[1]);
    if (restartsCounts(header)) {
      this.msb = this.frameNum = this.frameNumOffset = 0;
      this.lsb = top - least;
    }
    return least;
  }

  /** The order of a reference frame in the gap before `header`'s. It has none where the order type is 0. */
  skip(header: SliceHeader, frameNum: number): number {
    return this.next({ ...header, frameNum, isReference: true, orderDeltas: [0, 0], marking: undefined });
  }

  private topFieldOrder({ sequence: { order }, isReference, frameNum, orderLsb, orderDeltas }: SliceHeader): number {
    const frames = this.frameNumOffset + frameNum;
    if (order.type === 2) return 2 * frames - (isReference ? 0 : 1);
    if (order.type === 1) {
      const { cycle } = order;
      const references = cycle.length === 0 ? 0 : Math.max(0, frames - (isReference ? 0 : 1));
      const sum = (offsets: number[]): number => offsets.reduce((total, offset) => total + offset, 0);
      const expected =
        references &&
        Math.floor(references / cycle.length) * sum(cycle) + sum(cycle.slice(0, references % cycle.length));
      return expected + (isReference ? 0 : order.nonReferenceOffset) + orderDeltas[0];
    }
    const range = 1 << order.lsbBits;
    const step = orderLsb - this.lsb;
    const msb = this.msb + (step <= -range / 2 ? range : step > range / 2 ? -range : 0);
    if (isReference) [this.msb, this.lsb] = [msb, orderLsb];
    return msb + orderLsb;
  }
}
