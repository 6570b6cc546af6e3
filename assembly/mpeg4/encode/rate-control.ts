// Chooses scales: constant, or so that the stream keeps to a bitrate and a buffer.
//
// The buffer is a leaky bucket: each frame pours its bits in, then a frame's share of the bitrate drains. The motion
// stage is already predicting from a frame's upper rows while the lower are coded, so no frame is ever coded twice.
// Instead there are three lines of defence: a plan for the frame, a review after each row, and `bitLimit`, past which
// macroblocks are coded in the fewest bits.
//
// A frame's *weight* is its bits times its scale to the power 1.5, which changes little with the scale. The *debt* is
// what has been spent beyond the bitrate.
import { MAX_SCALE } from './scale';

/** The most that the headers of a frame take, less a bit for each second that it lasts. */
export const KEY_HEADER_BITS = 448;
const DELTA_HEADER_BITS = 80;

/** Every later frame predicts from a key frame, so it pays to code it finer. */
const KEY_SCALE_RATIO = 0.7;

// In seconds.
const MOST_KEY_DEBT = 0.7;
const MOST_CREDIT = 1.0;
const MOST_BURST = 0.25;
const REPAYMENT = 1.2;
const MEMORY = 0.4;

/** Shares of the room in the buffer: what a plan may use, and where the review of rows steps in. */
const KEY_PLAN = 0.75;
const DELTA_PLAN = 0.75;
const ROW_LIMIT = 0.92;
/** How much larger than a P frame the first key frame is taken to be at scale 1. It shrinks more slowly from there. */
const KEY_TO_DELTA_BITS = 3.0;
/** The plan counts for as much as this share of the frame's rows. */
const PLAN_TRUST = 0.25;

function weigh(bits: f64, scale: f64): f64 {
  return bits * scale * sqrt(scale);
}

function scaleFor(weight: f64, bits: f64): f64 {
  return Math.pow(weight / bits, 2.0 / 3);
}

function clamp(value: f64, least: f64, most: f64): f64 {
  return min(max(value, least), most);
}


@unmanaged
export class RateControl {
  /** Zero for a constant quantiser. */
  private bitrate: f64;
  private frameRate: f64;
  private buffer: f64;
  private share: f64;
  private fullness: f64;
  private debt: f64;
  /** The scale and the recent weight of P frames, and how many of them that weight stands for. */
  private scale: f64;
  private weight: f64;
  private history: f64;

  // The frame being coded.
  private plannedScale: f64;
  private plannedWeight: f64;
  private softLimit: f64;
  private currentScale: f64;
  private weightSoFar: f64;
  private bitsSoFar: f64;

  private gop: i32;
  private framesSinceKey: i32;
  private isFirst: bool;

  configure(quantiser: i32, bitrate: f64, buffer: f64, frameRate: f64, gop: i32): void {
    this.scale = quantiser;
    this.bitrate = bitrate;
    this.buffer = buffer;
    this.frameRate = frameRate;
    this.share = bitrate / frameRate;
    this.gop = gop;
    this.isFirst = true;
  }

  get hasBitrate(): bool {
    return this.bitrate > 0;
  }

  get frameScale(): f32 {
    return <f32>this.plannedScale;
  }

  /** What the next P frame will be near. */
  get deltaScale(): f32 {
    return <f32>(this.hasBitrate && this.keyLeads ? this.plannedScale / this.keyRatio : this.scale);
  }

  get bitLimit(): u32 {
    return <u32>(this.hasBitrate ? min<f64>(this.room, i32.MAX_VALUE) : i32.MAX_VALUE);
  }

  private get room(): f64 {
    return this.buffer - this.fullness;
  }

  get timeBits(): f64 {
    return ceil(1 / this.frameRate);
  }

  private get keyRatio(): f64 {
    return this.gop == 1 ? 1 : KEY_SCALE_RATIO;
  }

  /** Whether a key frame fills its budget, rather than follow the P frames and only stay within it. */
  private get keyLeads(): bool {
    return this.isFirst || this.gop == 1;
  }

  private get horizon(): f64 {
    return max<f64>(2, min(REPAYMENT * this.frameRate, this.buffer / this.share));
  }

  private get keyBudget(): f64 {
    let budget = this.share + MOST_KEY_DEBT * this.bitrate - this.debt;
    if (this.gop == 1) {
      budget = this.share - this.debt / this.horizon;
    } else if (this.isFirst) {
      const frames = <f64>this.gop;
      const ratio = KEY_TO_DELTA_BITS * Math.pow(this.plannedScale, 0.8);
      budget = min(budget, (this.share * frames * ratio) / (frames - 1 + ratio));
    }
    return min(max(budget, 0.25 * this.share), KEY_PLAN * this.room);
  }

  private plan(scale: f64, weight: f64, softLimit: f64): void {
    this.plannedScale = this.currentScale = scale;
    this.plannedWeight = weight;
    this.softLimit = min(softLimit, ROW_LIMIT * this.room);
    this.weightSoFar = this.bitsSoFar = 0;
  }

  beginKey(): void {
    const scale = max<f64>(1, this.keyRatio * this.scale);
    this.plan(this.hasBitrate ? scale : floor(scale + 0.5), 0, 0);
  }

  /** Takes an estimate of the key frame's bits at `frameScale`. Returns false if another is wanted at a new scale. */
  reviewKey(bits: f64, isLastRound: bool): bool {
    const tried = this.plannedScale;
    const finest = this.keyLeads ? 1 : max<f64>(1, this.keyRatio * this.scale);
    // The size of a key frame falls more slowly than its scale rises.
    const scale = clamp(tried * Math.pow(bits / this.keyBudget, this.isFirst ? 1 : 1.4), finest, MAX_SCALE);
    this.plan(scale, weigh(bits * Math.pow(tried / scale, 0.7), scale), Infinity);
    return isLastRound || abs(scale - tried) < 0.15 * tried;
  }

  /** A key frame that would be starved waits for the buffer to drain, as long as that helps. */
  hasRoomForKey(leastBits: i32): bool {
    const wanted = max<f64>(
      leastBits + KEY_HEADER_BITS + this.timeBits,
      this.plannedWeight / weigh(1, this.plannedScale),
    );
    return this.fullness == 0 || this.room >= wanted;
  }

  /** Plans a P frame. Returns false if there is no room for it. */
  beginDelta(leastBits: i32): bool {
    if (!this.hasBitrate) {
      this.plan(this.scale, 0, 0);
      return true;
    }
    const framesLeft = <f64>max(2, this.gop - 1 - this.framesSinceKey);
    const wanted = max(0.2 * this.share, this.share - this.debt / min(this.horizon, framesLeft));
    const budget = min(wanted, DELTA_PLAN * this.room);
    if (this.history > 0) {
      // A finer scale recodes all that was being skipped, so the way down is taken more slowly.
      const change = clamp(scaleFor(this.weight, budget) / this.scale, 0.88, this.history == 1 ? 3 : 1.4);
      this.scale = clamp(this.scale * change, 1, MAX_SCALE);
    }
    const weight = this.history > 0 ? this.weight : weigh(budget, this.scale);
    // With no history the scale is a guess, which the review of rows is left to correct.
    this.plan(this.scale, weight, max(2 * this.share, this.history > 0 ? budget + MOST_BURST * this.bitrate : 0));
    const least = leastBits + DELTA_HEADER_BITS + this.timeBits;
    const isSwamped = this.scale == MAX_SCALE && max(this.debt, 0) > 0.5 * this.buffer;
    return this.room >= least && (this.fullness == 0 || (!isSwamped && weigh(this.room, MAX_SCALE) > weight));
  }

  /** Whether a repeated frame can be sent as skipped macroblocks, and still let the buffer drain. */
  affordsSkips(bits: i32): bool {
    return bits + DELTA_HEADER_BITS + this.timeBits <= min(0.8 * this.share, this.room);
  }

  private account(bits: f64): void {
    this.weightSoFar += weigh(bits - this.bitsSoFar, this.currentScale);
    this.bitsSoFar = bits;
  }

  /** The scale for the next row, once the share `done` of the frame has taken `bits`. */
  rowScale(done: f64, bits: f64): f32 {
    if (!this.hasBitrate) return this.frameScale;
    this.account(bits);
    const weightToCome = ((this.weightSoFar + PLAN_TRUST * this.plannedWeight) * (1 - done)) / (done + PLAN_TRUST);
    const bitsLeft = max<f64>(1, this.softLimit - bits);
    const least = max(this.plannedScale, 0.9 * this.currentScale);
    // Most rows fit, and the power that `scaleFor` takes is slow.
    const fits = weightToCome <= weigh(bitsLeft, least);
    this.currentScale = clamp(fits ? least : scaleFor(weightToCome, bitsLeft), least, MAX_SCALE);
    return <f32>this.currentScale;
  }

  endFrame(bits: f64, isKey: bool, isRepeat: bool, isNewScene: bool): void {
    if (!this.hasBitrate) return;
    this.account(bits);
    this.fullness = max<f64>(0, this.fullness + bits - this.share);
    // Bits that an easy scene had no use for are not spent later in a burst.
    this.debt = max(this.debt + bits - this.share, -min(MOST_CREDIT * this.bitrate, this.buffer));
    this.framesSinceKey = isKey ? 0 : this.framesSinceKey + 1;
    if (isKey) {
      const following = min<f64>(this.plannedScale / this.keyRatio, MAX_SCALE);
      if (this.keyLeads) this.scale = following;
      else if (isNewScene) this.scale = max(this.scale, this.plannedScale);
      if (isNewScene) this.history = 0;
      this.isFirst = false;
    } else if (!isRepeat) {
      this.history = min(this.history + 1, max<f64>(2, MEMORY * this.frameRate));
      this.weight += (this.weightSoFar - this.weight) / this.history;
    }
  }
}
