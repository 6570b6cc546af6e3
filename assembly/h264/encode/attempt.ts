// A frame is coded once, and again only if rate control cannot accept its size.
import { MAX_QP } from '../tables';
import { analysePart } from './analyse';
import { Encoder } from './context';
import { codeRow } from './entropy/code-row';
import { beginPacket, fillerBytesFor } from './entropy/packet';
import { deblockRow, interpolateRow } from './filter-row';
import { Job, SliceType } from './frames';
import { BARE_QP, clampQp, qpFor } from './rate/weight';
import { weighBits } from './residual/quantiser';
import { codeSlicedRow } from './sized-slices';
import { Worker } from './worker';

/** How much finer than planned a row may get, in a frame that came out too small. */
export const MAX_REFINEMENT = 6;

/** What a bit counts for in a frame, against the quick decision's. Fewer frames inherit what it buys in a B frame. */
function bitWeightOf(encoder: Encoder, job: Job): f32 {
  if (!encoder.preset.isRated) return 1;
  if (job.sliceType == SliceType.B) return job.isReference ? 1.3 : 1.7;
  return job.isKey ? 1 : encoder.sequence.reorderedFrames ? 1.3 : 1.1;
}

function setBaseQp(encoder: Encoder, baseQp: i32): void {
  const weight = bitWeightOf(encoder, encoder.job) * <f32>Math.pow(4, <f64>max(0, baseQp - MAX_QP) / 6);
  encoder.baseQp = baseQp;
  encoder.isBare = baseQp == BARE_QP;
  encoder.qp = baseQp + encoder.job.qpOffset;
  weighBits(weight, encoder.preset.costPerBit);
}

export function beginAttempt(encoder: Encoder, baseQp: i32): void {
  setBaseQp(encoder, baseQp);
  encoder.sliceQp = min(max(encoder.qp, 0), MAX_QP);
  encoder.rowWeights.beginAttempt();
  beginPacket(encoder);
  encoder.slice.begin(encoder, 0);
  if (encoder.usesCabac) encoder.prices.update(encoder.slice.cabac.states);
}

/** Runs every stage of every row on one thread: all at `qp`, or no finer and within `budget`. */
function codeAgain(worker: Worker, qp: i32, budget: f64 = Infinity): void {
  const encoder = worker.encoder;
  encoder.isRetry = true;
  beginAttempt(encoder, qp);
  for (let row = 0; row < encoder.rows; row++) {
    setBaseQp(encoder, encoder.rowWeights.qpWithin(budget, qp));
    if (encoder.sequence.maxSliceBytes) {
      codeSlicedRow(worker, row);
    } else {
      analysePart(worker, 1, row, 0);
      codeRow(worker, row);
    }
    deblockRow(worker, row);
    interpolateRow(worker, row);
  }
  encoder.slice.end(encoder);
}


@inline
export function bitsOf(job: Job): f64 {
  return 8 * <f64>(job.packetEnd - job.packet);
}

// Each of these two returns the QP that the frame ended with.

function settleKey(worker: Worker, job: Job): i32 {
  let qp = worker.encoder.baseQp;
  while (true) {
    const wanted = worker.encoder.rateControl.reviewKey(job, qp, bitsOf(job));
    if (wanted == qp) return qp;
    codeAgain(worker, (qp = wanted));
  }
}

function settleDelta(worker: Worker, job: Job): i32 {
  const planned = worker.encoder.baseQp;
  let qp = planned;
  while (true) {
    const bits = bitsOf(job);
    const budget = worker.encoder.rateControl.reviewDelta(job, qp, bits);
    if (budget == bits) return qp;
    if (budget <= 0) break;
    codeAgain(worker, budget > bits ? max(0, planned - MAX_REFINEMENT) : planned, budget);
    qp = clampQp(qpFor(worker.encoder.rowWeights.total, bitsOf(job)));
  }
  codeAgain(worker, BARE_QP);
  return BARE_QP;
}

/** Call after the first attempt. */
export function keepToRate(worker: Worker, job: Job): void {
  recordFrame(worker.encoder, job, job.isKey ? settleKey(worker, job) : settleDelta(worker, job));
}

/** Charges the finished frame to the link. */
export function recordFrame(encoder: Encoder, job: Job, qp: i32): void {
  const rateControl = encoder.rateControl;
  const bucket = rateControl.bucket;
  const bits = bitsOf(job);
  job.isBare = <u32>(qp == BARE_QP);
  job.breaksBuffer = <u32>(bucket.fill + bits > bucket.size);
  job.fillerBytes = rateControl.isConstant
    ? fillerBytesFor(bucket.shortfallOf(bits), bucket.size - bucket.fill - bits)
    : 0;
  rateControl.record(job, qp, bits, 8 * <f64>job.fillerBytes);
}
