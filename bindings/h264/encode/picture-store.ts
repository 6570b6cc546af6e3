// Which reconstructed pictures are kept, and in which buffers. It mirrors a decoder's marking (8.2.5).
import type { Arrival, Placed } from './groups.js';
import type { Structure } from './structure.js';

interface Kept {
  time: number;
  frameNum: number;
  buffer: number;
}

export interface Placement {
  buffer: number;
  frameNum: number;
  /** Buffers: nearest first for a P frame, and the one before and the one after for a B frame. */
  references: number[];
  reorders: boolean;
  dropDistance: number;
}

export class PictureStore {
  /** In coding order. */
  private kept: Kept[] = [];
  private frameNum = 0;

  /** The last buffer is for frames that are no reference, so its half-sample planes are never touched. */
  static buffersFor({ referenceFrames }: Structure): number {
    return referenceFrames + 2;
  }

  constructor(private readonly structure: Structure) {}

  /** Call for each frame in coding order. */
  place({ frame, isReference, between }: Placed<Arrival>): Placement {
    const { referenceFrames, listLength } = this.structure;
    if (frame.isKey) [this.kept, this.frameNum] = [[], 0];
    const { frameNum } = this;
    const latestFirst = [...this.kept].sort((a, b) => b.time - a.time);
    const list = between
      ? between.flatMap((time) => this.kept.filter((kept) => kept.time === time))
      : latestFirst.slice(0, listLength);
    const placement = {
      buffer: referenceFrames + 1,
      frameNum,
      references: list.map((kept) => kept.buffer),
      reorders: !between && list.some((kept, index) => kept !== this.kept.at(-1 - index)),
      dropDistance: 0,
    };
    if (!isReference) return placement;

    // The earliest picture is never needed again. The sliding window would drop the one coded first.
    const dropped = this.kept.length === referenceFrames ? latestFirst.at(-1) : undefined;
    if (dropped && dropped !== this.kept[0]) placement.dropDistance = frameNum - dropped.frameNum;
    this.kept = this.kept.filter((kept) => kept !== dropped);
    const inUse = [...this.kept, ...list].map((kept) => kept.buffer);
    for (placement.buffer = 0; inUse.includes(placement.buffer);) placement.buffer++;
    this.kept.push({ time: frame.time, frameNum, buffer: placement.buffer });
    this.frameNum++;
    return placement;
  }
}
