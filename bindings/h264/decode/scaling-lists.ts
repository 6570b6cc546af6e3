// Scaling lists (7.3.2.1.1.1 and Table 7-2): six of 16 weights and two of 64, each in zigzag order.
import type { HeaderReader } from './header-reader.js';

/** A list that a parameter set leaves out is undefined. */
export type SentLists = (readonly number[] | undefined)[];
export type ScalingLists = (readonly number[])[];

/** Tables 7-3 and 7-4, as a weight and how many places it holds. */
const run = (...pairs: [weight: number, count: number][]): number[] =>
  pairs.flatMap(([weight, count]) => Array<number>(count).fill(weight));

function defaultList(index: number): number[] {
  if (index < 3) return run([6, 1], [13, 2], [20, 3], [28, 4], [32, 3], [37, 2], [42, 1]);
  if (index < 6) return run([10, 1], [14, 2], [20, 3], [24, 4], [27, 3], [30, 2], [34, 1]);
  // prettier-ignore
  if (index % 2 === 0) {
    return run([6, 1], [10, 2], [13, 1], [11, 1], [13, 1], [16, 4], [18, 5], [23, 6], [25, 7], [27, 8], [29, 7],
      [31, 6], [33, 5], [36, 4], [38, 3], [40, 2], [42, 1]);
  }
  // prettier-ignore
  return run([9, 1], [13, 2], [15, 1], [13, 1], [15, 1], [17, 4], [19, 5], [21, 6], [22, 7], [24, 8], [25, 7],
    [27, 6], [28, 5], [30, 4], [32, 3], [33, 2], [35, 1]);
}

const lengthOf = (index: number): number => (index < 6 ? 16 : 64);

function readList(reader: HeaderReader, index: number): number[] {
  const list: number[] = [];
  for (let last = 8, next = 8; list.length < lengthOf(index); list.push(last)) {
    if (next !== 0) next = (last + reader.signed('delta_scale', -128, 127) + 256) % 256;
    if (next === 0 && list.length === 0) return defaultList(index);
    last = next || last;
  }
  return list;
}

export function readScalingLists(reader: HeaderReader, count: number): SentLists {
  return Array.from({ length: count }, (_, index) => (reader.flag() ? readList(reader, index) : undefined));
}

function completeLists(sent: SentLists, fallback: ScalingLists | undefined): ScalingLists {
  const lists: ScalingLists = [];
  for (let index = 0; index < 8; index++) {
    const isChroma = index < 6 && index % 3 !== 0;
    lists.push(sent[index] ?? (isChroma ? lists[index - 1] : (fallback?.[index] ?? defaultList(index))));
  }
  return lists;
}

/** The weights in force, one list after another, from what the two parameter sets sent. */
export function resolveScalingLists(sequence: SentLists | undefined, picture: SentLists | undefined): number[] {
  const ofSequence = sequence && completeLists(sequence, undefined);
  const lists = picture ? completeLists(picture, ofSequence) : ofSequence;
  return lists?.flat() ?? run([16, 6 * 16 + 2 * 64]);
}
