// Keeps after one target: predicts where it is, decides whether a match is good enough, and searches on if not.
//
//   tracking ──no match──▶ coasting ──some frames──▶ lost
//      ▲───────a match────────┴────────────────────────┘
import { Follower } from './follower';
import { Box, clamp, length } from './geometry';
import { GlobalMotion } from './global-motion';
import { take } from './layout';
import { Lookout } from './lookout';
import { Outline } from './outline';
import { Pyramid } from './pyramid';
import { Sampler } from './sampler';

export const enum State {
  Searching,
  Tracking,
  Coasting,
  Lost,
}

/** A hidden target is still reported, where it should be, for this many frames; behind something bold, for the second. */
const COAST_FRAMES = 8;
export const LONGEST_COAST = 20;
/** Windows a frame of the sweep over the whole picture for a lost target. */
const SWEEP_WINDOWS = 3;
const LEAST_QUALITY: f64 = 0.3;
/** Shares of the usual quality: what keeps a target, what finds a lost one again, and what a jump must reach. */
const KEEPING_SHARE: f64 = 0.45;
const FINDING_SHARE: f64 = 0.7;
const JUMPING_SHARE: f64 = 0.75;
const LEARNING_RATE: f64 = 0.06;
/** The share of a prediction's error that goes into the speed. */
const SPEED_GAIN: f64 = 0.35;
const MAX_COUNT = 1 << 30;


@unmanaged
export class Pursuit {
  state: State;
  confidence: f64;
  follower: Follower;
  framesHeld: i32;
  framesUnseen: i32;
  /** The running mean of the matches' quality. */
  usualQuality: f64;

  private pyramid: Pyramid;
  private lookout: Lookout;
  private lastSeenX: f64;
  private lastSeenY: f64;
  /** Against the scene, in pixels a frame. */
  private speedX: f64;
  private speedY: f64;
  private sweepPosition: i32;

  init(sampler: Sampler, outline: Outline, lookout: Lookout): Pursuit {
    this.pyramid = sampler.pyramid;
    this.lookout = lookout;
    this.follower = take<Follower>().init(sampler, outline);
    return this;
  }

  start(box: Box, speedX: f64, speedY: f64, confidence: f64): void {
    this.follower.start(box);
    this.state = State.Tracking;
    this.confidence = confidence;
    this.usualQuality = 0.8;
    this.framesHeld = this.framesUnseen = 0;
    this.lastSeenX = box.x;
    this.lastSeenY = box.y;
    this.speedX = speedX;
    this.speedY = speedY;
  }

  get targetMoves(): bool {
    return this.follower.box.movesInScene && this.follower.box.pictureDistance > 1;
  }

  /** From where the target should be by now, or from where it was last seen if that is nearer. */
  distanceTo(other: Box): f64 {
    const box = this.follower.box;
    return min(length(other.x - box.x, other.y - box.y), length(other.x - this.lastSeenX, other.y - this.lastSeenY));
  }

  follow(motion: GlobalMotion): void {
    const box = this.follower.box;
    const match = this.follower.match;
    const lastX = box.x;
    const lastY = box.y;
    box.x = clamp<f64>(box.x + motion.x + this.speedX, 0, this.pyramid.width);
    box.y = clamp<f64>(box.y + motion.y + this.speedY, 0, this.pyramid.height);

    const haste = length(motion.x, motion.y) + length(this.speedX, this.speedY);
    const spread = 10 + 0.4 * box.size + haste + min(this.framesUnseen, 30);
    match.score = match.quality = 0;
    this.follower.search(box.x, box.y, spread);
    if (match.quality < FINDING_SHARE * this.usualQuality) this.searchFarther(spread);
    this.confidence = min(1, match.quality);
    if (this.believesMatch()) {
      this.takeMatch(spread);
      box.addStep(box.x - lastX, box.y - lastY, motion.x, motion.y, 1);
    } else this.coast();
  }

  private believesMatch(): bool {
    const box = this.follower.box;
    const match = this.follower.match;
    const share = this.state == State.Lost ? FINDING_SHARE : KEEPING_SHARE;
    if (match.quality >= max(LEAST_QUALITY, share * this.usualQuality)) return true;
    // Clutter weakens a match. One that turns up just where the target should be is believed all the same.
    const slack = 0.5 * min(this.framesUnseen, LONGEST_COAST);
    const isOnCourse = length(match.x - box.x, match.y - box.y) < 3 + 0.1 * box.size + slack;
    return isOnCourse && match.quality > 0.9 * LEAST_QUALITY + 0.02 * slack;
  }

  private takeMatch(spread: f64): void {
    const follower = this.follower;
    const match = follower.match;
    const missX = match.x - follower.box.x;
    const missY = match.y - follower.box.y;
    if (length(missX, missY) < 2 * spread) {
      this.speedX += (SPEED_GAIN * missX) / (1 + this.framesUnseen);
      this.speedY += (SPEED_GAIN * missY) / (1 + this.framesUnseen);
    } else this.speedX = this.speedY = 0;
    follower.accept();

    // A poor match may be half hidden, so it teaches little. One as good as ever has little to teach.
    const trust = min(1, match.quality / this.usualQuality);
    const isSteady = trust > 0.95 && this.usualQuality > 0.85;
    if (!isSteady) follower.learn(LEARNING_RATE * trust * trust);
    else if (this.pyramid.age & 1) follower.learn(2 * LEARNING_RATE);
    this.usualQuality += 0.05 * (match.quality - this.usualQuality);
    this.state = State.Tracking;
    this.framesHeld = min(this.framesHeld + 1, MAX_COUNT);
    this.framesUnseen = 0;
    this.lastSeenX = follower.box.x;
    this.lastSeenY = follower.box.y;
  }

  private coast(): void {
    this.framesUnseen = min(this.framesUnseen + 1, MAX_COUNT);
    if (this.state == State.Lost) {
      if (this.framesUnseen <= LONGEST_COAST) return;
      this.speedX *= 0.9;
      this.speedY *= 0.9;
      return;
    }
    const box = this.follower.box;
    const likeness = this.follower.likeness;
    likeness.look(box.x, box.y, box.width, box.height);
    const longest = likeness.relativeContrast > 1.1 ? LONGEST_COAST : COAST_FRAMES;
    this.state = this.framesUnseen > longest ? State.Lost : State.Coasting;
  }

  /** Replaces the match if a far better one is at a candidate of about the target's size, or turns up in the sweep. */
  private searchFarther(nearSpread: f64): void {
    const follower = this.follower;
    const box = follower.box;
    const match = follower.match;
    const nearX = match.x;
    const nearY = match.y;
    const nearQuality = match.quality;
    const nearIsInverted = match.isInverted;
    const spread = 4 * nearSpread + 8.0 * this.framesUnseen;
    match.score = match.quality = 0;
    this.lookout.look();
    const candidates = this.lookout.candidates;
    for (let i = 0; i < candidates.length; i++) {
      const candidate = candidates.at(i);
      if (!candidate.couldBeTarget || box.sizeRatio(candidate) > 3 || this.distanceTo(candidate) > spread) continue;
      follower.search(candidate.x, candidate.y, spread);
    }
    // Any speck looks like a small target, so those are left to the candidates, whose behaviour is known.
    if (this.state == State.Lost && box.size > 16) this.sweep(spread);
    if (match.quality > max(JUMPING_SHARE * this.usualQuality, max(LEAST_QUALITY, nearQuality + 0.2))) return;
    match.x = nearX;
    match.y = nearY;
    match.quality = nearQuality;
    match.isInverted = nearIsInverted;
  }

  private sweep(spread: f64): void {
    const follower = this.follower;
    const columns = <i32>ceil(this.pyramid.width / (2 * follower.reachX));
    const rows = <i32>ceil(this.pyramid.height / (2 * follower.reachY));
    for (let i = 0; i < SWEEP_WINDOWS; i++) {
      const at = (this.sweepPosition = (this.sweepPosition + 1) % (columns * rows));
      follower.search((2 * (at % columns) + 1) * follower.reachX, (2 * (at / columns) + 1) * follower.reachY, spread);
    }
  }
}
