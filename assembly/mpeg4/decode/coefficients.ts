// Run-length events to coefficients (7.4.1.2, 7.4.1.3).
//
// A look-up entry covers a code with its sign bit:   level (16 bits, signed) │ step (8) │ length (8)
// The step is run + 1, plus `LAST` for a block's last event, so one comparison ends the loop or finds an overrun.
// The next 11 bits find all but the rarest codes. Those start with five zeros, and have 256 entries by the next 13.
import { windowAt } from '../../common/bit-reader';
import { ZIGZAG } from '../../common/zigzag';
import { idctOffset } from '../idct';
import { ALTERNATE_HORIZONTAL_SCAN, ALTERNATE_VERTICAL_SCAN } from '../scans';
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
} from '../vlc-tables';
import { bits } from './state';

const COMMON_BITS: u32 = 11;
const LONGEST: u32 = 13;
const LAST: u32 = 128;
const ESCAPE_BITS: u32 = 7;
/** From the escape code to the second marker bit. */
const FIXED_LENGTH_BITS: u32 = 30;

// The parts of a look-up. The last two are by `last` and then run or level, for escapes.
const RARE: usize = 4 << COMMON_BITS;
const LARGEST_LEVELS: usize = RARE + 4 * 256;
const LONGEST_RUNS: usize = LARGEST_LEVELS + 128;
const LOOKUP_BYTES = <i32>LONGEST_RUNS + 128;

const INTRA_LOOKUP: usize = memory.data(LOOKUP_BYTES, 16);
const INTER_LOOKUP: usize = memory.data(LOOKUP_BYTES, 16);

/** The three scans, as offsets into a block. */
export const ZIGZAG_OFFSETS: usize = memory.data(64, 16);
export const HORIZONTAL_OFFSETS: usize = memory.data(64, 16);
export const VERTICAL_OFFSETS: usize = memory.data(64, 16);


@inline
function makeEntry(last: u32, run: u32, level: i32, length: u32): i32 {
  return (level << 16) | ((last * LAST + run + 1) << 8) | length;
}

function buildLookup(lookup: usize, events: usize): void {
  for (let index: u32 = 0; index < 2 * EVENT_COUNT; index++) {
    const event = eventAt(events, index >> 1);
    const sign = index & 1;
    const length = codeLength(event.code) + 1;
    const level: i32 = event.level;
    const entry = makeEntry(event.last, event.run, sign ? -level : level, length);
    const first = (2 * codeBits(event.code) + sign) << (LONGEST - length);
    for (let next = first; next < first + (1 << (LONGEST - length)); next++) {
      store<i32>(
        length > COMMON_BITS ? lookup + RARE + 4 * next : lookup + 4 * (next >> (LONGEST - COMMON_BITS)),
        entry,
      );
    }
  }
  for (let index: u32 = 0; index < 128; index++) {
    store<u8>(lookup + LARGEST_LEVELS + index, largestLevel(events, index >> 6, index & 63));
    store<u8>(lookup + LONGEST_RUNS + index, longestRun(events, index >> 6, index & 63));
  }
}

export function buildCoefficientLookups(): void {
  buildLookup(INTRA_LOOKUP, INTRA_EVENTS);
  buildLookup(INTER_LOOKUP, INTER_EVENTS);
  for (let place: usize = 0; place < 64; place++) {
    store<u8>(ZIGZAG_OFFSETS + place, idctOffset(load<u8>(ZIGZAG + place)));
    store<u8>(HORIZONTAL_OFFSETS + place, idctOffset(load<u8>(ALTERNATE_HORIZONTAL_SCAN + place)));
    store<u8>(VERTICAL_OFFSETS + place, idctOffset(load<u8>(ALTERNATE_VERTICAL_SCAN + place)));
  }
}


@inline
function commonEntry(lookup: usize, window: u64): i32 {
  return load<i32>(lookup + 4 * u32(window >> (64 - COMMON_BITS)));
}

/** Only where `commonEntry` has none. */
@inline
function rareEntry(lookup: usize, window: u64): i32 {
  return load<i32>(lookup + 4 * u32(window >> (64 - LONGEST)), RARE);
}

/** The entry for an escaped event, or 0. Its step stays below 2 × `LAST`: no run passes 2 × 40 + 1. */
@inline
function escapedEntry(lookup: usize, window: u64): i32 {
  if (u32(window >> (64 - ESCAPE_BITS)) != codeBits(ESCAPE_CODE)) return 0;
  const mode = u32(window >> (62 - ESCAPE_BITS)) & 3;
  if (mode == 3) {
    // last (1), run (6), marker, level (12), marker
    const fields = u32(window >> (64 - FIXED_LENGTH_BITS));
    if ((fields & 0x2001) != 0x2001) return 0;
    return makeEntry((fields >> 20) & 1, (fields >> 14) & 63, i32(fields << 19) >> 20, FIXED_LENGTH_BITS);
  }
  const prefixBits = ESCAPE_BITS + 1 + (mode >> 1);
  window <<= prefixBits;
  let entry = commonEntry(lookup, window);
  if (!entry) entry = rareEntry(lookup, window);
  if (!entry) return 0;
  const last: u32 = (entry >> 15) & 1;
  let run: u32 = ((entry >> 8) & (LAST - 1)) - 1;
  let level = entry >> 16;
  if (mode == 2) run += <u32>load<u8>(lookup + 64 * last + abs(level), LONGEST_RUNS) + 1;
  else level += ((level >> 31) | 1) * <i32>load<u8>(lookup + 64 * last + run, LARGEST_LEVELS);
  return makeEntry(last, run, level, prefixBits + (entry & 0xff));
}

/** The second method of inverse quantisation (7.4.4.2). */
@inline
function dequantise(entry: i32, step: i32, bias: i32): i32 {
  const sign = entry >> 31;
  return step * (entry >> 16) + ((bias ^ sign) - sign);
}

/** Reads events into a zeroed block, from `place` in the scan on. */
@inline
function readEvents(lookup: usize, scan: usize, block: usize, place: u32, dequantises: bool, quantiser: i32): void {
  const step = 2 * quantiser;
  const bias = (quantiser - 1) | 1;
  let position = bits.position;
  let window = windowAt(position);
  place--;
  while (true) {
    let entry = commonEntry(lookup, window);
    let value: i32;
    if (entry) {
      // This load does not wait for the look-up, and leaves enough bits for any event.
      window = windowAt(position) << u64(entry);
      position -= entry & 0xff;
      value = dequantises ? dequantise(entry, step, bias) : entry >> 16;
    } else {
      entry = rareEntry(lookup, window);
      if (!entry) entry = escapedEntry(lookup, window);
      if (!entry) break;
      position -= entry & 0xff;
      window = windowAt(position);
      value = dequantises ? min(max(dequantise(entry, step, bias), -2048), 2047) : entry >> 16;
    }
    place += (entry >> 8) & 0xff;
    store<i16>(block + load<u8>(scan + (place & 63)), value);
    if (place < 63) continue;
    if (place - LAST > 63 || !(entry & (LAST << 8))) break;
    bits.position = position;
    return;
  }
  bits.fail();
}

export function readIntraLevels(block: usize, scan: usize, firstPlace: u32): void {
  readEvents(INTRA_LOOKUP, scan, block, firstPlace, false, 0);
}

export function readInterLevels(block: usize): void {
  readEvents(INTER_LOOKUP, ZIGZAG_OFFSETS, block, 0, false, 0);
}


@inline
export function readInterCoefficients(block: usize, quantiser: i32): void {
  readEvents(INTER_LOOKUP, ZIGZAG_OFFSETS, block, 0, true, quantiser);
}
