// From slices to frames: starts and finishes pictures, and keeps the references and the display queue.
import { type DecodedPicture, DisplayQueue } from './display-queue.js';
import type { Engine } from './engine.js';
import type { SequenceParameters } from './parameter-sets.js';
import { OrderCounter } from './picture-order.js';
import { type Reference, References } from './references.js';
import { isSamePicture, restartsCounts, type SliceHeader, SliceType } from './slice-header.js';

export interface PictureSink {
  /** The picture's slot may be reused once this returns. */
  show(picture: DecodedPicture): void;
  warn(kind: string, detail?: string): void;
}

/** `completed` is a sound slice that was the last one missing from its picture. */
export type SliceOutcome = 'damaged' | 'decoded' | 'completed';

interface OpenPicture extends DecodedPicture {
  header: SliceHeader;
}

const DAMAGED_SLICES = 'damaged or missing slices were concealed';

const hasSameLayout = (a: SequenceParameters, b: SequenceParameters): boolean =>
  a.columns === b.columns && a.rows === b.rows && a.chromaFormat === b.chromaFormat;

export class PictureDecoder {
  /** How many pictures have been started. */
  count = 0;
  /** For the next picture that is started. */
  regions: DecodedPicture['regions'];
  private references = new References();
  private queue = new DisplayQueue();
  private counter = new OrderCounter();
  /** What the engine's memory is laid out for. */
  private layout: SequenceParameters | undefined;
  private open: OpenPicture | undefined;
  private lastFinished: SliceHeader | undefined;
  /** Something has been lost since the last IDR picture, so the order of pictures proves nothing. */
  private hasLoss = false;
  /** If the stream was joined at an I picture that is not IDR, its order. Those shown before it lack references. */
  private entryOrder = -Infinity;

  constructor(
    private readonly engine: Engine,
    private readonly sink: PictureSink,
  ) {}

  /** A trial may be only the start of its slice, which is then given again. */
  decodeSlice(nal: Uint8Array, header: SliceHeader, timestamp: number | undefined, isTrial: boolean): SliceOutcome {
    let picture = this.open;
    if (!picture || !isSamePicture(picture.header, header)) {
      const isLateCopy = header.firstMacroblock > 0 && this.lastFinished && isSamePicture(this.lastFinished, header);
      if (isLateCopy) return 'decoded';
      this.finishPicture();
      const { regions } = this;
      picture = this.open = { ...this.beginPicture(header, timestamp), regions };
      this.regions = undefined;
    }
    const lists = header.type === SliceType.I ? [] : this.listsFor(header, picture);
    const isSound = lists !== undefined && this.engine.decodeSlice(nal, header, picture.order, lists);
    if (!isSound && isTrial) return 'damaged';
    if (!isSound) this.reportLoss(DAMAGED_SLICES);
    if (this.engine.isComplete) this.finishPicture();
    return !isSound ? 'damaged' : this.open ? 'decoded' : 'completed';
  }

  /** Ends the open picture, if there is one, and conceals what it lacks. */
  finishPicture(): void {
    const picture = this.open;
    if (!picture) return;
    const { header } = picture;
    this.open = undefined;
    // After a restart, the next picture may well repeat this one's numbers.
    this.lastFinished = restartsCounts(header) ? undefined : header;
    if (!this.engine.isComplete) {
      picture.concealed = Math.max(picture.concealed, this.engine.conceal(this.references.pictures.at(-1)?.slot));
      this.reportLoss(DAMAGED_SLICES);
    }
    if (header.isIdr) this.references = new References();
    if (header.isReference) this.references.mark(header, picture.slot, picture.order);
    if (restartsCounts(header)) {
      this.showAll(this.queue.drain());
      picture.order = 0;
      this.entryOrder = -Infinity;
    }
    // The count has restarted at a picture that was lost.
    if (this.hasLoss && header.type !== SliceType.B && this.queue.isLate(picture)) this.showAll(this.queue.drain());
    this.showAll(this.queue.add(picture, this.references.pictures, !this.hasLoss));
  }

  showEverything(): void {
    this.finishPicture();
    this.showAll(this.queue.drain());
  }

  /** Shows everything, and forgets every picture. */
  flush(): void {
    this.showEverything();
    this.references = new References();
    this.queue = new DisplayQueue();
    this.counter = new OrderCounter();
    this.lastFinished = this.regions = undefined;
  }

  private showAll(pictures: DecodedPicture[]): void {
    for (const picture of pictures) this.sink.show(picture);
  }

  private reportLoss(kind: string): void {
    this.hasLoss = true;
    this.sink.warn(kind, `, first in coded frame ${this.count - 1}`);
  }

  private freeSlot(): number {
    const used = [...this.references.pictures, ...this.queue.waiting].map(({ slot }) => slot);
    let slot = 0;
    while (used.includes(slot)) slot++;
    return slot;
  }

  private beginPicture(header: SliceHeader, timestamp: number | undefined): OpenPicture {
    const { sequence } = header;
    this.count++;
    if (!this.layout || !hasSameLayout(this.layout, sequence)) {
      this.flush();
      this.layout = undefined;
      this.engine.resize(sequence);
      this.layout = sequence;
    }
    if (header.isIdr) {
      this.showAll(this.queue.drain());
      this.hasLoss = false;
      this.entryOrder = -Infinity;
    }
    const isJoining = !header.isIdr && this.references.pictures.length === 0;
    const followsLoss = !header.isIdr && !isJoining && this.fillGap(header);
    const order = this.counter.next(header);
    if (isJoining) this.join(header, order);
    const isLeading = order < this.entryOrder;
    if (isLeading) this.reportLoss('frames that refer to before the start were concealed');
    if (!isLeading && !isJoining && header.type !== SliceType.B) this.entryOrder = -Infinity;
    const isBlind = (isJoining || followsLoss || isLeading) && header.type !== SliceType.I;
    const slot = this.freeSlot();
    this.engine.beginPicture(slot, header.isReference);
    return { header, sequence, slot, order, timestamp, concealed: isBlind ? sequence.columns * sequence.rows : 0 };
  }

  /** Starts without an IDR picture. */
  private join(header: SliceHeader, order: number): void {
    this.entryOrder = header.type === SliceType.I ? order : -Infinity;
    if (header.type === SliceType.I) return;
    const slot = this.freeSlot();
    this.engine.beginPicture(slot, true);
    this.engine.conceal(undefined);
    this.references.fillGap(header, 1, slot, () => order - 2);
    this.reportLoss('the stream does not start with a key frame; what is missing is grey');
  }

  /** The last reference frame stands in for those that did not come. Returns whether any was lost, not left out. */
  private fillGap(header: SliceHeader): boolean {
    const { references, counter } = this;
    const gap = references.gapBefore(header);
    if (gap === 0) return false;
    const [last] = references.pictures.slice(-1);
    const { allowsGaps, order } = header.sequence;
    const orderOf = (frameNum: number): number => (order.type === 0 ? last.order : counter.skip(header, frameNum));
    references.fillGap(header, gap, last.slot, orderOf);
    if (!allowsGaps) this.reportLoss('lost frames were concealed');
    return !allowsGaps;
  }

  /** The latest picture stands in for any that is missing. Undefined if there is none at all. */
  private listsFor(header: SliceHeader, picture: OpenPicture): Reference[][] | undefined {
    const last = this.references.pictures.at(-1);
    if (!last) return undefined;
    const lists = this.references.listsFor(header, picture.order);
    if (lists.some((list) => list.includes(undefined))) this.reportLoss('missing reference frames were concealed');
    return header.listLengths.map((length, list) => Array.from({ length }, (_, index) => lists[list][index] ?? last));
  }
}
