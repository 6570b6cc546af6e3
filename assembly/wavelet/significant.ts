// The list of coefficients that are known not to be zero, in the order they were found. All three coders keep it,
// so refining magnitudes and rebuilding the bands never looks at the rest of the picture.
import { allocate, bandOf, LEVELS, nodeCount, reversible, valueAt } from './layout';
import { codeLearning, exhausted, isEncoding, LEARNING_BYTES, resetLearning } from './range-coder';

export const MAGNITUDE_MASK: u32 = 0x7fffffff;


@unmanaged
export class Entry {
  /** Twice the index, and 1 if negative. */
  place: u32;
  /** The decoder has only the bits read so far. */
  magnitude: u32;
}

export const ENTRY_BYTES: usize = 8;
/** For a magnitude's second bit, its third, and the rest. */
const MODEL_COUNT: usize = 3;

export let entries: usize = 0;
export let entriesEnd: usize = 0;
/** Entries from here on were found in the current plane. */
export let olderEnd: usize = 0;
/** Entries before this have been refined in the current plane. */
export let refinedEnd: usize = 0;
export let plane = 0;
let models: usize = 0;

export function allocateList(): void {
  models = allocate(MODEL_COUNT * LEARNING_BYTES);
  entries = allocate(<u64>nodeCount * ENTRY_BYTES);
}

export function resetList(): void {
  entriesEnd = olderEnd = refinedEnd = entries;
  resetLearning(models, MODEL_COUNT);
}

export function startPlane(next: i32): void {
  plane = next;
  olderEnd = entriesEnd;
  refinedEnd = entries;
}

/** The encoder's magnitude at `index`. */
@inline
export function magnitudeAt<Side>(index: u32): u32 {
  return isEncoding<Side>() ? load<u32>(valueAt(index)) & MAGNITUDE_MASK : 0;
}

/** The encoder's sign at `index`: 1 if negative. */
@inline
export function signAt<Side>(index: u32): u32 {
  return isEncoding<Side>() ? load<u32>(valueAt(index)) >> 31 : 0;
}


@inline
export function writeEntry<Side>(at: usize, index: u32, sign: u32): void {
  const entry = changetype<Entry>(at);
  entry.place = 2 * index + sign;
  entry.magnitude = isEncoding<Side>() ? magnitudeAt<Side>(index) : 1 << plane;
}


@inline
export function endEntriesAt(end: usize): void {
  entriesEnd = end;
}

/** Adds a coefficient whose sign has just been coded, unless the stream ended first. */
@inline
export function addSignificant<Side>(index: u32, sign: u32): void {
  if (exhausted) return;
  writeEntry<Side>(entriesEnd, index, sign);
  entriesEnd += ENTRY_BYTES;
}

/** Codes the current plane's bit of each coefficient that was found in an earlier one. */
export function refine<Side>(): void {
  const current = plane;
  const hasFloors = reversible && current <= LEVELS;
  let at = entries;
  for (const end = olderEnd; at < end; at += ENTRY_BYTES) {
    const entry = changetype<Entry>(at);
    if (hasFloors && current < bandOf(entry.place >> 1).floor) continue;
    const known = entry.magnitude >> current;
    const model = models + LEARNING_BYTES * (u32(known >= 4) + u32(known >= 8));
    const bit = codeLearning<Side>(model, known & 1);
    if (exhausted) break;
    if (!isEncoding<Side>()) entry.magnitude |= bit << current;
  }
  refinedEnd = at;
}
