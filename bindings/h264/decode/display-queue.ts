// Holds decoded pictures until no later one can be shown before them (C.4.5.3).
import { bufferFrames } from '../levels.js';
import type { SequenceParameters } from './parameter-sets.js';
import type { Reference } from './references.js';

export interface DecodedPicture {
  sequence: SequenceParameters;
  slot: number;
  order: number;
  timestamp: number | undefined;
  concealed: number;
}

const BASELINE = 66;
const MOST_REORDERING = 16;
/** After this many pictures with even orders only, the stream is taken to count in twos. */
const PICTURES_TO_LEARN_STEP = 8;

export class DisplayQueue {
  /** In display order. */
  readonly waiting: DecodedPicture[] = [];
  private lastOrder: number | undefined;
  private evenPictures = 0;
  /** Frames to hold beyond what the stream promised, since it has broken that promise. */
  private extraDelay = 0;

  /** Returns the pictures that are now due. */
  add(picture: DecodedPicture, references: Reference[], isIntact: boolean): DecodedPicture[] {
    const { waiting } = this;
    if (isIntact && this.lastOrder !== undefined && picture.order < this.lastOrder) this.extraDelay++;
    this.evenPictures = picture.order % 2 === 0 ? this.evenPictures + 1 : -Infinity;
    waiting.splice(waiting.findLastIndex(({ order }) => order <= picture.order) + 1, 0, picture);
    const due: DecodedPicture[] = [];
    while (waiting.length > 0 && this.isFirstDue(picture.sequence, references)) {
      this.lastOrder = waiting[0].order;
      due.push(...waiting.splice(0, 1));
    }
    return due;
  }

  /** Returns all that wait. What follows may count its order afresh. */
  drain(): DecodedPicture[] {
    this.lastOrder = undefined;
    return this.waiting.splice(0);
  }

  private isFirstDue(sequence: SequenceParameters, references: Reference[]): boolean {
    const { waiting, lastOrder, extraDelay } = this;
    const { usability, columns, rows } = sequence;
    if (sequence.order.type === 2) return true;
    const most = Math.min(MOST_REORDERING, bufferFrames(0, columns * rows));
    const capacity = Math.max(
      usability.bufferFrames ?? bufferFrames(sequence.levelIdc, columns * rows),
      sequence.referenceFrames,
    );
    if (waiting.length > Math.min(most, (usability.reorderFrames ?? capacity) + extraDelay)) return true;
    const onlyWaiting = waiting.filter((picture) => !references.some(({ slot }) => slot === picture.slot));
    if (references.length + onlyWaiting.length > Math.max(1, capacity) + extraDelay) return true;

    // Many cameras promise nothing, but no picture can come between two that are one step apart.
    const isBaseline = sequence.profileIdc === BASELINE;
    if (extraDelay > 0) return false;
    if (lastOrder === undefined) return isBaseline;
    const step = this.evenPictures >= (isBaseline ? 0 : PICTURES_TO_LEARN_STEP) ? 2 : 1;
    return waiting[0].order <= lastOrder + step;
  }
}
