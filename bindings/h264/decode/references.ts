// The reference pictures: how they are marked (8.2.5) and listed (8.2.4).
import type { SequenceParameters } from './parameter-sets.js';
import { type Operation, restartsCounts, type SliceHeader, SliceType } from './slice-header.js';

export interface Reference {
  /** Where its samples are. */
  slot: number;
  /** It never came, and shares the slot of the one before. */
  isMissing?: boolean;
  order: number;
  frameNum: number;
  /** Undefined for a short-term reference. */
  longTermIndex?: number;
}

const isShortTerm = (reference: Reference): boolean => reference.longTermIndex === undefined;

export class References {
  /** In decoding order. */
  pictures: Reference[] = [];
  /** PrevRefFrameNum. */
  private lastFrameNum = 0;

  /** How many frames are missing before this one. */
  gapBefore({ frameNum, sequence }: SliceHeader): number {
    return frameNum === this.lastFrameNum ? 0 : (frameNum - this.lastFrameNum - 1) & ((1 << sequence.frameNumBits) - 1);
  }

  /** 8.2.5.2: enters the last `count` frames before `header`'s as copies of the picture in `slot`. */
  fillGap(header: SliceHeader, count: number, slot: number, orderOf: (frameNum: number) => number): void {
    const { sequence } = header;
    for (let back = Math.min(count, 16); back > 0; back--) {
      const frameNum = (header.frameNum - back) & ((1 << sequence.frameNumBits) - 1);
      this.add({ slot, isMissing: true, order: orderOf(frameNum), frameNum }, sequence);
    }
  }

  /** Enters a decoded reference picture. */
  mark(header: SliceHeader, slot: number, order: number): void {
    const current: Reference = { slot, order, frameNum: header.frameNum };
    for (const operation of header.marking ?? []) this.apply(operation, header, current);
    if (restartsCounts(header)) current.order = current.frameNum = 0;
    this.add(current, header.sequence);
  }

  /** The lists of a slice. An entry is undefined where the picture that it names is missing. */
  listsFor(header: SliceHeader, order: number): (Reference | undefined)[][] {
    const shortTerm = this.pictures.filter(isShortTerm);
    const longTerm = this.pictures.filter((picture) => !isShortTerm(picture));
    longTerm.sort((a, b) => (a.longTermIndex ?? 0) - (b.longTermIndex ?? 0));
    let lists: Reference[][];
    if (header.type === SliceType.P) {
      lists = [[...shortTerm.sort((a, b) => ageOf(a, header) - ageOf(b, header)), ...longTerm]];
    } else {
      // Frames left out on purpose have no order of type 0, and so no place here. Lost ones keep theirs.
      const skipsMissing = header.sequence.allowsGaps && header.sequence.order.type === 0;
      const ordered = shortTerm.filter(({ isMissing }) => !(isMissing && skipsMissing));
      const earlier = ordered.filter((picture) => picture.order <= order).sort((a, b) => b.order - a.order);
      const later = ordered.filter((picture) => picture.order > order).sort((a, b) => a.order - b.order);
      const [first, second] = (lists = [
        [...earlier, ...later, ...longTerm],
        [...later, ...earlier, ...longTerm],
      ]);
      if (second.length > 1 && first[0] === second[0]) second.splice(0, 2, second[1], second[0]);
    }
    return header.listLengths.map((length, list) =>
      this.modify(lists[list].slice(0, length), header.modifications[list], header).slice(0, length),
    );
  }

  /** 8.2.4.3. */
  private modify(initial: Reference[], operations: Operation[], header: SliceHeader): (Reference | undefined)[] {
    const mask = (1 << header.sequence.frameNumBits) - 1;
    let frameNum = header.frameNum;
    const moved = operations.map(({ kind, first }) => {
      if (kind === 2) return this.pictures.find((picture) => picture.longTermIndex === first);
      frameNum = (frameNum + (kind === 0 ? -1 : 1) * (first + 1)) & mask;
      return this.shortTermWith(frameNum);
    });
    return [...moved, ...initial.filter((picture) => !moved.includes(picture))];
  }

  private shortTermWith(frameNum: number): Reference | undefined {
    return this.pictures.findLast((picture) => isShortTerm(picture) && picture.frameNum === frameNum);
  }

  private drop(isUnused: (picture: Reference) => boolean): void {
    this.pictures = this.pictures.filter((picture) => !isUnused(picture));
  }

  /** 8.2.5.4. */
  private apply({ kind, first, second }: Operation, header: SliceHeader, current: Reference): void {
    const named = this.shortTermWith((header.frameNum - first - 1) & ((1 << header.sequence.frameNumBits) - 1));
    if (kind === 1) this.drop((picture) => picture === named);
    if (kind === 2 || kind === 6) this.drop((picture) => picture.longTermIndex === first);
    if (kind === 4) this.drop((picture) => (picture.longTermIndex ?? -1) >= first);
    if (kind === 5) this.pictures = [];
    if (kind === 6) current.longTermIndex = first;
    if (kind === 3 && named) {
      this.drop((picture) => picture.longTermIndex === second);
      named.longTermIndex = second;
    }
  }

  /** The sliding window (8.2.5.3), which also keeps a damaged stream's references within their number. */
  private add(picture: Reference, { referenceFrames }: SequenceParameters): void {
    while (this.pictures.length >= Math.max(1, referenceFrames)) {
      this.pictures.splice(Math.max(0, this.pictures.findIndex(isShortTerm)), 1);
    }
    this.pictures.push(picture);
    this.lastFrameNum = picture.frameNum;
  }
}

/** How many frame numbers ago a short-term reference came. */
function ageOf(reference: Reference, { frameNum, sequence }: SliceHeader): number {
  return (frameNum - reference.frameNum) & ((1 << sequence.frameNumBits) - 1);
}
