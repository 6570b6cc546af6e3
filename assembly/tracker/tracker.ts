// Runs the stages on each frame, and decides what the target is: the caller's choice, or else the best candidate.
import { Candidate } from './candidates';
import { Box, length } from './geometry';
import { GlobalMotion } from './global-motion';
import { take } from './layout';
import { Lookout } from './lookout';
import { Outline } from './outline';
import { LONGEST_COAST, Pursuit, State } from './pursuit';
import { Pyramid } from './pyramid';
import { Sampler } from './sampler';
import { Kind } from './sighting';

/** While there is doubt about the target, rivals are looked for once in this many frames; at first, in every one. */
const RIVAL_INTERVAL = 4;
const EAGER_FRAMES = 16;
/** For this many frames, what a caller's box was meant to hold is still open. */
const TRIAL_FRAMES = 40;


@unmanaged
export class Tracker {
  pursuit: Pursuit;
  motion: GlobalMotion;

  private pyramid: Pyramid;
  private lookout: Lookout;
  private scratchBox: Box;
  /** The caller named the target, so nothing else may take its place. */
  private isDesignated: bool;
  /** The target's merit as a candidate. It fades while clutter keeps the target from being one. */
  private merit: f64;

  init(width: i32, height: i32): Tracker {
    const pyramid = take<Pyramid>().init(width, height);
    const sampler = take<Sampler>().init(pyramid);
    const outline = take<Outline>().init(sampler);
    this.pyramid = pyramid;
    this.motion = take<GlobalMotion>().init(pyramid);
    this.lookout = take<Lookout>().init(pyramid, outline);
    this.pursuit = take<Pursuit>().init(sampler, outline, this.lookout);
    this.scratchBox = take<Box>();
    return this;
  }

  /** `designated` has a width of zero unless the caller names the target in this frame. */
  track(luma: usize, hasBytes: bool, designated: Box): void {
    const pursuit = this.pursuit;
    this.pyramid.build(luma, hasBytes);
    this.scratchBox.copy(pursuit.follower.box);
    if (pursuit.state != State.Tracking) this.scratchBox.width = 0;
    this.motion.estimate(this.scratchBox);
    this.lookout.startFrame(this.motion);
    if (designated.width > 0) {
      this.isDesignated = true;
      pursuit.start(designated, 0, 0, 1);
      return;
    }
    if (pursuit.state != State.Searching) pursuit.follow(this.motion);
    if (pursuit.state == State.Tracking && !pursuit.follower.standsAlone)
      this.merit *= pursuit.targetMoves ? 0.998 : 0.99;
    if (this.wantsLook()) this.lookout.look();
    if (this.lookout.framesSinceLook == 0) this.considerRivals();
  }

  private wantsLook(): bool {
    const pursuit = this.pursuit;
    if (pursuit.state != State.Tracking) return true;
    const isSettled = pursuit.follower.standsAlone && pursuit.framesHeld > TRIAL_FRAMES;
    const interval = isSettled ? 2 * RIVAL_INTERVAL : RIVAL_INTERVAL;
    const isCertain = this.isDesignated ? pursuit.targetMoves || isSettled : pursuit.targetMoves && this.merit > 1;
    return !isCertain && (this.lookout.framesSinceLook >= interval || pursuit.framesHeld < EAGER_FRAMES);
  }

  /** Cameras are pointed at what matters, so the edges count for less. */
  private meritOf(candidate: Candidate): f64 {
    const offCentre = length(candidate.x / this.pyramid.width - 0.5, candidate.y / this.pyramid.height - 0.5);
    return candidate.merit * (1 - 0.9 * offCentre * offCentre);
  }

  private considerRivals(): void {
    const pursuit = this.pursuit;
    const box = pursuit.follower.box;
    const candidates = this.lookout.candidates;
    let ownMerit: f64 = 0;
    let best = -1;
    let bestMerit: f64 = 0;
    for (let i = 0; i < candidates.length; i++) {
      const candidate = candidates.at(i);
      const merit = this.meritOf(candidate);
      const isNew = candidate.hits == 1 && candidate.misses == 0;
      if (isNew && (pursuit.state == State.Tracking || pursuit.state == State.Coasting)) {
        candidate.cameFromTarget = pursuit.distanceTo(candidate) < 6 + 1.5 * box.size;
      }
      if (pursuit.state == State.Tracking && candidate.misses == 0) {
        const isTarget = box.contains(candidate.x, candidate.y, 3) || candidate.contains(box.x, box.y, 0);
        if (pursuit.confidence > 0.8 * pursuit.usualQuality) candidate.isOther = !isTarget;
        if (isTarget) {
          ownMerit = max(ownMerit, merit);
          continue;
        }
      }
      if (merit <= bestMerit || !this.mayReplace(candidate, merit)) continue;
      best = i;
      bestMerit = merit;
    }
    if (ownMerit > 0) this.merit = max(ownMerit, this.merit + 0.15 * (ownMerit - this.merit));
    if (best >= 0) this.takeUp(candidates.at(best));
  }

  private mayReplace(candidate: Candidate, merit: f64): bool {
    const pursuit = this.pursuit;
    if (pursuit.state == State.Searching) return true;
    if (!this.isDesignated) {
      const loyalty = 0.15 + min(0.2, pursuit.framesHeld / 400.0);
      if (pursuit.framesUnseen > LONGEST_COAST || merit > this.merit + loyalty) return true;
      if (pursuit.state == State.Tracking) return false;
    }
    return this.isTargetAgain(candidate);
  }

  /** A spot can change too fast for the filter, or slip from under it. */
  private isTargetAgain(candidate: Candidate): bool {
    const pursuit = this.pursuit;
    const box = pursuit.follower.box;
    if (!pursuit.follower.isSpot) return false;
    // The first box may have held something bolder as well, which stays behind as the target leaves.
    const hasLeft = candidate.cameFromTarget && candidate.movesByItself && !pursuit.targetMoves;
    if (hasLeft && pursuit.framesHeld < TRIAL_FRAMES && box.size < 24 && box.sizeRatio(candidate) < 2) return true;
    if (candidate.kind == Kind.Moving || box.sizeRatio(candidate) > 3) return false;

    const likeness = pursuit.follower.likeness;
    likeness.look(candidate.x, candidate.y, box.width, box.height);
    const alike = abs(likeness.toLasting());
    if (pursuit.state != State.Tracking) {
      if (pursuit.framesUnseen < 3 || candidate.isOther) return false;
      // What sets off from where the target vanished is the target, however it looks against its new background.
      if (candidate.cameFromTarget && candidate.movesByItself) return true;
      const reach = 10 + box.size + 6.0 * min(pursuit.framesUnseen, LONGEST_COAST);
      return alike > (pursuit.distanceTo(candidate) < reach ? 0.3 : 0.7);
    }
    likeness.look(box.x, box.y, box.width, box.height);
    return candidate.movesByItself && alike > max(0.75, abs(likeness.toLasting()) + 0.2);
  }

  private takeUp(candidate: Candidate): void {
    const box = this.scratchBox;
    box.copy(candidate);
    if (candidate.kind != Kind.Moving) {
      box.width = 1.1 * box.width + 2;
      box.height = 1.1 * box.height + 2;
      // A spot in clutter may be only a detail of something larger that moves.
      const movers = this.lookout.movers;
      for (let i = 0; !candidate.standsAlone && !this.isDesignated && i < movers.length; i++) {
        const mover = movers.at(i);
        const isLarger = min(mover.width, mover.height) > 12 && mover.size > 2 * box.size;
        if (isLarger && mover.contains(candidate.x, candidate.y, 0)) box.copy(mover);
      }
    }
    this.merit = this.meritOf(candidate);
    this.pursuit.start(box, candidate.speedX, candidate.speedY, min(1, 0.4 + this.merit / 3));
  }
}
