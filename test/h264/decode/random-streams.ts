// Legal streams with random picture order, reference marking, list modification and gaps in their frame numbers.
import { Random } from '../../support/random.js';
import { B, DEFAULT_SEQUENCE, DEFAULT_SET, I, P, pictureSet, sequenceSet, sliceUnit } from './syntax-writer.js';
import type { Picture, Sequence, Slice } from './syntax-writer.js';

interface Held {
  /** Its frame number, which here does not wrap around. */
  number: number;
  longTerm?: number;
  /** False for a frame in a gap. */
  exists: boolean;
  /** The pictures that it may refer to. */
  uses: Held[];
}

const isShortTerm = (held: Held) => held.longTerm === undefined;

class StreamMaker {
  private held: Held[] = [];
  private longTermLimit = 0;
  private number = 0;
  /** No picture so far is shown after this. */
  private order = 0;
  private idrId = 0;
  private restart: Held | undefined;
  private followsReference = false;
  private readonly sets;
  /** The slices of each picture. */
  readonly pictures: Buffer[][] = [];

  constructor(
    private readonly sequence: Sequence,
    private readonly random: Random,
    private readonly isRedundant: boolean,
  ) {
    const shared = { ...DEFAULT_SET, hasRedundantCount: isRedundant };
    this.sets = [0, 7, 255].map((id, index) => ({ ...shared, id, weightsP: index === 1, weightingB: index }));
  }

  get parameterSets() {
    return [sequenceSet(this.sequence), ...this.sets.map((set) => pictureSet(set, this.sequence.id))];
  }

  /** Up to four pictures, shown in any order after all before them. */
  addGroup() {
    const { random, sequence } = this;
    if (this.pictures.length === 0 || random.int(0, 24) === 0) return this.addPicture(0, 'idr');
    if (random.int(0, 24) === 0) return this.addPicture(this.order + 3, 'restart');
    const size = sequence.orderType === 2 ? random.int(1, 2) : random.int(1, 4);
    const orders = Array.from({ length: size }, () => (this.order += random.int(2, 3)));
    for (let left = size; left > 0; left--) {
      const isReference = left === 1 || (sequence.orderType !== 2 && random.int(0, 1));
      this.addPicture(orders.splice(random.int(0, left - 1), 1)[0], isReference ? 'reference' : 'disposable');
    }
  }

  private addPicture(order: number, kind: 'idr' | 'restart' | 'reference' | 'disposable') {
    const { random, sequence } = this;
    const [isIdr, isReference] = [kind === 'idr', kind !== 'disposable'];
    if (isIdr) [this.held, this.number, this.longTermLimit] = [[], 0, 0];
    // FFmpeg counts a gap from the last picture, not the last reference.
    else if (sequence.allowsGaps && this.followsReference && random.int(0, 3) === 0) this.skipFrames(random.int(1, 3));
    this.followsReference = isReference;
    const current: Held = { number: this.number, exists: true, uses: [] };
    const total = sequence.columns * sequence.rows;
    const cuts = [...new Set([0, random.int(0, total - 1), random.int(0, total - 1), total])].sort((a, b) => a - b);
    // FFmpeg, which judges these streams, keeps one parameter set and one pair of lists for a whole picture.
    const plan = this.planSlices(current);
    const slices: Slice[] = cuts
      .slice(1)
      .map((end, index) => ({ ...plan, first: cuts[index], count: end - cuts[index] }));
    const picture: Picture = {
      sequence,
      isIdr,
      isReference,
      idrId: isIdr ? this.idrId++ : 0,
      frameNum: this.number % 2 ** sequence.frameNumBits,
      orderFields: this.orderFields(order, isReference),
      marking: isReference ? this.mark(current, kind) : undefined,
    };
    if (this.isRedundant) slices.push({ set: this.sets[0], type: I, first: 0, count: 2, lists: [], isRedundant: true });
    this.pictures.push(slices.map((slice) => sliceUnit(picture, slice, random)));
    if (isIdr || kind === 'restart') this.order = current.number = this.number = 0;
    if (kind === 'restart') this.restart = current;
    if (isReference) this.number++;
  }

  /** Either field may be the earlier one. */
  private orderFields(order: number, isReference: boolean): [number, number] {
    const { orderType, lsbBits, cycle, nonReferenceOffset, bottomOffset } = this.sequence;
    const top = order + this.random.int(0, 1);
    if (orderType !== 1) return [top % 2 ** lsbBits, order - top];
    let expected = isReference ? 0 : nonReferenceOffset;
    for (let frame = 0; frame < this.number - Number(!isReference); frame++) expected += cycle[frame % cycle.length];
    return [top - expected, order - top - bottomOffset];
  }

  private skipFrames(count: number) {
    for (; count > 0 && !this.held.some((held) => this.isAboutToWrap(held)); count--) {
      this.slide();
      this.held.push({ number: this.number++, exists: false, uses: [] });
    }
  }

  private isAboutToWrap(held: Held) {
    return isShortTerm(held) && this.number - held.number >= 2 ** this.sequence.frameNumBits - 2;
  }

  private slide() {
    if (this.held.length === this.sequence.references) this.held.splice(this.held.findIndex(isShortTerm), 1);
  }

  private drop(isUnused: (held: Held) => boolean) {
    this.held = this.held.filter((held) => !isUnused(held));
  }

  private mark(current: Held, kind: string) {
    const { random } = this;
    let operations: number[][] | undefined;
    if (kind === 'idr' && random.int(0, 1)) [operations, current.longTerm, this.longTermLimit] = [[], 0, 1];
    else if (kind === 'restart') [operations, this.held, this.longTermLimit] = [[[5]], [], 0];
    else if (kind === 'idr') operations = undefined;
    else if (random.int(0, 2) === 0 && !this.held.some((held) => this.isAboutToWrap(held))) this.slide();
    else operations = this.markAdaptively(current);
    this.held.push(current);
    return operations;
  }

  private markAdaptively(current: Held) {
    const { random, sequence } = this;
    const operations: number[][] = [];
    const remove = (picture: Held) => {
      operations.push(isShortTerm(picture) ? [1, this.number - picture.number - 1] : [2, picture.longTerm]);
      this.drop((held) => held === picture);
    };
    const assign = (picture: Held, ...operation: number[]) => {
      const index = random.int(0, this.longTermLimit - 1);
      operations.push([...operation, index]);
      this.drop((held) => held.longTerm === index);
      picture.longTerm = index;
    };
    if (random.int(0, 3) === 0) {
      // One place always stays for a short-term picture, which the sliding window needs.
      operations.push([4, (this.longTermLimit = random.int(0, sequence.references - 1))]);
      this.drop((held) => held.longTerm >= this.longTermLimit);
    }
    for (const picture of this.held.filter((held) => this.isAboutToWrap(held) || random.int(0, 9) === 0)) {
      remove(picture);
    }
    if (this.held.length === sequence.references) remove(random.pick(this.held));
    const candidate = random.pick(this.held.filter((held) => isShortTerm(held) && held.exists));
    if (this.longTermLimit > 0 && candidate && random.int(0, 1))
      assign(candidate, 3, this.number - candidate.number - 1);
    if (this.longTermLimit > 0 && random.int(0, 4) === 0) assign(current, 6);
    return operations;
  }

  /** Moves `pictures` to the front of a list, stepping either way round the frame numbers. */
  private modifications(pictures: Held[]) {
    const range = 2 ** this.sequence.frameNumBits;
    let last = this.number;
    return pictures.map(({ number, longTerm }) => {
      if (longTerm !== undefined) return [2, longTerm];
      const kind = this.random.int(0, 1);
      const step = kind ? number - last : last - number;
      last = number;
      return [kind, (step - 1) & (range - 1)];
    });
  }

  private planSlices(current: Held) {
    const { random, held } = this;
    const real = held.filter(({ exists }) => exists);
    const hasGaps = real.length < held.length;
    // FFmpeg leaves a picture with operation 5 its old order, which B slices would use.
    const types = held.includes(this.restart) ? [I, P, P] : [I, P, P, P, B, B, B, B];
    const type = real.length === 0 ? I : random.pick(types);
    // The colocated picture's references must still be there, and the first list whole.
    const colocated = random.pick(real.filter(({ uses }) => uses.every((used) => held.includes(used))));
    // FFmpeg finds them by frame number, which a long-term reference may share with another.
    const areDistinct =
      new Set(held.map(({ number }) => number % 2 ** this.sequence.frameNumBits)).size === held.length;
    const isTemporal = type === B && !hasGaps && areDistinct && colocated !== undefined && random.int(0, 2) > 0;
    const lists = Array.from({ length: [1, 2, 0][type] }, (_, list) => {
      const isWhole = isTemporal && list === 0;
      const length = isWhole ? held.length : random.int(1, held.length);
      const moves = isWhole ? 0 : hasGaps && type === B ? length : random.pick([0, 1, length]);
      const moved = Array.from({ length: moves }, () => random.pick(real));
      if (isTemporal && list === 1) moved[0] = colocated;
      // This is the order of a P slice. In a B slice it matters only that all exist.
      const byAge = held.toSorted((a, b) => (a.longTerm ?? -1) - (b.longTerm ?? -1) || b.number - a.number);
      const entries = [...moved, ...byAge.filter((picture) => !moved.includes(picture))].slice(0, length);
      if (!entries.some(({ exists }) => exists)) entries[0] = moved[0] = real[0];
      current.uses.push(...(type === P ? entries : held));
      const known = type === P && moved.length === 1 && moves === 0 ? entries.slice(0, 1) : entries;
      const usable = known.flatMap(({ exists }, index) => (exists ? [index] : []));
      return { length, modifications: this.modifications(moved), usable };
    });
    const mayInfer = type !== I && lists.every(({ usable }) => usable[0] === 0);
    // FFmpeg's filter confuses long-term references whose indices are not packed from zero.
    const longTerms = held.filter((picture) => !isShortTerm(picture));
    const isUnfiltered = longTerms.filter(({ longTerm }) => longTerm >= longTerms.length).length > 1;
    return { set: random.pick(this.sets), type, lists, isTemporal, mayInfer, isUnfiltered };
  }
}

/** The same seed gives the same pictures whatever `changes` says of the VUI or the cropping. */
export function randomStream(seed: number, changes: Partial<Sequence> = {}, { groups = 40, isRedundant = false } = {}) {
  const random = new Random(seed);
  const drawn = { id: random.int(0, 31), references: random.pick([2, 3, 5, 12]), infers8x8: random.int(0, 1) === 1 };
  const maker = new StreamMaker({ ...DEFAULT_SEQUENCE, ...drawn, ...changes }, random, isRedundant);
  for (let group = 0; group < groups; group++) maker.addGroup();
  const { parameterSets, pictures } = maker;
  return { parameterSets, pictures, stream: Buffer.concat([...parameterSets, ...pictures.flat()]) };
}
