// Holds decoded pictures until no later one can be shown before them (C.4.5.3).
import type { Region } from '../../core/region.js';
import { bufferFrames } from '../levels.js';
import type { SequenceParameters } from './parameter-sets.js';
import type { Reference } from './references.js';

export interface DecodedPicture {
  sequence: SequenceParameters;
  slot: number;
  order: number;
  timestamp: number | undefined;
  concealed: number;
  regions?: Required<Region>[];
}

const MOST_REORDERING = 16;
/** After this many pictures, a stream is taken to keep its habits: counting in twos, or never reordering. */
const PICTURES_TO_LEARN = 8;

/** Baseline, or High with constraint_set3_flag (intra only) or constraint_set5_flag: no B slices. */
const lacksBSlices = ({ profileIdc, constraints }: SequenceParameters): boolean =>
  profileIdc === 66 || (profileIdc === 100 && (constraints & 0x14) !== 0);

export class DisplayQueue {
  /** In display order. */
  readonly waiting: DecodedPicture[] = [];
  private lastOrder: number | undefined;
  private sequence: SequenceParameters | undefined;
  /** Both count the pictures of this sequence parameter set, and are −∞ once one breaks the habit. */
  private evenPictures = 0;
  private picturesInOrder = 0;
  /** Frames to hold beyond what the stream promised, since it has broken that promise. */
  private extraDelay = 0;

  /** Whether a picture that belongs after this one has been shown. */
  isLate({ order }: DecodedPicture): boolean {
    return this.lastOrder !== undefined && order < this.lastOrder;
  }

  /** Returns the pictures that are now due. */
  add(picture: DecodedPicture, references: Reference[], isIntact: boolean): DecodedPicture[] {
    const { waiting } = this;
    if (isIntact && this.isLate(picture)) this.extraDelay++;
    const place = waiting.findLastIndex(({ order }) => order <= picture.order) + 1;
    if (picture.sequence !== this.sequence)
      [this.sequence, this.evenPictures, this.picturesInOrder] = [picture.sequence, 0, 0];
    this.evenPictures = picture.order % 2 === 0 ? this.evenPictures + 1 : -Infinity;
    this.picturesInOrder = place === waiting.length ? this.picturesInOrder + 1 : -Infinity;
    waiting.splice(place, 0, picture);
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
    if (extraDelay > 0) return false;
    const toLearn = lacksBSlices(sequence) ? 0 : PICTURES_TO_LEARN;
    if (lastOrder === undefined) return this.picturesInOrder >= toLearn;
    const step = this.evenPictures >= toLearn ? 2 : 1;
    return waiting[0].order <= lastOrder + step;
  }
}
