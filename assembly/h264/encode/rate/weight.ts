// The model of rate control: a *weight* is bits times the step of the base QP, which changes little with QP.

/** Past 51 the step stays, and bits count for more. */
export const COARSEST_QP = 69;
/** Stands for bare macroblocks. */
export const BARE_QP = COARSEST_QP + 1;

export function stepOf(qp: i32): f64 {
  return Math.pow(2, <f64>qp / 6);
}

export function qpFor(weight: f64, bits: f64): f64 {
  return 6 * Math.log2(max<f64>(weight, 1) / max<f64>(bits, 1));
}

export function clampQp(qp: f64): i32 {
  return <i32>nearest(min<f64>(max<f64>(qp, 0), COARSEST_QP));
}
