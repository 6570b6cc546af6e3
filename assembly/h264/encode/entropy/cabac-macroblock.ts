// macroblock_layer (7.3.5) with the binarisations and contexts of 9.3.2 and 9.3.3.1. Numbers are ctxIdx, as in
// Table 9-34. `Sink` is the real writer, or what only adds up prices.
import { vectorX, vectorY } from '../../../common/motion-vector';
import { SliceType } from '../frames';
import { Macroblock, MacroblockType } from '../macroblock';
import { CHROMA_DC_ONLY } from '../residual/chroma';
import { Worker } from '../worker';
import { writeCabacResidual, writeSuffix } from './cabac-residual';
import { listBlockModes, PREDICTED_MODE } from './macroblock-syntax';

/** Table 7-14: mb_type of 16×8, for the lists of the first half and then of the second. 8×16 is one more. */
const B_HALVES_TYPES = memory.data<u8>([4, 8, 12, 10, 6, 14, 16, 18, 20]);
const B_8X8_TYPE = 22;
const FIRST_INTRA_B_TYPE = 23;

/** How many of the left and upper neighbours have a type outside `first` … `last`. */
@inline
function neighboursOtherThan(worker: Worker, first: MacroblockType, last: MacroblockType): i32 {
  const range = <u32>(last - first);
  return <i32>(<u32>worker.left.type - <u32>first > range) + <i32>(<u32>worker.above.type - <u32>first > range);
}


@inline
export function skipContext(worker: Worker): i32 {
  return (
    (worker.encoder.sliceType == SliceType.P ? 11 : 24) +
    neighboursOtherThan(worker, MacroblockType.Skip, MacroblockType.Outside)
  );
}

/** 0 for list 0, 1 for list 1, and 2 for both. */
@inline
function listsOf(record: Macroblock, quadrant: i32): i32 {
  return record.reference(1, quadrant) < 0 ? 0 : record.reference(0, quadrant) < 0 ? 1 : 2;
}

/** Table 9-36. An I slice has a context for each bin from `later` on; elsewhere, pairs of them share one. */
function writeIntraType<Sink>(sink: Sink, worker: Worker, first: i32, later: i32, apart: i32): void {
  const record = worker.record;
  sink.put(first, <i32>(record.type != MacroblockType.IntraBlocks));
  if (record.type == MacroblockType.Pcm) sink.pcm(worker.residual.levels(0));
  if (record.type != MacroblockType.Intra16x16) return;
  const pattern = <i32>record.pattern;
  sink.goOn();
  sink.put(later, pattern & 1);
  sink.put(later + 1, <i32>(pattern >= CHROMA_DC_ONLY));
  if (pattern >= CHROMA_DC_ONLY) sink.put(later + 1 + apart, pattern >> 5);
  sink.put(later + 2 + apart, (record.intraModes >> 1) & 1);
  sink.put(later + 2 + 2 * apart, record.intraModes & 1);
}

function bTypeOf(record: Macroblock): i32 {
  const type = <i32>record.type;
  if (record.isIntra) return FIRST_INTRA_B_TYPE;
  if (type == MacroblockType.Direct) return 0;
  if (type == MacroblockType.Inter8x8) return B_8X8_TYPE;
  if (type == MacroblockType.Inter16x16) return 1 + listsOf(record, 0);
  return load<u8>(B_HALVES_TYPES + 3 * listsOf(record, 0) + listsOf(record, 3)) + type - 1;
}

/** Table 9-37. */
function writeBType<Sink>(sink: Sink, worker: Worker): void {
  const type = bTypeOf(worker.record);
  sink.put(27 + neighboursOtherThan(worker, MacroblockType.Direct, MacroblockType.Outside), <i32>(type != 0));
  if (type == 0) return;
  sink.put(30, <i32>(type > 2));
  if (type <= 2) {
    sink.put(32, type - 1);
    return;
  }
  const isLong = type > 11 && type < B_8X8_TYPE;
  const bins = isLong ? type + 4 : type < 11 ? type - 3 : type == 11 ? 14 : type == B_8X8_TYPE ? 15 : 13;
  let shift = 3 + <i32>isLong;
  sink.put(31, bins >> shift);
  while (shift--) sink.put(32, (bins >> shift) & 1);
}

function writeType<Sink>(sink: Sink, worker: Worker): void {
  const record = worker.record;
  const sliceType = worker.encoder.sliceType;
  if (sliceType == SliceType.I) {
    writeIntraType<Sink>(
      sink,
      worker,
      3 + neighboursOtherThan(worker, MacroblockType.Outside, MacroblockType.IntraBlocks),
      6,
      1,
    );
    return;
  }
  if (sliceType == SliceType.B) writeBType<Sink>(sink, worker);
  else sink.put(14, <i32>record.isIntra);
  if (record.isIntra) {
    const first = sliceType == SliceType.B ? 32 : 17;
    writeIntraType<Sink>(sink, worker, first, first + 1, 0);
  } else if (sliceType == SliceType.P) {
    const isHalved = <i32>(record.type == MacroblockType.Inter16x8 || record.type == MacroblockType.Inter8x16);
    sink.put(15, isHalved);
    sink.put(16 + isHalved, record.type & 1);
  }
}

/** Table 9-38, for partitions no smaller than 8×8. */
function writeSubType<Sink>(sink: Sink, worker: Worker, quadrant: i32): void {
  if (worker.encoder.sliceType == SliceType.P) {
    sink.put(21, 1);
    return;
  }
  const isDirect = ((<i32>worker.record.directQuadrants) >> quadrant) & 1;
  sink.put(36, 1 - isDirect);
  if (isDirect) return;
  const lists = listsOf(worker.record, quadrant);
  sink.put(37, lists >> 1);
  if (lists == 2) {
    sink.put(38, 0);
    sink.put(39, 0);
  }
  sink.put(39, lists & 1);
}

function writeComponent<Sink>(sink: Sink, first: i32, value: i32, neighbourSum: i32): void {
  const magnitude = abs(value);
  sink.putInline(first + <i32>(neighbourSum > 2) + <i32>(neighbourSum > 32), <i32>(magnitude != 0));
  if (magnitude == 0) return;
  for (let step = 1; step <= min(magnitude, 8); step++)
    sink.putInline(first + min(step + 2, 6), <i32>(step < magnitude));
  if (magnitude >= 9) writeSuffix<Sink>(sink, magnitude - 9, 3);
  sink.bypass(value >>> 31, 1);
}


@inline
function leftOf(worker: Worker, quadrant: i32): Macroblock {
  return quadrant & 1 ? worker.record : worker.left;
}


@inline
function aboveOf(worker: Worker, quadrant: i32): Macroblock {
  return quadrant & 2 ? worker.record : worker.above;
}

/** Only P slices have more than one reference in a list. */
function writeReference<Sink>(sink: Sink, worker: Worker, quadrant: i32): void {
  const index = worker.record.reference(0, quadrant);
  const left = <i32>(leftOf(worker, quadrant).reference(0, quadrant ^ 1) > 0);
  const above = <i32>(aboveOf(worker, quadrant).reference(0, quadrant ^ 2) > 0);
  for (let step = 0; step <= index; step++)
    sink.put(step ? min(57 + step, 59) : 54 + left + 2 * above, <i32>(step < index));
}

function writeMotion<Sink>(sink: Sink, worker: Worker): void {
  const record = worker.record;
  const isB = worker.encoder.sliceType == SliceType.B;
  if (record.type == MacroblockType.Inter8x8) {
    for (let quadrant = 0; quadrant < 4; quadrant++) writeSubType<Sink>(sink, worker, quadrant);
  }
  if (!isB && worker.encoder.referenceCount > 1) {
    for (let quadrants = record.leadingQuadrants; quadrants; quadrants &= quadrants - 1)
      writeReference<Sink>(sink, worker, ctz(quadrants));
  }
  for (let list = 0; list <= <i32>isB; list++) {
    for (let quadrants = record.leadingQuadrants; quadrants; quadrants &= quadrants - 1) {
      const quadrant = ctz(quadrants);
      if (record.reference(list, quadrant) < 0) continue;
      const own = record.difference(list, quadrant);
      const left = leftOf(worker, quadrant).difference(list, quadrant ^ 1);
      const above = aboveOf(worker, quadrant).difference(list, quadrant ^ 2);
      writeComponent<Sink>(sink, 40, vectorX(own), abs(vectorX(left)) + abs(vectorX(above)));
      writeComponent<Sink>(sink, 47, vectorY(own), abs(vectorY(left)) + abs(vectorY(above)));
    }
  }
}


@inline
function writeTransformFlag<Sink>(sink: Sink, worker: Worker): void {
  if (worker.encoder.allows8x8)
    sink.put(399 + <i32>worker.left.uses8x8 + <i32>worker.above.uses8x8, <i32>worker.record.uses8x8);
}

function writeIntraModes<Sink>(sink: Sink, worker: Worker): void {
  const record = worker.record;
  if (record.type == MacroblockType.IntraBlocks) {
    writeTransformFlag<Sink>(sink, worker);
    listBlockModes(worker.entropyScratch, record, worker.left, worker.above);
    for (let block = 0; block < 16; block += record.uses8x8 ? 4 : 1) {
      const code = <i32>load<u8>(worker.entropyScratch + block);
      sink.put(68, <i32>(code == PREDICTED_MODE));
      if (code != PREDICTED_MODE) for (let bit = 0; bit < 3; bit++) sink.put(69, (code >> bit) & 1);
    }
  }
  const mode = <i32>(record.intraModes >> 2);
  sink.put(64 + <i32>(worker.left.intraModes > 3) + <i32>(worker.above.intraModes > 3), <i32>(mode > 0));
  for (let step = 1; step <= min(mode, 2); step++) sink.put(67, <i32>(step < mode));
}

function writePattern<Sink>(sink: Sink, worker: Worker): void {
  const pattern = <i32>worker.record.pattern;
  const left = <i32>worker.left.pattern;
  const above = <i32>worker.above.pattern;
  for (let quadrant = 0; quadrant < 4; quadrant++) {
    const a = (select(pattern, left, quadrant & 1) >> (quadrant ^ 1)) & 1;
    const b = (select(pattern, above, quadrant & 2) >> (quadrant ^ 2)) & 1;
    sink.putInline(76 - a - 2 * b, (pattern >> quadrant) & 1);
  }
  sink.put(77 + <i32>(left >= CHROMA_DC_ONLY) + 2 * <i32>(above >= CHROMA_DC_ONLY), <i32>(pattern >= CHROMA_DC_ONLY));
  if (pattern >= CHROMA_DC_ONLY) sink.put(81 + (left >> 5) + 2 * (above >> 5), pattern >> 5);
}

/** Any macroblock, with its mb_skip_flag. `changedQp` says whether the one before had an mb_qp_delta other than zero. */
export function writeCabacMacroblock<Sink>(sink: Sink, worker: Worker, qpDelta: i32, changedQp: bool): void {
  const record = worker.record;
  const type = <i32>record.type;
  if (worker.encoder.sliceType != SliceType.I) sink.putInline(skipContext(worker), <i32>(type == MacroblockType.Skip));
  if (type == MacroblockType.Skip) return;
  writeType<Sink>(sink, worker);
  if (type == MacroblockType.Pcm) return;
  if (record.isIntra) writeIntraModes<Sink>(sink, worker);
  else if (type != MacroblockType.Direct) writeMotion<Sink>(sink, worker);
  if (type != MacroblockType.Intra16x16) writePattern<Sink>(sink, worker);
  if (!record.isIntra && record.pattern & 15) writeTransformFlag<Sink>(sink, worker);
  if (!record.sendsQp) return;
  const count = max(2 * qpDelta - 1, -2 * qpDelta);
  for (let step = 0; step <= count; step++)
    sink.put(step ? min(61 + step, 63) : 60 + <i32>changedQp, <i32>(step < count));
  writeCabacResidual<Sink>(sink, worker);
}
