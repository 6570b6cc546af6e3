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

interface OpenPicture extends DecodedPicture {
  header: SliceHeader;
}

const hasSameLayout = (a: SequenceParameters, b: SequenceParameters): boolean =>
  a.columns === b.columns && a.rows === b.rows && a.chromaFormat === b.chromaFormat;

export class PictureDecoder {
  /** How many pictures have been started. */
  count = 0;
  private references = new References();
  private queue = new DisplayQueue();
  private counter = new OrderCounter();
  /** What the engine's memory is laid out for. */
  private layout: SequenceParameters | undefined;
  private open: OpenPicture | undefined;
  private lastFinished: SliceHeader | undefined;
  /** Something has been lost since the last IDR picture, so the order of pictures proves nothing. */
  private hasLoss = false;

  constructor(
    private readonly engine: Engine,
    private readonly sink: PictureSink,
  ) {}

  /** Returns whether the slice was sound and completed its picture. A slice may be given again, longer. */
  decodeSlice(nal: Uint8Array, header: SliceHeader, timestamp: number | undefined): boolean {
    let picture = this.open;
    if (!picture || !isSamePicture(picture.header, header)) {
      const isLateCopy = header.firstMacroblock > 0 && this.lastFinished && isSamePicture(this.lastFinished, header);
      if (isLateCopy) return false;
      this.finishPicture();
      picture = this.open = this.beginPicture(header, timestamp);
    }
    const lists = header.type === SliceType.I ? [] : this.listsFor(header, picture);
    if (!lists || !this.engine.decodeSlice(nal, header, picture.order, lists) || !this.engine.isComplete) return false;
    this.finishPicture();
    return true;
  }

  /** Ends the open picture, if there is one, and conceals what it lacks. */
  finishPicture(): void {
    const picture = this.open;
    if (!picture) return;
    const { header } = picture;
    this.open = undefined;
    this.lastFinished = header;
    if (!this.engine.isComplete) {
      picture.concealed = Math.max(picture.concealed, this.engine.conceal(this.references.pictures.at(-1)?.slot));
      this.reportLoss('damaged or missing slices were concealed');
    }
    if (header.isIdr) this.references = new References();
    if (header.isReference) this.references.mark(header, picture.slot, picture.order);
    if (restartsCounts(header)) {
      this.showAll(this.queue.drain());
      picture.order = 0;
    }
    this.showAll(this.queue.add(picture, this.references.pictures, !this.hasLoss));
  }

  /** Shows everything, and forgets every picture. */
  flush(): void {
    this.finishPicture();
    this.showAll(this.queue.drain());
    this.references = new References();
    this.queue = new DisplayQueue();
    this.counter = new OrderCounter();
    this.lastFinished = undefined;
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
    }
    const order = this.counter.next(header);
    const isBlind = !header.isIdr && this.fillGap(header, order);
    const slot = this.freeSlot();
    this.engine.beginPicture(slot, header.isReference);
    return { header, sequence, slot, order, timestamp, concealed: isBlind ? sequence.columns * sequence.rows : 0 };
  }

  /** Stands in for the reference frames that did not come. Returns whether that leaves this picture in doubt. */
  private fillGap(header: SliceHeader, order: number): boolean {
    const { references } = this;
    const last = references.pictures.at(-1);
    if (!last) {
      if (header.type === SliceType.I) return false;
      const slot = this.freeSlot();
      this.engine.beginPicture(slot, true);
      this.engine.conceal(undefined);
      references.fillGap(header, 1, { slot, order: order - 2 });
      this.reportLoss('the stream does not start with a key frame; what is missing is grey');
      return true;
    }
    const gap = references.gapBefore(header);
    references.fillGap(header, gap, last);
    if (gap === 0 || header.sequence.allowsGaps) return false;
    this.reportLoss('lost frames were concealed');
    return header.type !== SliceType.I;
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
