// Rate control's side of a frame that the GPU analyses. The caller has to wait for the GPU between attempts, so it
// owns the loop: `beginFrame`, then `beginGpuAttempt`, the rows and `endGpuAttempt` until that accepts the frame.
import { beginAttempt, bitsOf, MAX_REFINEMENT, recordFrame } from '../attempt';
import { Encoder } from '../context';
import { exportPicture } from '../frame';
import { BARE_QP, clampQp, COARSEST_QP, qpFor } from '../rate/weight';

const ACCEPTED = -1;
/** A P frame's size changes faster with QP than weights say, because skips come and go. */
const DAMPING = 0.7;

/** The base QP that `beginFrame` chose. */
export function wantedQp(encoder: Encoder): i32 {
  return encoder.baseQp;
}

export function beginGpuAttempt(encoder: Encoder, baseQp: i32, isRetry: bool): void {
  encoder.isRetry = isRetry;
  if (isRetry || baseQp != encoder.baseQp) beginAttempt(encoder, baseQp);
}

/** The GPU cannot steer QP row by row, so the whole frame moves, for as long as it does not fit. */
function reviewDelta(encoder: Encoder, qp: i32, bits: f64): i32 {
  const rateControl = encoder.rateControl;
  const budget = qp == BARE_QP ? bits : rateControl.reviewDelta(encoder.job, qp, bits);
  if (budget == bits) return qp;
  if (budget > bits) return clampQp(qp + max<f64>(-MAX_REFINEMENT, DAMPING * qpFor(bits, budget)));
  if (qp == COARSEST_QP) return BARE_QP;
  const aim = budget > 0 ? budget : 0.5 * rateControl.bucket.roomFor(false);
  return clampQp(qp + max<f64>(1, ceil(DAMPING * qpFor(bits, aim))));
}

/** Returns the base QP to code the frame again with, or −1 once its packet is final. */
export function endGpuAttempt(encoder: Encoder): i32 {
  const job = encoder.job;
  const rateControl = encoder.rateControl;
  const qp = encoder.baseQp;
  encoder.slice.end(encoder);
  if (!job.bitrate) return ACCEPTED;
  const next = job.isKey ? rateControl.reviewKey(job, qp, bitsOf(job)) : reviewDelta(encoder, qp, bitsOf(job));
  if (next != qp) return next;
  const steered = rateControl.qp;
  recordFrame(encoder, job, qp);
  // A first attempt may have used the QP of the frame before, which must not undo the steering since.
  if (!job.isKey && !encoder.isRetry) rateControl.qp = steered;
  return ACCEPTED;
}

/** Turns the GPU's picture at `from` into packed I420, over the job's source. */
export function exportGpuPicture(encoder: Encoder, from: usize): void {
  const stride = <usize>(16 * encoder.columns);
  exportPicture(encoder, from, from + 16 * encoder.rows * stride, stride);
}
