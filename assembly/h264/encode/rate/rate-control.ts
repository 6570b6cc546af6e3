// Chooses each frame's QP so that the stream keeps to a bitrate and never breaks its buffer.
//
// Each group, a P frame and its B frames, takes the QP at which the weight that the look-ahead foresees would fill its
// share. The *debt* is what was spent beyond the bitrate so far. A key frame runs it up on purpose, along a plan that
// repays it over a few seconds. Whatever strays from the plan is corrected within about a second.
import { MAX_QP } from '../../tables';
import { Job, Source } from '../frames';
import { Bucket } from './bucket';
import { BARE_QP, clampQp, COARSEST_QP, qpFor, stepOf } from './weight';

/** From `SETTLED` seconds on, the debt stays below this share of all the bits so far, wherever the stream ends. */
const TOLERANCE = 0.016;
const SETTLED = 10.0;
/** How much of the bitrate may go to repaying a debt before then. */
const EARLY_REPAYMENT = 0.2;

// In seconds, or seconds' worth of the bitrate. A key frame that comes with the GOP recurs, and so evens out.
const PERIODIC_KEY_DEBT = 1.0;
const KEY_DEBT = 0.4;
const PERIODIC_REPAYMENT = 4.0;
const REPAYMENT = 2.0;
/** What is put by for the next periodic key frame, over `REPAYMENT`. */
const SAVINGS = 0.05;
const MAX_CREDIT = 0.4;
const CORRECTION = 0.6;
const MEMORY = 0.8;
/** Past this much debt beyond the plan, a frame is coded again. */
const OVERRUN = 0.3;

/** The share of the buffer's room that a frame aims at, at most. */
const AIM = 0.8;
/** The same when its rows are steered. */
const SECOND_AIM = 0.94;
/** A first guess at a key frame's weight for each unit of the thumbnail's cost. */
const FIRST_KEY_WEIGHT = 12.0;
/** How much larger than the frames after it a key frame is taken to be, where none of them is in view. */
const KEY_RATIO = 12.0;
/** Where they are in view: how many times their bits a key frame spends on the same cost. */
const KEY_BITS_PER_COST = 5.0;
/** What a frame costs in the preview includes noise that is never coded, so bits change faster than costs. */
const COST_POWER = 1.4;
/** Attempts after which only the buffer asks for another. */
const MAX_ATTEMPTS = 3;

/** The mean factor by which a frame's offsets raise its size. */
function boostOf(source: Source, count: i32): f64 {
  let sum: f64 = 0;
  // A sample is enough, with a stride that does not follow the columns.
  const stride = 1 + 6 * (count >> 11);
  for (let i = 0; i < count; i += stride) {
    const given = source.hasQpOffsets ? <i32>load<i8>(source.qpOffsets + i) : 0;
    sum += stepOf(-max(-30, given + (source.hasAdaptiveOffsets ? <i32>load<i8>(source.adaptiveOffsets + i) : 0)));
  }
  return (sum * stride) / count;
}


@unmanaged
export class RateControl {
  bucket: Bucket;
  /** The link is kept busy with filler. */
  isConstant: bool;
  /** The base QP, to which a job adds its offset. */
  qp: i32;
  frameRate: f64;
  gop: i32;

  private bitrate: f64;
  private seconds: f64;
  private debt: f64;
  /** The debt that should stand now, and by how much that falls with each frame. */
  private plannedDebt: f64;
  private repayment: f64;
  private keyCost: f64;
  private keyWeightPerCost: f64;
  /** Running means over `history` frames. */
  private weight: f64;
  private cost: f64;
  private history: f64;
  /** Sums over the group being coded. */
  private groupWeight: f64;
  private groupCost: f64;
  private groupFrames: f64;
  private attempts: i32;
  private hasStarted: bool;

  /** Whether a key frame should fill its budget, rather than follow the other frames and only stay within it. */
  private get keyLeads(): bool {
    return !this.hasStarted || this.gop == 1;
  }

  /** How far the stream is ahead of its plan, or the buffer fuller than is safe. */
  private get excess(): f64 {
    const bucket = this.bucket;
    const cushion = this.isConstant ? min(0.3 * bucket.size, 0.1 * this.bitrate) : 0;
    return max(this.debt - cushion, bucket.fill - 0.5 * (bucket.size - bucket.share)) - this.plannedDebt;
  }

  /** How much more debt the average allows. */
  private get leeway(): f64 {
    return (
      max(TOLERANCE * max(this.seconds, SETTLED), EARLY_REPAYMENT * (SETTLED - 1 - this.seconds)) * this.bitrate -
      this.debt
    );
  }

  /** The most bits that a frame may have before the average suffers. */
  private overrun(job: Job): f64 {
    const groupShare = this.bucket.share * job.groupFrames;
    return max(1.2 * groupShare, groupShare + min(OVERRUN * this.bitrate - this.excess, this.leeway));
  }

  /** What a frame of `bits` should have had, if that leaves too much unspent; else zero. */
  private leastBits(job: Job, bits: f64): f64 {
    const bucket = this.bucket;
    // The time that the link stands idle can be made up for only as far as the buffer has room.
    if (bucket.shortfallOf(bits) > 0.1 * bucket.share && this.debt < -0.4 * bucket.size) {
      return 0.6 * bucket.share + 0.4 * bucket.roomFor(false);
    }
    const isLate = job.framesLeft > 0 || this.seconds > SETTLED - 2;
    const tolerated = 0.5 * TOLERANCE * max(this.seconds, SETTLED) * this.bitrate;
    return isLate && job.depth == 0 && this.debt < -tolerated ? bits - 0.5 * this.debt : 0;
  }

  private keyBudget(job: Job): f64 {
    const share = this.bucket.share;
    const room = AIM * this.bucket.roomFor(true);
    if (this.gop == 1)
      return min(room, max(0.2 * share, share - this.excess / max<f64>(1, CORRECTION * this.frameRate)));
    let allowance = (job.isPeriodic ? PERIODIC_KEY_DEBT : KEY_DEBT) * this.bitrate;
    if (job.framesLeft) allowance = min(allowance, 0.6 * share * job.framesLeft);
    allowance = min(allowance, 0.8 * share * this.gop);
    const most = min(room, max(1.5 * share, share + min(allowance - this.debt, this.leeway)));
    if (this.hasStarted) return most;
    const frames = min<f64>(this.gop, max<f64>(2, PERIODIC_REPAYMENT * this.frameRate));
    const ratio = job.comingFrames
      ? min<f64>(max<f64>((KEY_BITS_PER_COST * job.source.intraCost) / job.comingCost, 3), 100)
      : KEY_RATIO;
    return min(most, (share * frames * ratio) / (frames - 1 + ratio));
  }

  private keyQp(job: Job, count: i32): i32 {
    this.keyCost = job.source.thumbnailCost * boostOf(job.source, count);
    const weight = (this.hasStarted ? this.keyWeightPerCost : FIRST_KEY_WEIGHT) * this.keyCost;
    const fitting = clampQp(qpFor(weight, this.keyBudget(job)));
    return this.keyLeads ? fitting : max(fitting, this.qp);
  }

  private closeGroup(): void {
    if (this.groupFrames == 0) return;
    this.history = min(this.history + this.groupFrames, max(2 * this.groupFrames, MEMORY * this.frameRate));
    this.weight += (this.groupWeight - this.groupFrames * this.weight) / this.history;
    this.cost += (this.groupCost - this.groupFrames * this.cost) / this.history;
    this.groupWeight = this.groupCost = this.groupFrames = 0;
  }

  /** Sets the base QP at the start of a group. */
  private steer(job: Job): void {
    const share = this.bucket.share;
    const frames = <f64>job.groupFrames;
    let span = max(2 * frames, min(CORRECTION * this.frameRate, (0.7 * this.bucket.size) / share));
    const saved = max<f64>(0, 1 - <f64>(this.gop - job.age) / (REPAYMENT * this.frameRate));
    const savings = job.age < this.gop && this.gop > REPAYMENT * this.frameRate ? saved * SAVINGS * this.bitrate : 0;
    let budget = share - this.repayment - (this.excess + savings) / span;
    if (job.framesLeft) {
      // What is not settled by the end never will be.
      span = max<f64>(job.framesLeft, 0.25 * this.frameRate);
      budget = max(0.4 * share, share - (this.excess + this.plannedDebt) / span);
    }
    const foresight = min<f64>(1, 0.3 + <f64>job.comingFrames / span);
    const weight = this.weight * Math.pow(1 + foresight * (<f64>job.comingCost / this.cost - 1), COST_POWER);
    const change = qpFor(weight, min(max(0.15 * share, budget), AIM * this.bucket.size)) - this.qp;
    // A finer QP recodes all that was being skipped, so the way down is taken more slowly.
    const fall = (change < -6 || (change < -3 && job.comingFrames > 1) ? 2 : 1) * sqrt(frames);
    if (abs(change) > 0.5) this.qp = clampQp(this.qp + min<f64>(max<f64>(change, -fall), 2 + frames));
  }

  private setBitrate(job: Job): void {
    const bucket = this.bucket;
    const ratio = this.hasStarted ? <f64>job.bitrate / this.bitrate : 1;
    const share = <f64>job.bitrate / this.frameRate;
    const size = <f64>job.bufferBits;
    // Decoders commonly start with a tenth of their buffer still to arrive. A link that is never idle never gains it.
    const late = max<f64>(0, min(0.1 * size, size - max(share, bucket.leastKeyBits)));
    bucket.resize(this.isConstant ? size - late : size, share);
    if (!this.hasStarted && !this.isConstant) bucket.fill = late;
    this.bitrate = job.bitrate;
    this.debt *= min<f64>(ratio, 1);
    this.plannedDebt *= min<f64>(ratio, 1);
    this.repayment *= min<f64>(ratio, 1);
    if (ratio < 1) this.qp = max(this.qp, min(clampQp(this.qp + 6 * Math.log2(1 / ratio)), MAX_QP));
  }

  /** The base QP for a frame's first attempt. */
  chooseQp(job: Job, count: i32): i32 {
    this.attempts = 0;
    if (job.bitrate != this.bitrate) this.setBitrate(job);
    if (job.depth == 0) this.closeGroup();
    if (job.isKey) return this.keyQp(job, count);
    if (job.depth == 0 && this.history > 0) this.steer(job);
    return this.qp;
  }

  /** The base QP to code a key frame again with, or the same if it will do. */
  reviewKey(job: Job, qp: i32, bits: f64): i32 {
    const aim = this.keyBudget(job);
    let most = this.bucket.roomFor(true);
    if (qp == BARE_QP) return qp;
    if (++this.attempts < MAX_ATTEMPTS && qp < MAX_QP) {
      most = min(most, this.gop > 1 || !this.hasStarted ? 1.15 * aim : this.overrun(job));
      if (!this.hasStarted && bits < 0.6 * aim) return clampQp(qp + qpFor(bits, aim));
    }
    if (bits <= most) return qp;
    if (qp == COARSEST_QP) return BARE_QP;
    // Sizes of key frames halve about every seven steps of QP.
    return clampQp(qp + max<f64>(this.attempts, (7.0 / 6) * qpFor(bits, aim)));
  }

  /** The bits to code any other frame again in, which may be none; or `bits` if it will do. */
  reviewDelta(job: Job, qp: i32, bits: f64): f64 {
    const bucket = this.bucket;
    const room = bucket.roomFor(false);
    if (++this.attempts > 1) return bits <= room ? bits : this.attempts < MAX_ATTEMPTS ? 0.7 * room : 0;
    const most = qp < MAX_QP ? min(room, this.overrun(job)) : room;
    if (bits > most) return min(SECOND_AIM * most, max(AIM * most, bucket.share));
    return qp > 0 ? max(bits, min(SECOND_AIM * room, this.leastBits(job, bits))) : bits;
  }

  private recordKey(job: Job, qp: i32, bits: f64): void {
    if (qp != BARE_QP) this.keyWeightPerCost = (bits * stepOf(qp)) / this.keyCost;
    if (this.keyLeads) this.qp = min(qp, MAX_QP);
    // The frames before a cut say little about those after it.
    if (!job.isPeriodic) {
      this.history = min<f64>(this.history, 1);
      this.qp = max(this.qp, min(qp, MAX_QP));
    }
    if (this.gop == 1) return;
    const seconds = job.isPeriodic ? PERIODIC_REPAYMENT : REPAYMENT;
    this.plannedDebt = max<f64>(0, min(this.debt, bits - this.bucket.share));
    this.repayment = this.plannedDebt / max<f64>(1, min<f64>(this.gop - 1, seconds * this.frameRate));
  }

  private recordDelta(job: Job, qp: i32, bits: f64): void {
    this.plannedDebt -= this.repayment;
    if (this.plannedDebt < 0.5 * this.repayment) this.plannedDebt = this.repayment = 0;
    if (job.depth == 0) this.qp = min((qp + this.qp) >> 1, COARSEST_QP);
    this.groupWeight += bits * stepOf(qp);
    this.groupCost += job.source.interCost;
    this.groupFrames++;
  }

  /** `bits` leaves out `filler`, which is sent too. */
  record(job: Job, qp: i32, bits: f64, filler: f64): void {
    const bucket = this.bucket;
    bucket.pour(bits + filler);
    // Bits that an easy scene had no use for are not spent later in a burst.
    this.debt = max(this.debt + bits + filler - bucket.share, -MAX_CREDIT * this.bitrate);
    this.seconds += 1 / this.frameRate;
    if (job.isKey) this.recordKey(job, qp, bits);
    else this.recordDelta(job, qp, bits);
    this.hasStarted = true;
  }
}
