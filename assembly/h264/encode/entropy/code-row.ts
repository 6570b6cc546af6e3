// The entropy stage. Rows are coded in order, each by the worker that analysed it.
import { Encoder } from '../context';
import { Worker } from '../worker';

/** Notes what the row has cost, for later decisions. */
export function finishRow(encoder: Encoder, row: i32): void {
  if (encoder.usesCabac && !encoder.isBare) encoder.prices.sample(encoder.slice.cabac.states);
  if (encoder.job.bitrate) encoder.rowWeights.record(row, encoder.baseQp, encoder.slice.packetBits(encoder));
}

export function codeRow(worker: Worker, row: i32): void {
  const encoder = worker.encoder;
  for (let column = 0; column < encoder.columns; column++) {
    worker.locate(column, row);
    encoder.slice.add(worker);
  }
  finishRow(encoder, row);
}
