// Chooses each frame's QP: constant, or so that the stream keeps to a bitrate.
//
// A frame's *weight* is its bits times its quantiser step, which changes little with QP. P frames take the QP at
// which their recent weight would fill their share. The *debt* is what was spent beyond the bitrate so far. A key
// frame runs it up on purpose, along a plan: part is saved beforehand, and the rest is repaid over a few seconds.
// Whatever strays from the plan is corrected within about a second.
import { MAX_QP } from '../tables';

/** Every later frame predicts from a key frame, so it pays to code it finer. */
const KEY_QP_OFFSET = 3;

// In seconds' worth of the bitrate.
const MAX_KEY_DEBT = 0.35;
const MAX_SAVINGS = 0.3;
/** Past this much debt beyond the plan, a frame is coded again or, at the coarsest QP, repeated. */
const OVERRUN = 0.3;
const REPAYMENT = 3.0;
const CORRECTION = 0.8;
const MEMORY = 0.6;

/** A first guess at a key frame's weight for each unit of the look-ahead's intra cost. */
const FIRST_KEY_WEIGHT = 12.0;
/** How much larger than a P frame the first key frame is taken to be. */
const KEY_TO_P_RATIO = 12.0;
const MAX_ATTEMPTS = 3;

function stepOf(qp: i32): f64 {
  return Math.pow(2, <f64>qp / 6);
}

function qpFor(weight: f64, bits: f64): f64 {
  return 6 * Math.log2(weight / bits);
}

function clampQp(qp: f64): i32 {
  return <i32>nearest(min<f64>(max<f64>(qp, 0), MAX_QP));
}


@unmanaged
export class RateControl {
  /** Zero for a constant QP. */
  private bitrate: f64;
  private frameRate: f64;
  private share: f64;
  private debt: f64;
  /** The debt just after the last key frame, and what to save for the next. */
  private keyDebt: f64;
  private savings: f64;
  private keyWeightPerCost: f64;
  private weight: f64;
  /** How many P frames `weight` stands for; zero after a key frame that starts a scene. */
  private history: f64;
  private gop: i32;
  /** The QP of P frames. */
  private qp: i32;
  private attempts: i32;
  private isFirst: bool;

  configure(qp: i32, bitrate: f64, frameRate: f64, gop: i32): void {
    this.qp = qp;
    this.bitrate = bitrate;
    this.frameRate = frameRate;
    this.share = bitrate / frameRate;
    this.gop = gop;
    this.keyWeightPerCost = FIRST_KEY_WEIGHT;
    this.isFirst = true;
  }

  /** The debt that should stand once the frame `age` frames after a key frame is coded. */
  private plannedDebt(age: i32): f64 {
    const span = max<f64>(1, min<f64>(this.gop - 1, REPAYMENT * this.frameRate));
    const unpaid = max<f64>(0, 1 - <f64>age / span);
    const saved = max<f64>(0, 1 - <f64>(this.gop - 1 - age) / span);
    return this.keyDebt * unpaid - this.savings * saved;
  }

  private keyBudget(): f64 {
    const frames = <f64>this.gop;
    const correction = this.debt / max<f64>(1, CORRECTION * this.frameRate);
    if (this.gop == 1) return max(0.2 * this.share, this.share - correction);
    const most = this.share + MAX_KEY_DEBT * this.bitrate - this.debt;
    if (!this.isFirst) return max(0.5 * this.share, most);
    return min(
      most + MAX_SAVINGS * this.bitrate,
      (this.share * frames * KEY_TO_P_RATIO) / (frames - 1 + KEY_TO_P_RATIO),
    );
  }

  /** Whether a key frame should fill its budget, rather than follow the P frames and only stay within it. */
  private get keyLeads(): bool {
    return this.isFirst || this.gop == 1;
  }

  keyQp(intraCost: f64): i32 {
    this.attempts = 0;
    const following = max(0, this.qp - KEY_QP_OFFSET);
    if (this.bitrate == 0) return this.gop == 1 ? this.qp : following;
    const fitting = clampQp(qpFor(this.keyWeightPerCost * intraCost, this.keyBudget()));
    return this.keyLeads ? fitting : max(fitting, following);
  }

  deltaQp(age: i32): i32 {
    this.attempts = 0;
    if (this.bitrate == 0 || this.history == 0) return this.qp;
    const planned = this.plannedDebt(age - 1);
    const correction = (this.debt - planned) / max<f64>(2, CORRECTION * this.frameRate);
    const budget = max(0.15 * this.share, this.share + this.plannedDebt(age) - planned - correction);
    const change = qpFor(this.weight, budget) - this.qp;
    // A finer QP recodes all that was being skipped, so the way down is taken more slowly.
    if (abs(change) > 0.7) this.qp = clampQp(this.qp + min<f64>(max<f64>(change, change < -6 ? -2 : -1), 3));
    return this.qp;
  }

  mustRepeat(age: i32): bool {
    return (
      this.bitrate > 0 &&
      this.qp == MAX_QP &&
      this.debt - max<f64>(0, this.plannedDebt(age)) > 0.5 * OVERRUN * this.bitrate
    );
  }

  /** The QP to code the frame again with, or the same QP if it will do. */
  review(isKey: bool, age: i32, qp: i32, bits: f64): i32 {
    if (this.bitrate == 0 || ++this.attempts == MAX_ATTEMPTS) return qp;
    const room = this.share + OVERRUN * this.bitrate;
    let most = max(2 * this.share, room + this.plannedDebt(age) - this.debt);
    if (isKey) most = this.gop == 1 && !this.isFirst ? room : 1.15 * this.keyBudget();
    const tooSmall = this.isFirst && bits < 0.6 * this.keyBudget();
    if (bits <= most && !tooSmall) return qp;
    // Sizes of key frames halve about every seven steps of QP.
    return clampQp(qp + (7.0 / 6) * qpFor(bits, isKey ? this.keyBudget() : 0.7 * most));
  }

  recordKey(qp: i32, bits: f64, intraCost: f64, isNewScene: bool): void {
    if (this.bitrate == 0) return;
    const weight = bits * stepOf(qp);
    this.keyWeightPerCost = weight / intraCost;
    if (this.keyLeads) this.qp = min(qp + KEY_QP_OFFSET, MAX_QP);
    else if (isNewScene) this.qp = max(this.qp, qp);
    if (isNewScene) this.history = 0;
    this.spend(qp, bits);
    // In a short GOP the debt swings evenly around zero; in a long one only what the limit forces is saved up.
    const wanted = weight / stepOf(max(0, this.qp - KEY_QP_OFFSET)) - this.share;
    this.savings =
      this.gop == 1 ? 0 : min(max<f64>(0, wanted - MAX_KEY_DEBT * this.bitrate), MAX_SAVINGS * this.bitrate);
    this.keyDebt = min(this.debt, max<f64>(0, bits - this.share));
    this.isFirst = false;
  }

  recordDelta(qp: i32, bits: f64, isRepeat: bool): void {
    if (this.bitrate == 0) return;
    this.qp = qp;
    this.spend(qp, bits);
    if (isRepeat) return;
    this.history = min(this.history + 1, max<f64>(2, MEMORY * this.frameRate));
    this.weight += (bits * stepOf(qp) - this.weight) / this.history;
  }

  private spend(qp: i32, bits: f64): void {
    this.debt += bits - this.share;
    // Bits that an easy scene had no use for are not spent later in a burst.
    const mostCredit = (qp == 0 ? MAX_SAVINGS : 1.0) * this.bitrate;
    this.debt = max(this.debt, -mostCredit);
  }
}
