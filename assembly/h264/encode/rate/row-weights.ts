// A frame's size does not follow its QP closely enough for a small buffer: one step can turn a still scene from all
// skipped to all coded. So a second attempt sets the QP row by row, from the bits left and what the rows weighed before.
import { BARE_QP, clampQp, COARSEST_QP, qpFor, stepOf } from './weight';


@unmanaged
export class RowWeights {
  /** An `f64` for each row, and their sum. */
  weights: usize;
  total: f64;
  /** What this attempt has spent, and what the rows that it has not reached weighed in the one before. */
  private bits: f64;
  private rest: f64;

  beginAttempt(): void {
    this.rest = this.total;
    this.total = this.bits = 0;
  }

  /** The base QP for the next row, if the frame is to have `budget` bits. */
  qpWithin(budget: f64, finest: i32): i32 {
    const qp = qpFor(this.rest, budget - this.bits);
    return this.bits >= budget || qp > COARSEST_QP + 6 ? BARE_QP : max(clampQp(qp), finest);
  }

  /** `bits` counts from the start of the frame. */
  record(row: i32, qp: i32, bits: f64): void {
    const place = this.weights + 8 * row;
    this.rest -= load<f64>(place);
    if (qp != BARE_QP) store<f64>(place, (bits - this.bits) * stepOf(qp));
    this.total += load<f64>(place);
    this.bits = bits;
  }
}
