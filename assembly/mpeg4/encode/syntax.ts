// The macroblock and block layers (6.2.7 and 6.2.8): their lengths, for trials, and their bits.
import { BitWriter } from '../../common/bit-writer';
import {
  CBPY_CODES,
  CHROMA_DC_SIZE_CODES,
  codeBits,
  ESCAPE_CODE,
  INTER_MCBPC_CODES,
  INTRA_MCBPC_CODES,
  LUMA_DC_SIZE_CODES,
  MacroblockType,
} from '../vlc-tables';
import { Coder } from './coder';
import {
  append,
  entryAt,
  INTER_CODES,
  INTRA_CODES,
  lengthOf,
  levelEntries,
  LONG_ESCAPE_BITS,
  TO_LAST,
  vectorCode,
} from './codes';
import { Levels } from './levels';
import { blockBit, firstBlock, Trial } from './trial';
import { vectorX, vectorY } from './vectors';

/** dquant for changes of −2 to 2 (Table 6-32). */
const DQUANT_CODES = memory.data<u8>([1, 0, 0, 2, 3]);


@inline
function put(writer: BitWriter, entry: u32): void {
  writer.put(entry >> 5, lengthOf(entry));
}

/** What a macroblock adds to the running quantiser. One with no levels changes it only on the way to a finer one. */
@inline
export function quantiserChange(coder: Coder, trial: Trial): i32 {
  const change = trial.quantiser - coder.runningQuantiser;
  return trial.pattern != 0 || trial.type == MacroblockType.Intra ? change : min(change, 0);
}

/** not_coded, mcbpc, ac_pred_flag, cbpy and dquant. */
function headerCode(coder: Coder, trial: Trial): u32 {
  const change = quantiserChange(coder, trial);
  const isIntra = trial.type == MacroblockType.Intra;
  const index = 4 * (trial.type + <i32>(change != 0)) + (trial.pattern & 3);
  // A zero in front of a code only makes it longer.
  let code = coder.job.isKey
    ? entryAt(INTRA_MCBPC_CODES, index - 4 * MacroblockType.Intra)
    : entryAt(INTER_MCBPC_CODES, index) + 1;
  if (isIntra) code = append(code, <u32>coder.intra.usesAc, 1);
  const cbpy = entryAt(CBPY_CODES, (trial.pattern >> 2) ^ (isIntra ? 0 : 15));
  code = append(code, cbpy >> 5, lengthOf(cbpy));
  return change ? append(code, load<u8>(DQUANT_CODES + change + 2), 2) : code;
}


@inline
export function headerBits(coder: Coder, trial: Trial): i32 {
  return lengthOf(headerCode(coder, trial));
}

/** Counts a trial's vector bits, and writes them if `writes`. It leaves the vectors in the field. */
@inline
function codeVectors(coder: Coder, trial: Trial, writes: bool): i32 {
  const count = trial.type == MacroblockType.Inter4V ? 4 : 1;
  const rangeShift = coder.job.rangeShift;
  let bits = 0;
  let block = 0;
  coder.vectors.setAll(trial.vectors);
  do {
    const vector = coder.vectors.at(0, 0, block);
    const predicted = coder.vectors.predict(block);
    const x = vectorCode(vectorX(vector) - vectorX(predicted), rangeShift);
    const y = vectorCode(vectorY(vector) - vectorY(predicted), rangeShift);
    bits += lengthOf(x) + lengthOf(y);
    if (writes) {
      put(coder.writer, x);
      put(coder.writer, y);
    }
  } while (++block < count);
  return bits;
}


@inline
export function vectorBits(coder: Coder, trial: Trial): i32 {
  return codeVectors(coder, trial, false);
}

/** dct_dc_size and dct_dc_differential. Eight-bit samples never need the marker of sizes above 8. */
@inline
export function dcCode(block: i32, difference: i32): u32 {
  const size = 32 - clz(abs(difference));
  const sizeCode = entryAt(block < 4 ? LUMA_DC_SIZE_CODES : CHROMA_DC_SIZE_CODES, size);
  return append(sizeCode, (difference + (difference >> 31)) & ((1 << size) - 1), size);
}

function writeEvents(writer: BitWriter, levels: Levels, first: i32, codes: usize): void {
  const lastEvent = levels.end - 4;
  for (let event = levels.events; event <= lastEvent; event += 4) {
    const level = <i32>load<i16>(event, 2);
    const place = <i32>load<u8>(event);
    const last = <u32>(event == lastEvent);
    const run = place - first;
    const entry = load<u32>(levelEntries(codes, abs(level)) + last * TO_LAST + 4 * run);
    first = place + 1;
    if (entry != LONG_ESCAPE_BITS) {
      writer.put((entry >> 5) | (level >>> 31), lengthOf(entry));
    } else {
      const head = (((codeBits(ESCAPE_CODE) << 2) | 3) << 7) | (last << 6) | run;
      writer.write((head << 14) | (1 << 13) | ((level & 0xfff) << 1) | 1, LONG_ESCAPE_BITS);
    }
  }
}

export function writeMacroblock(coder: Coder, trial: Trial): void {
  const writer = coder.writer;
  put(writer, headerCode(coder, trial));
  if (trial.type == MacroblockType.Intra) {
    const intra = coder.intra;
    for (let block = 0; block < 6; block++) {
      put(writer, dcCode(block, intra.dcDifference(block)));
      writeEvents(writer, intra.usesAc ? intra.predicted.ofBlock(block) : trial.levels(block), 1, INTRA_CODES);
    }
    return;
  }
  codeVectors(coder, trial, true);
  for (let pattern = trial.pattern; pattern; pattern ^= blockBit(firstBlock(pattern))) {
    writeEvents(writer, trial.levels(firstBlock(pattern)), 0, INTER_CODES);
  }
}
