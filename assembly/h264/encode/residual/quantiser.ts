// Everything that follows from a QP, worked out once.
import { BLOCK_SCAN } from '../../inverse-transform';
import { levelScale, MAX_QP } from '../../tables';

/** What a block is predicted from and whether its DC is coded apart. */
export const enum BlockKind {
  Inter,
  Intra,
  InterAc,
  IntraAc,
}

/** Vectors are laid out like a pair's levels; "even" and "odd" are horizontal frequencies. */
@unmanaged
export class Quantiser {
  /** A magnitude up to this quantises to zero. */
  threshold0: v128;
  threshold1: v128;
  threshold2: v128;
  threshold3: v128;
  /** Taken off a magnitude before it is rounded to the nearest level. */
  shrink0: v128;
  shrink1: v128;
  shrink2: v128;
  shrink3: v128;
  /** 2¹⁵ / step. */
  evenReciprocal: v128;
  oddReciprocal: v128;
  /** The reciprocals times 2·`gainUnit`, for coefficients in fractions of a step. */
  evenFineReciprocal: v128;
  oddFineReciprocal: v128;
  gainUnit: v128;
  evenScale: v128;
  oddScale: v128;
  /** From a pair's gain to squared sample error. */
  gainToError: f32;
  /** The step in an orthonormal transform. */
  step: f32;
  /** The squared error that one bit is worth. */
  errorPerBit: f32;
  /** The SAD or SATD that 16 bits are worth. */
  lambda: i32;
  /** 2¹⁵ / step and the scale of the DC coefficient, before QP / 6 is applied to the former. */
  dcReciprocal: i32;
  dcScale: i32;
  qp: i32;
  /** 1 / step of each coefficient in zigzag order, for the trellis. */
  perStep: usize;

  /** The SAD or SATD that `bits` are worth. */
  @inline
  costOfBits(bits: i32): i32 {
    return (bits * this.lambda) >> 4;
  }
}

/** In squared steps. It is below the textbook λ, because later frames inherit what a bit buys. */
const ERROR_PER_BIT: f32 = 0.094;

/** In steps. A smaller coefficient is all but never worth a level, so the trellis is not asked. */
export const TRELLIS_DEAD_ZONE = 0.55;

const QUANTISER_BYTES = 272;
const PER_STEP = memory.data(4 * 16 * (MAX_QP + 1), 16);
const QUANTISERS = memory.data(QUANTISER_BYTES * 4 * (MAX_QP + 1), 16);


@inline
export function quantiserFor(qp: i32, kind: BlockKind): Quantiser {
  return changetype<Quantiser>(QUANTISERS + (4 * qp + kind) * QUANTISER_BYTES);
}

/** The step of coefficient (x, y) as the forward transform scales it: rows 0 and 2 gain 4, rows 1 and 3 gain 5. */
function coefficientStep(qp: i32, x: i32, y: i32): f64 {
  return <f64>(levelScale(qp, x, y) * (4 + (x & 1)) * (4 + (y & 1))) / 64;
}

/** The magnitude, in steps, from which a coefficient becomes a level of one. Late levels cost more bits. */
function deadZone(kind: BlockKind, x: i32, y: i32, forTrellis: bool): f64 {
  if (forTrellis) return TRELLIS_DEAD_ZONE;
  const intra = kind == BlockKind.Intra || kind == BlockKind.IntraAc;
  const frequency = x + y;
  return intra ? 0.63 + 0.01 * frequency : 0.72 + 0.025 * frequency;
}

function setLanes(field: usize, y: i32, value: i32): void {
  store<i16>(field + 2 * y, value);
  store<i16>(field + 2 * y, value, 8);
}

function build(qp: i32, kind: BlockKind, forTrellis: bool): void {
  const quantiser = quantiserFor(qp, kind);
  const base = changetype<usize>(quantiser);
  // As fine as lets the fine reciprocals fit 15 bits.
  const gainUnit = 1 << min(4, qp / 6);
  for (let x = 0; x < 4; x++) {
    const parity = 16 * (x & 1);
    for (let y = 0; y < 4; y++) {
      const step = coefficientStep(qp, x, y);
      const reciprocal = <i32>nearest(32768 / step);
      const codedApart = kind >= BlockKind.InterAc && x + y == 0;
      const shrink = <i32>nearest((deadZone(kind, x, y, forTrellis) - 0.5) * step);
      setLanes(base + offsetof<Quantiser>('shrink0') + 16 * x, y, codedApart ? 32767 : shrink);
      setLanes(base + offsetof<Quantiser>('threshold0') + 16 * x, y, codedApart ? 32767 : shrink + 16383 / reciprocal);
      setLanes(base + offsetof<Quantiser>('evenReciprocal') + parity, y, reciprocal);
      setLanes(base + offsetof<Quantiser>('evenFineReciprocal') + parity, y, <i32>nearest((65536.0 * gainUnit) / step));
      setLanes(base + offsetof<Quantiser>('evenScale') + parity, y, levelScale(qp, x, y));
    }
  }
  const step = <f32>levelScale(qp, 0, 0) / 16;
  quantiser.gainUnit = i16x8.splat(<i16>gainUnit);
  quantiser.gainToError = (step * step) / <f32>gainUnit;
  quantiser.step = step;
  quantiser.dcReciprocal = <i32>nearest(32768 / coefficientStep(qp % 6, 0, 0));
  quantiser.dcScale = levelScale(qp, 0, 0);
  quantiser.qp = qp;
  quantiser.perStep = PER_STEP + 4 * 16 * qp;
  for (let index = 0; index < 16; index++) {
    const offset = <i32>load<u8>(BLOCK_SCAN + index);
    store<f32>(quantiser.perStep + 4 * index, <f32>(1 / coefficientStep(qp, offset >> 4, (offset >> 1) & 3)));
  }
}

export function buildQuantisers(forTrellis: bool): void {
  for (let qp = 0; qp <= MAX_QP; qp++) {
    for (let kind = BlockKind.Inter; kind <= BlockKind.IntraAc; kind++) build(qp, kind, forTrellis);
  }
}

/** Sets what a bit is worth in the coming frame, as a multiple of the usual. */
export function weighBits(weight: f32, costPerBit: f32): void {
  for (let index = 0; index < 4 * (MAX_QP + 1); index++) {
    const quantiser = quantiserFor(0, index);
    quantiser.errorPerBit = weight * ERROR_PER_BIT * quantiser.step * quantiser.step;
    quantiser.lambda = <i32>(sqrt(weight) * costPerBit * 16 * quantiser.step);
  }
}
