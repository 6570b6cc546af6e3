// The entropy stage: slice_data (7.3.4) for one row. Rows are coded in order, each once it is analysed.
import { writeMacroblock } from './cavlc-macroblock';
import { Encoder } from './context';
import { MacroblockType } from './macroblock';
import { Worker } from './worker';

/** mb_qp_delta lies in −26 … 25, and QP wraps around. */
@inline
function wrapQpDelta(delta: i32): i32 {
  return delta < -26 ? delta + 52 : delta > 25 ? delta - 52 : delta;
}

export function codeRow(encoder: Encoder, worker: Worker, row: i32): void {
  const writer = encoder.writer;
  let record = encoder.firstRecord(row);
  let skipRun = encoder.skipRun;
  for (let column = 0; column < encoder.columns; column++, record = record.at(1)) {
    if (record.type == MacroblockType.Skip) {
      skipRun++;
      continue;
    }
    if (!encoder.isKey) writer.writeLongUnsigned(skipRun);
    skipRun = 0;
    const qpDelta = wrapQpDelta(<i32>record.qp - encoder.lastQp);
    const above = record.at(-encoder.recordStride);
    writeMacroblock(
      writer,
      record,
      above,
      encoder.residual(column, row),
      encoder.isKey,
      qpDelta,
      worker.entropyScratch,
    );
    if (record.sendsQp) encoder.lastQp = record.qp;
  }
  if (row == encoder.rows - 1 && skipRun > 0) writer.writeLongUnsigned(skipRun);
  encoder.skipRun = skipRun;
}
