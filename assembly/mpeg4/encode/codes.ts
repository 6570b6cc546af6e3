// The encoder's forms of the variable-length codes. An entry is a code above five bits of length.
import {
  codeBits,
  codeLength,
  ESCAPE_CODE,
  EVENT_COUNT,
  eventAt,
  INTER_EVENTS,
  INTRA_EVENTS,
  largestLevel,
  longestRun,
  VECTOR_CODES,
} from '../vlc-tables';

/** The length of the third escape, whose fields are of fixed length. Its entries hold no code. */
export const LONG_ESCAPE_BITS: u32 = 30;
/** No level from here on has a shorter code than that. */
const LEVEL_LIMIT = 63;
const TABLE_BYTES = 4 * 128 * (LEVEL_LIMIT + 1);
/** From an event's entry to that of the same event as the last of its block. */
export const TO_LAST: usize = 4 * 64;

/** By level, last and run, so that the common events lie together. Codes end in a zero for the sign. */
export const INTRA_CODES: usize = memory.data(TABLE_BYTES, 16);
export const INTER_CODES: usize = memory.data(TABLE_BYTES, 16);


@inline
export function lengthOf(entry: u32): u32 {
  return entry & 31;
}

/** The entry for a code of `vlc-tables`. */
@inline
export function entryAt(codes: usize, index: i32): u32 {
  return entryOf(load<u16>(codes + 2 * index));
}


@inline
function entryOf(code: u32): u32 {
  return (codeBits(code) << 5) | codeLength(code);
}


@inline
export function append(entry: u32, bits: u32, length: u32): u32 {
  return ((((entry >> 5) << length) | bits) << 5) | (lengthOf(entry) + length);
}

/** The address of the entries of a level, by run. */
@inline
export function levelEntries(table: usize, level: i32): usize {
  return table + (min(level, LEVEL_LIMIT) << 9);
}


@inline
export function eventBits(entries: usize, run: i32): i32 {
  return lengthOf(load<u32>(entries + 4 * run));
}

function offer(table: usize, last: u32, run: i32, level: i32, prefix: u32, code: u32): void {
  if (run > 63) return;
  const address = levelEntries(table, level) + last * TO_LAST + 4 * run;
  const entry = append(prefix, codeBits(code) << 1, codeLength(code) + 1);
  if (lengthOf(entry) < lengthOf(load<u32>(address))) store<u32>(address, entry);
}

/** Each event takes the shortest of its own code and the three escapes (7.4.1.3). */
function buildTable(table: usize, events: usize): void {
  for (let at = 0; at < TABLE_BYTES; at += 4) store<u32>(table + at, LONG_ESCAPE_BITS);
  const escape = entryOf(ESCAPE_CODE);
  for (let index: u32 = 0; index < EVENT_COUNT; index++) {
    const event = eventAt(events, index);
    const last: u32 = event.last;
    const run: i32 = event.run;
    const level: i32 = event.level;
    offer(table, last, run, level, 0, event.code);
    offer(table, last, run, level + largestLevel(events, last, run), append(escape, 0, 1), event.code);
    offer(table, last, run + longestRun(events, last, level) + 1, level, append(escape, 2, 2), event.code);
  }
}

export function buildEventCodes(): void {
  buildTable(INTRA_CODES, INTRA_EVENTS);
  buildTable(INTER_CODES, INTER_EVENTS);
}

/** mv_data, its sign and mv_residual for one component's difference from its predictor (7.6.3). */
@inline
export function vectorCode(difference: i32, rangeShift: i32): u32 {
  const unused = 26 - rangeShift;
  const wrapped = (difference << unused) >> unused;
  const rest = abs(wrapped) - 1;
  const data = entryAt(VECTOR_CODES, (rest >> rangeShift) + 1);
  const signAndResidual = ((wrapped >>> 31) << rangeShift) | (rest & ((1 << rangeShift) - 1));
  return select(append(data, signAndResidual, rangeShift + 1), data, wrapped);
}
