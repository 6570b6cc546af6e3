// Writes H.264 syntax that x264 never does. Pictures are I_PCM and motion alone, so any wrong reference shows.
import type { Random } from '../../support/random.js';

export const [COLUMNS, ROWS] = [3, 2];
export const [P, B, I] = [0, 1, 2];

export class NalWriter {
  private text = '';

  constructor(type: number, priority = 3) {
    this.bits(priority, 3).bits(type, 5);
  }

  bits(value: number | boolean, count = 1) {
    this.text += Number(value).toString(2).padStart(count, '0');
    return this;
  }

  flags(...values: (number | boolean)[]) {
    for (const value of values) this.bits(Boolean(value));
    return this;
  }

  unsigned(...values: number[]) {
    for (const value of values) this.bits(value + 1, 2 * (value + 1).toString(2).length - 1);
    return this;
  }

  signed(...values: number[]) {
    return this.unsigned(...values.map((value) => (value > 0 ? 2 * value - 1 : -2 * value)));
  }

  align() {
    this.text += '0'.repeat(-this.text.length & 7);
    return this;
  }

  /** With its start code and emulation prevention. */
  finish() {
    const bytes = [0, 0, 0, 1];
    for (const digits of this.bits(1).align().text.match(/.{8}/g)) {
      const byte = parseInt(digits, 2);
      if (byte <= 3 && bytes.at(-1) === 0 && bytes.at(-2) === 0) bytes.push(3);
      bytes.push(byte);
    }
    return Buffer.from(bytes);
  }
}

export const DEFAULT_SEQUENCE = {
  id: 0,
  profile: 77,
  constraints: 0,
  columns: COLUMNS,
  rows: ROWS,
  frameNumBits: 4,
  orderType: 0,
  lsbBits: 6,
  cycle: [3, 1, 5, 2],
  nonReferenceOffset: -2,
  bottomOffset: 1,
  references: 4,
  allowsGaps: false,
  infers8x8: true,
  /** Left, right, top and bottom, in pairs of samples. */
  crop: undefined as number[] | undefined,
  /** Undefined leaves the VUI out. */
  reorderFrames: 3 as number | undefined,
};
export type Sequence = typeof DEFAULT_SEQUENCE;

export function sequenceSet(sequence: Sequence) {
  const { orderType, cycle, crop, reorderFrames, references } = sequence;
  const nal = new NalWriter(7).bits(sequence.profile, 8).bits(sequence.constraints, 8).bits(10, 8);
  nal.unsigned(sequence.id);
  if (sequence.profile === 100) nal.unsigned(1, 0, 0).flags(0, 0);
  nal.unsigned(sequence.frameNumBits - 4, orderType);
  if (orderType === 0) nal.unsigned(sequence.lsbBits - 4);
  if (orderType === 1) {
    nal.flags(0).signed(sequence.nonReferenceOffset, sequence.bottomOffset);
    nal.unsigned(cycle.length).signed(...cycle);
  }
  nal.unsigned(references).flags(sequence.allowsGaps);
  nal.unsigned(sequence.columns - 1, sequence.rows - 1).flags(1, sequence.infers8x8, crop !== undefined);
  nal.unsigned(...(crop ?? [])).flags(reorderFrames !== undefined);
  if (reorderFrames === undefined) return nal.finish();
  nal.flags(0, 0, 0, 0, 0, 0, 0, 0, 1, 1);
  return nal.unsigned(0, 0, 16, 16, reorderFrames, Math.min(16, references + reorderFrames)).finish();
}

export const DEFAULT_SET = { id: 0, weightsP: false, weightingB: 0, hasRedundantCount: false, sliceGroups: 1 };
export type PictureSet = typeof DEFAULT_SET;

export function pictureSet({ id, weightsP, weightingB, hasRedundantCount, sliceGroups }: PictureSet, sequenceId = 0) {
  const nal = new NalWriter(8).unsigned(id, sequenceId).flags(0, 1);
  nal.unsigned(...(sliceGroups > 1 ? [sliceGroups - 1, 1] : [0]), 0, 0);
  return nal.flags(weightsP).bits(weightingB, 2).signed(14, 0, 0).flags(1, 0, hasRedundantCount).finish();
}

export interface Picture {
  sequence: Sequence;
  isIdr: boolean;
  isReference: boolean;
  idrId: number;
  frameNum: number;
  /** pic_order_cnt_lsb or the top field's delta, and the bottom field's delta. */
  orderFields: [number, number];
  /** Operations with their operands. For an IDR picture, any array means long-term. */
  marking?: number[][];
}

export interface Slice {
  set: PictureSet;
  type: number;
  first: number;
  count: number;
  isRedundant?: boolean;
  isTemporal?: boolean;
  isUnfiltered?: boolean;
  /** Skipped and direct macroblocks choose their own references. */
  mayInfer?: boolean;
  /** `usable` holds the indices that macroblocks may name. */
  lists: { length: number; modifications: number[][]; usable: number[] }[];
}

function writeWeights(nal: NalWriter, slice: Slice, random: Random) {
  nal.unsigned(5, 4);
  for (let entry = slice.lists.reduce((sum, { length }) => sum + length, 0); entry > 0; entry--) {
    for (const units of [[32], [16, 16]]) {
      const isSent = random.int(0, 1);
      nal.flags(isSent);
      for (const unit of isSent ? units : []) nal.signed(unit + random.int(-6, 6), random.int(-9, 9));
    }
  }
}

function writeHeader(nal: NalWriter, picture: Picture, slice: Slice, random: Random) {
  const { sequence, orderFields, marking } = picture;
  const { set, type, lists } = slice;
  nal.unsigned(slice.first, type, set.id).bits(picture.frameNum, sequence.frameNumBits);
  if (picture.isIdr) nal.unsigned(picture.idrId);
  if (sequence.orderType === 0) nal.bits(orderFields[0], sequence.lsbBits).signed(orderFields[1]);
  if (sequence.orderType === 1) nal.signed(...orderFields);
  if (set.hasRedundantCount) nal.unsigned(Number(slice.isRedundant ?? 0));
  if (type === B) nal.flags(!slice.isTemporal);
  if (type !== I) nal.flags(1).unsigned(...lists.map(({ length }) => length - 1));
  for (const { modifications } of lists) {
    nal.flags(modifications.length);
    if (modifications.length > 0) nal.unsigned(...modifications.flat(), 3);
  }
  if (type === P ? set.weightsP : type === B && set.weightingB === 1) writeWeights(nal, slice, random);
  if (picture.isIdr) nal.flags(0);
  if (picture.isReference) nal.flags(marking !== undefined);
  if (marking && !picture.isIdr) nal.unsigned(...marking.flat(), 0);
  const filterMode = slice.isUnfiltered ? 1 : random.pick([0, 0, 0, 1, 2]);
  nal.signed(random.int(-8, 8)).unsigned(filterMode);
  if (filterMode !== 1) nal.signed(random.int(-3, 3), random.int(-3, 3));
}

/** Low contrast lets the deblocking filter act. */
function writePcm(nal: NalWriter, type: number, random: Random) {
  nal.unsigned([30, 48, 25][type]).align();
  const level = random.int(100, 130);
  for (let sample = 0; sample < 384; sample++) nal.bits(level + random.int(0, 12), 8);
}

/** One 16×16 partition, four quadrants split to any depth in a P slice, or direct quadrants in a B slice. */
function writeInter(nal: NalWriter, { type, lists, mayInfer }: Slice, random: Random) {
  const isSplit = random.int(0, 1);
  const least = type === B && !mayInfer ? 1 : 0;
  const kinds = Array.from({ length: isSplit ? 4 : 1 }, () => (type === B || isSplit ? random.int(least, 3) : 0));
  nal.unsigned(...(isSplit ? [type === B ? 22 : 3] : []), ...kinds);
  const users = lists.map((_, list) => kinds.filter((kind) => type === P || (kind >> list) & 1));
  for (const [list, { length, usable }] of lists.entries()) {
    for (const index of users[list].map(() => random.pick(usable))) {
      if (length === 2) nal.flags(!index);
      if (length > 2) nal.unsigned(index);
    }
  }
  const vectors = users.flat().reduce((sum, kind) => sum + (type === P ? [1, 2, 2, 4][kind] : 1), 0);
  const reach = random.pick([0, 1, 1, 6, 6, 60]);
  nal.signed(...Array.from({ length: 2 * vectors }, () => random.int(-reach, reach)));
  nal.unsigned(0); // coded_block_pattern
}

export function sliceUnit(picture: Picture, slice: Slice, random: Random) {
  const nal = new NalWriter(picture.isIdr ? 5 : 1, picture.isReference ? 2 : 0);
  writeHeader(nal, picture, slice, random);
  let skipped = 0;
  for (let macroblock = 0; macroblock < slice.count; macroblock++) {
    if (slice.mayInfer && random.int(0, 3) === 0) {
      skipped++;
      continue;
    }
    if (slice.type !== I) nal.unsigned(skipped);
    skipped = 0;
    if (slice.type === I || random.int(0, 5) === 0) writePcm(nal, slice.type, random);
    else writeInter(nal, slice, random);
  }
  return (skipped > 0 ? nal.unsigned(skipped) : nal).finish();
}
