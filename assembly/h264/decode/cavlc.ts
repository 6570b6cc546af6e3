// Exp-Golomb codes (9.1) and residual_block_cavlc (9.2).
//
// Every code word is some zeros, a one, and at most five bits more, so one look-up by those finds its value and length.
import { BitReader, windowAt } from '../../common/bit-reader';
import {
  CHROMA_DC_TOKEN_TABLE,
  CHROMA_DC_TOTAL_ZEROS,
  codeLength,
  COEFF_TOKEN,
  RUN_BEFORE,
  TOKENS_PER_TABLE,
  TOTAL_ZEROS,
} from '../cavlc-tables';
import { placeLevel } from './scaling';

const MOST_ZEROS = 15;
const SUFFIX_BITS = 5;
const TABLE_BYTES = (2 * (MOST_ZEROS + 1)) << SUFFIX_BITS;

// The number of each kind's first table.
const TOKENS = 0;
const ZEROS = TOKENS + 5;
const CHROMA_DC_ZEROS = ZEROS + 15;
const RUNS = CHROMA_DC_ZEROS + 3;
/** An entry is a value above a length. Where no code word fits, the value is too large for any use. */
const TABLES = memory.data((RUNS + 7) * TABLE_BYTES, 64);
const NO_CODE = 0xff00;

/** Enters the code word `entry`, which has a leading 1 that marks its length. */
function enter(table: i32, entry: u32, value: i32): void {
  if (entry == 0) return;
  const length = <i32>codeLength(entry);
  const code = (<i32>entry) ^ (1 << length);
  const zeros = code ? length - 32 + clz(code) : length;
  const free = SUFFIX_BITS - (length - zeros - 1);
  const first = (zeros << SUFFIX_BITS) + (code ? (code << free) - (1 << SUFFIX_BITS) : 0);
  // A word of zeros alone is also the start of every longer run of zeros.
  const end = code ? first + (1 << free) : TABLE_BYTES / 2;
  for (let i = first; i < end; i++) store<u16>(TABLES + table * TABLE_BYTES + 2 * i, (value << 8) | length);
}

export function buildCavlcTables(): void {
  for (let at = 0; at < (RUNS + 7) * TABLE_BYTES; at += 2) store<u16>(TABLES + at, NO_CODE);
  for (let i = 0; i < CHROMA_DC_TOKEN_TABLE * TOKENS_PER_TABLE + 5 * 4; i++) {
    enter(TOKENS + i / TOKENS_PER_TABLE, load<u32>(COEFF_TOKEN + 4 * i), i % TOKENS_PER_TABLE);
  }
  for (let i = 0; i < 15 * 16; i++) enter(ZEROS + (i >> 4), load<u16>(TOTAL_ZEROS + 2 * i), i & 15);
  for (let i = 0; i < 3 * 4; i++) enter(CHROMA_DC_ZEROS + (i >> 2), load<u16>(CHROMA_DC_TOTAL_ZEROS + 2 * i), i & 3);
  for (let i = 0; i < 7 * 16; i++) enter(RUNS + (i >> 4), load<u16>(RUN_BEFORE + 2 * i), i & 15);
}


@inline
function lookUp(table: i32, window: u64): i32 {
  const zeros = clz(window | ((<u64>1) << (63 - MOST_ZEROS)));
  const suffix = <i32>((window << (zeros + 1)) >> (64 - SUFFIX_BITS));
  return load<u16>(table * TABLE_BYTES + 2 * (((<i32>zeros) << SUFFIX_BITS) + suffix), TABLES);
}

/** ue(v), for values below 2²⁸: larger than any syntax element of a slice's data. */
export function readUnsigned(reader: BitReader): i32 {
  const window = reader.window;
  const length = 2 * clz(window) + 1;
  if (length > 55) {
    reader.fail();
    return 0;
  }
  reader.skip(<u32>length);
  return <i32>(window >> (64 - length)) - 1;
}

/** ue(v) up to `most`; anything larger fails the reader and gives zero. */
@inline
export function readAtMost(reader: BitReader, most: i32): i32 {
  const value = readUnsigned(reader);
  if (value <= most) return value;
  reader.fail();
  return 0;
}


@inline
export function readSigned(reader: BitReader): i32 {
  const code = readUnsigned(reader);
  return select((code + 1) >> 1, -(code >> 1), code & 1);
}

/** Returns 4·TotalCoeff + TrailingOnes. `table` is the column of Table 9-5. */
@inline
export function readToken(reader: BitReader, table: i32): i32 {
  const entry = lookUp(TOKENS + table, reader.window);
  reader.skip(entry & 0xff);
  return entry >> 8;
}

/** 9.2.2: writes the levels to `levels` as 32-bit values, and returns the reader's new position. */
@inline
function readLevels(position: u32, levels: usize, count: i32, trailingOnes: i32): u32 {
  const signs = <i64>windowAt(position);
  for (let i = 0; i < 3; i++) store<i32>(levels + 4 * i, (<i32>((signs << i) >> 63)) | 1);
  position -= trailingOnes;
  let suffixLength = (<i32>(count > 10)) & (<i32>(trailingOnes < 3));
  // After fewer than three trailing ones, the next level cannot be ±1.
  let extra = trailingOnes < 3 ? 2 : 0;
  for (let i = trailingOnes; i < count; i++) {
    const window = windowAt(position);
    // A longer prefix would give a level that no 8-bit stream may hold.
    const prefix = <i32>clz(window | ((<u64>1) << (63 - 19)));
    let suffixSize = suffixLength;
    let levelCode = (prefix << suffixLength) + extra;
    if (prefix >= 15) {
      suffixSize = prefix - 3;
      levelCode = (15 << max(suffixLength, 1)) + (1 << suffixSize) - 4096 + extra;
    } else if (prefix == 14 && suffixLength == 0) {
      suffixSize = 4;
    }
    const length = prefix + 1 + suffixSize;
    levelCode += (<i32>(window >> (64 - length))) & ((1 << suffixSize) - 1);
    position -= length;
    const magnitude = (levelCode + 2) >> 1;
    store<i32>(levels + 4 * i, select(-magnitude, magnitude, levelCode & 1));
    suffixLength = max(suffixLength, 1);
    suffixLength += (<i32>(magnitude > 3 << (suffixLength - 1))) & (<i32>(suffixLength < 6));
    extra = 0;
  }
  return position;
}

/**
 * Decodes what follows a nonzero token into `block`, through a table of scaling.ts whose entries lie `step` bytes
 * apart. Returns how many levels there were.
 */
export function readCavlcBlock(
  reader: BitReader,
  token: i32,
  size: i32,
  block: usize,
  scan: usize,
  step: i32,
  shift: i32,
  levels: usize,
): i32 {
  const count = token >> 2;
  if (count > size) return failBlock(reader);
  let position = readLevels(reader.position, levels, count, token & 3);
  let zerosLeft = 0;
  if (count < size) {
    const entry = lookUp((size == 4 ? CHROMA_DC_ZEROS : ZEROS) + count - 1, windowAt(position));
    position -= entry & 0xff;
    zerosLeft = entry >> 8;
    if (count + zerosLeft > size) return failBlock(reader);
  }
  for (let remaining = count - 1; ; remaining--, levels += 4) {
    placeLevel(block, scan + step * (remaining + zerosLeft), load<i32>(levels), shift);
    if (remaining == 0) break;
    if (zerosLeft == 0) continue;
    const entry = lookUp(RUNS + min(zerosLeft, 7) - 1, windowAt(position));
    position -= entry & 0xff;
    zerosLeft -= entry >> 8;
    if (zerosLeft < 0) return failBlock(reader);
  }
  reader.position = position;
  return count;
}

function failBlock(reader: BitReader): i32 {
  reader.fail();
  return 0;
}
