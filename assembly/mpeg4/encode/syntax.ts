// The macroblock and block layers (6.2.7 and 6.2.8): their lengths, for trials, and their bits.
import { BitWriter } from '../../common/bit-writer';
import { vectorX, vectorY } from '../../common/motion-vector';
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
  return change > 0 && trial.pattern == 0 && trial.type != MacroblockType.Intra ? 0 : change;
}

/** not_coded, where there is one, and mcbpc. */
@inline
function typeCode(type: MacroblockType, pattern: i32, hasDquant: bool, isKey: bool): u32 {
  const index = 4 * (type + <i32>hasDquant) + (pattern & 3);
  // A zero in front of a code only makes it longer.
  return isKey ? entryAt(INTRA_MCBPC_CODES, index - 4 * MacroblockType.Intra) : entryAt(INTER_MCBPC_CODES, index) + 1;
}


@inline
function cbpyCode(type: MacroblockType, pattern: i32): u32 {
  return entryAt(CBPY_CODES, (pattern >> 2) ^ (type == MacroblockType.Intra ? 0 : 15));
}

/** The length of what `headerCode` gives. */
@inline
export function headerBits(type: MacroblockType, pattern: i32, hasDquant: bool, isKey: bool): i32 {
  const flags = <i32>(type == MacroblockType.Intra) + 2 * <i32>hasDquant;
  return lengthOf(typeCode(type, pattern, hasDquant, isKey)) + lengthOf(cbpyCode(type, pattern)) + flags;
}

/** not_coded, mcbpc, ac_pred_flag, cbpy and dquant. */
@inline
function headerCode(coder: Coder, trial: Trial): u32 {
  const change = quantiserChange(coder, trial);
  let code = typeCode(trial.type, trial.pattern, change != 0, coder.job.isKey);
  if (trial.type == MacroblockType.Intra) code = append(code, <u32>coder.intra.usesAc, 1);
  const cbpy = cbpyCode(trial.type, trial.pattern);
  code = append(code, cbpy >> 5, lengthOf(cbpy));
  return change ? append(code, load<u8>(DQUANT_CODES + change + 2), 2) : code;
}

/** Works out the codes of a trial's vectors, and returns their bits. It leaves the vectors in the field. */
@inline
export function codeVectors(coder: Coder, trial: Trial): i32 {
  const rangeShift = coder.job.rangeShift;
  const count = vectorCount(trial);
  let bits = 0;
  let block = 0;
  coder.vectors.setAll(trial.vectors);
  do {
    const vector = coder.vectors.at(0, 0, block);
    const predicted = coder.vectors.predict(block);
    const x = vectorCode(vectorX(vector) - vectorX(predicted), rangeShift);
    const y = vectorCode(vectorY(vector) - vectorY(predicted), rangeShift);
    store<u32>(trial.vectorCodes + 8 * block, x);
    store<u32>(trial.vectorCodes + 8 * block, y, 4);
    bits += lengthOf(x) + lengthOf(y);
  } while (++block < count);
  return bits;
}


@inline
function vectorCount(trial: Trial): i32 {
  return trial.type == MacroblockType.Inter4V ? 4 : 1;
}

/** dct_dc_size and dct_dc_differential. White under another scaler can predict 256, whose size needs the marker. */
@inline
export function dcCode(block: i32, difference: i32): u32 {
  const size = 32 - clz(abs(difference));
  const sizeCode = entryAt(block < 4 ? LUMA_DC_SIZE_CODES : CHROMA_DC_SIZE_CODES, size);
  const code = append(sizeCode, (difference + (difference >> 31)) & ((1 << size) - 1), size);
  return size > 8 ? append(code, 1, 1) : code;
}

export function writeEvents(writer: BitWriter, levels: Levels, first: i32, codes: usize): void {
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
  for (let code = trial.vectorCodes, end = code + 8 * vectorCount(trial); code < end; code += 8) {
    put(writer, load<u32>(code));
    put(writer, load<u32>(code, 4));
  }
  for (let pattern = trial.pattern; pattern; pattern ^= blockBit(firstBlock(pattern))) {
    writeEvents(writer, trial.levels(firstBlock(pattern)), 0, INTER_CODES);
  }
}
