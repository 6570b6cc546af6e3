// Slices of a limited size. Where one ends depends on its bits, and the next may not predict from it, so analysis and
// entropy coding go in step: a macroblock that does not fit is taken back, and analysed again as the start of a slice.
import { MAX_QP } from '../tables';
import { analyseAt, analyseBare, beginMacroblock, storeMacroblock } from './analyse';
import { Encoder } from './context';
import { finishRow } from './entropy/code-row';
import { NAL_PREFIX_BYTES } from './entropy/nal';
import { SLICE_BYTES } from './entropy/slice';
import { Worker } from './worker';

/** What ending a slice in CAVLC may add: bits in hand, a skip run and the stop bit. */
const CAVLC_TAIL_BYTES = 10;

function hideEarlierSlices(worker: Worker): void {
  const encoder = worker.encoder;
  const before = worker.row * encoder.columns + worker.column - encoder.slice.firstMacroblock;
  if (before < 1) worker.left = encoder.outside;
  if (before < encoder.columns - 1) worker.aboveRight = encoder.outside;
  if (before < encoder.columns) worker.above = encoder.outside;
  if (before < encoder.columns + 1) worker.aboveLeft = encoder.outside;
}

/** Whether the slice would keep to its limit if it ended here. */
function fits(encoder: Encoder): bool {
  const slice = encoder.slice;
  // CABAC's last byte may still change.
  const settled = encoder.usesCabac ? slice.cabac.position - 1 : encoder.payload + 4 * (slice.writer.bitCount >> 5);
  for (; slice.counted < settled; slice.counted++) {
    if (load<u16>(slice.counted - 2) == 0 && load<u8>(slice.counted) < 4) slice.escapes++;
  }
  const tail: u32 = encoder.usesCabac ? slice.cabac.waitingBytes + 1 : CAVLC_TAIL_BYTES;
  return (
    settled - encoder.payload + NAL_PREFIX_BYTES + slice.escapes + tail + (tail + 2) / 2 <=
    encoder.sequence.maxSliceBytes
  );
}

/** Analyses the macroblock at `qp`, or bare if that is past the coarsest, and adds it to the slice if it fits. */
function tryMacroblock(worker: Worker, qp: i32): bool {
  const encoder = worker.encoder;
  const slice = changetype<usize>(encoder.slice);
  worker.locate(worker.column, worker.row);
  hideEarlierSlices(worker);
  if (qp > MAX_QP) analyseBare(worker);
  else analyseAt(worker, qp);
  worker.record.startsSlice = encoder.slice.macroblocks == 0;

  const lastByte = encoder.usesCabac ? encoder.slice.cabac.position - 1 : encoder.payload;
  const beforeCarry = load<u8>(lastByte);
  memory.copy(slice + SLICE_BYTES, slice, SLICE_BYTES);
  encoder.slice.add(worker);
  if (fits(encoder)) return true;
  memory.copy(slice, slice + SLICE_BYTES, SLICE_BYTES);
  store<u8>(lastByte, beforeCarry);
  return false;
}

/** Does for a row what `analysePart` and `codeRow` do. Needs the row above done. */
export function codeSlicedRow(worker: Worker, row: i32): void {
  const encoder = worker.encoder;
  const slice = encoder.slice;
  for (let column = 0; column < encoder.columns; column++) {
    let qp = beginMacroblock(worker, column, row);
    if (encoder.isBare) qp = MAX_QP + 1;
    while (!tryMacroblock(worker, qp)) {
      if (slice.macroblocks == 0) {
        // Too large even alone. A bare macroblock fits the smallest limit.
        qp = qp < MAX_QP ? min(qp + 3, MAX_QP) : MAX_QP + 1;
      } else {
        slice.end(encoder);
        slice.begin(encoder, row * encoder.columns + column);
      }
    }
    storeMacroblock(worker);
  }
  finishRow(encoder, row);
}
