// residual_block_cavlc (7.3.5.3.2 and 9.2). The block's mask leads from level to level, so zeros are never visited.
import { BitWriter } from '../../../common/bit-writer';
import {
  CHROMA_DC_TOKEN_TABLE,
  CHROMA_DC_TOTAL_ZEROS,
  codeLength,
  COEFF_TOKEN,
  RUN_BEFORE,
  TOKENS_PER_TABLE,
  TOTAL_ZEROS,
} from '../../cavlc-tables';

/** The largest magnitude that level_prefix 15, Baseline's limit, can say with any suffixLength. */
export const MAX_LEVEL: i16 = 2063;


@inline
export function coeffToken(table: i32, totalCoeff: i32, trailingOnes: i32): u32 {
  return load<u32>(COEFF_TOKEN + 4 * (table * TOKENS_PER_TABLE + 4 * totalCoeff + trailingOnes));
}


@inline
export function putCode(writer: BitWriter, entry: u32): void {
  const length = codeLength(entry);
  writer.put(entry ^ (1 << length), length);
}

/** Joins a code word to those in `codes`; both keep the leading 1 that marks their length. */
@inline
function append(codes: u32, entry: u32): u32 {
  return ((codes - 1) << codeLength(entry)) + entry;
}


@inline
function highestBit(mask: u32): i32 {
  return 31 - clz(mask);
}

/** 9.2.2.1, the long forms. */
function writeEscapedLevel(writer: BitWriter, levelCode: i32, suffixLength: i32): void {
  if (suffixLength == 0 && levelCode < 30) writer.write(16 | (levelCode - 14), 19);
  else writer.write(4096 | (levelCode - (15 << max(suffixLength, 1))), 28);
}

/**
 * Writes a block with at least one level. `scan` gives the offset from `levels` for each bit of `mask`, and `table`
 * is the column of Table 9-5.
 */
export function writeBlock(writer: BitWriter, levels: usize, mask: u32, scan: usize, maxCoeff: i32, table: i32): void {
  const totalCoeff = popcnt(mask);
  let rest = mask;
  let trailingOnes = 0;
  let signs: u32 = 0;
  do {
    const index = highestBit(rest);
    const level = <i32>load<i16>(levels + load<u8>(scan + index));
    if (<u32>(level + 1) > 2) break;
    signs = (signs << 1) | (level >>> 31);
    rest ^= 1 << index;
  } while (++trailingOnes < 3 && rest);
  putCode(writer, (coeffToken(table, totalCoeff, trailingOnes) << trailingOnes) | signs);

  let suffixLength = (<i32>(totalCoeff > 10)) & (<i32>(trailingOnes < 3));
  // After fewer than three trailing ones, the next level cannot be ±1.
  let saved = trailingOnes < 3 ? 2 : 0;
  while (rest) {
    const index = highestBit(rest);
    const level = <i32>load<i16>(levels + load<u8>(scan + index));
    const magnitude = abs(level);
    const levelCode = 2 * magnitude - 2 + (level >>> 31) - saved;
    const prefix = levelCode >> suffixLength;
    if (prefix < 14 + <i32>(suffixLength != 0)) {
      writer.put(levelCode - ((prefix - 1) << suffixLength), prefix + 1 + suffixLength);
    } else {
      writeEscapedLevel(writer, levelCode, suffixLength);
    }
    suffixLength = max(suffixLength, 1);
    suffixLength += (<i32>(magnitude > 3 << (suffixLength - 1))) & (<i32>(suffixLength < 6));
    saved = 0;
    rest ^= 1 << index;
  }

  if (totalCoeff == maxCoeff) return;
  let index = highestBit(mask);
  let zerosLeft = index + 1 - totalCoeff;
  const zerosTable =
    table == CHROMA_DC_TOKEN_TABLE ? CHROMA_DC_TOTAL_ZEROS + 8 * (totalCoeff - 1) : TOTAL_ZEROS + 32 * (totalCoeff - 1);
  putCode(writer, load<u16>(zerosTable + 2 * zerosLeft));
  // No block's runs take more than 30 bits together.
  let runs: u32 = 1;
  for (rest = mask ^ (1 << index); (<i32>(rest != 0)) & (<i32>(zerosLeft != 0)); rest ^= 1 << index) {
    const next = highestBit(rest);
    const run = index - next - 1;
    runs = append(runs, load<u16>(RUN_BEFORE + 32 * (min(zerosLeft, 7) - 1) + 2 * run));
    zerosLeft -= run;
    index = next;
  }
  putCode(writer, runs);
}
