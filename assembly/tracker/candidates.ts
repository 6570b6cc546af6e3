// Links sightings from frame to frame. What a thing does tells more than how it looks: part of the scene moves with
// the scene, burnt-in graphics stay put in the picture, and a target does neither.
import { Box, length } from './geometry';
import { GlobalMotion } from './global-motion';
import { List, take } from './layout';
import { Kind, Sighting } from './sighting';

const MAX_CANDIDATES = 64;
const MAX_MISSES = 3;
/** A spot is a target from these saliences on: if it moves, if it stays for a few frames, and at first sight. */
const LEAST_MOVING_SALIENCE: f64 = 1.5;
const LONE_SALIENCE: f64 = 5;
const OBVIOUS_SALIENCE: f64 = 10;
/** The share of a displacement that each frame takes away: about a second is remembered. */
const FORGETTING: f64 = 0.03;

/** A thing's recent displacement. */
@unmanaged
export class Moving extends Box {
  inPictureX: f64;
  inPictureY: f64;
  inSceneX: f64;
  inSceneY: f64;
  /** How far the camera went meanwhile, which the error of the two above grows with. */
  cameraTravel: f64;

  forgetPath(): void {
    this.inPictureX = this.inPictureY = this.inSceneX = this.inSceneY = this.cameraTravel = 0;
  }

  /** It went (x, y) in the picture over some frames, while the scene went (sceneX, sceneY). */
  addStep(x: f64, y: f64, sceneX: f64, sceneY: f64, frames: f64): void {
    const fading = max(0, 1 - FORGETTING * frames);
    this.inPictureX = fading * this.inPictureX + x;
    this.inPictureY = fading * this.inPictureY + y;
    this.inSceneX = fading * this.inSceneX + x - sceneX;
    this.inSceneY = fading * this.inSceneY + y - sceneY;
    this.cameraTravel = fading * this.cameraTravel + length(sceneX, sceneY);
  }

  get pictureDistance(): f64 {
    return length(this.inPictureX, this.inPictureY);
  }

  get movesInScene(): bool {
    return length(this.inSceneX, this.inSceneY) > 3 + 0.2 * this.size + 0.25 * this.cameraTravel;
  }
}


@unmanaged
export class Candidate extends Moving {
  kind: Kind;
  salience: f64;
  /** Running shares of its sightings. */
  drawn: f64;
  crisp: f64;
  hits: i32;
  /** It was seen elsewhere while the target was in sight. */
  isOther: bool;
  /** It was first seen at the target's place. */
  cameFromTarget: bool;
  /** Looks since the last hit. */
  misses: i32;
  /** Hits that carried on in the direction of the ones before, less those that did not. */
  private strides: i32;
  private framesUnseen: f64;
  /** How much moving by itself sets it apart: 1, or less among many spots that do. */
  rarity: f64;
  speedX: f64;
  speedY: f64;
  /** How far the scene has moved since the last hit. */
  private carriedX: f64;
  private carriedY: f64;

  /** Digits that change, leaves and waves all shift a little, but they get nowhere. */
  get movesInPicture(): bool {
    const isDoubtful = this.kind == Kind.Moving || this.drawn > 0.3;
    return this.strides >= (isDoubtful ? 4 : 2) && this.pictureDistance > (isDoubtful ? 4 + 0.2 * this.size : 2);
  }

  /** A target that the camera follows still wanders a little in the picture; dust on the sensor does not. */
  get movesByItself(): bool {
    if (this.hits < 4 || !this.movesInScene) return false;
    return this.movesInPicture || (this.kind != Kind.Moving && this.crisp <= 0.3 && this.pictureDistance > 1.5);
  }

  /** 0 for what is no target. Standing out earns up to 1, and moving by itself earns more. */
  get merit(): f64 {
    if (this.misses > 0) return 0;
    if (this.kind == Kind.Moving) {
      return this.movesByItself ? this.motionMerit + (0.6 * this.salience) / (this.salience + 20) : 0;
    }
    const looks = this.salience / (this.salience + 6);
    if (this.crisp > 0.3 && !this.movesInPicture) {
      return this.drawn < 0.3 && this.standsAlone && this.hits >= 5 ? 0.6 * looks : 0;
    }
    if (this.movesByItself) return this.salience > LEAST_MOVING_SALIENCE ? this.rarity * this.motionMerit + looks : 0;
    if (!this.standsAlone || (this.hits < 3 && this.salience < OBVIOUS_SALIENCE)) return 0;
    const isScenery = this.hits >= 6 && length(this.inSceneX, this.inSceneY) < 1 + 0.1 * this.cameraTravel;
    return isScenery ? 0.75 * looks : looks;
  }

  get standsAlone(): bool {
    return this.salience > LONE_SALIENCE;
  }

  /** Whether a target that has just gone missing is worth looking for here. */
  get couldBeTarget(): bool {
    return this.misses == 0 && !this.isOther && (this.merit > 0 || (this.drawn < 0.3 && this.standsAlone));
  }

  /** Chance links look like motion too, but not for long. */
  private get motionMerit(): f64 {
    return 0.3 + 0.3 * min(1, this.hits / 12.0);
  }

  advance(motion: GlobalMotion): void {
    this.framesUnseen++;
    this.carriedX += motion.x;
    this.carriedY += motion.y;
  }

  /** How far a sighting is from where this should be, as a share of the farthest that it may be. */
  distanceTo(sighting: Sighting): f64 {
    if (sighting.kind != this.kind || this.sizeRatio(sighting) > 2.2) return Infinity;
    const x = sighting.x - this.x;
    const y = sighting.y - this.y;
    const frames = this.framesUnseen;
    const inScene = length(x - this.carriedX - frames * this.speedX, y - this.carriedY - frames * this.speedY);
    const reach = 3 + 0.4 * this.size + (this.hits == 1 ? 9 : 3) * sqrt(frames);
    return min(inScene, length(x, y) + 1) / reach;
  }

  confirm(sighting: Sighting): void {
    if (this.hits > 0) {
      const x = sighting.x - this.x;
      const y = sighting.y - this.y;
      const carriesOn = length(x, y) > 0.2 && x * this.inPictureX + y * this.inPictureY >= 0;
      this.strides = carriesOn ? min(this.strides + 1, 8) : max(this.strides - 1, 0);
      this.addStep(x, y, this.carriedX, this.carriedY, this.framesUnseen);
      const rate = this.hits == 1 ? 1 : 0.5;
      this.speedX += rate * ((x - this.carriedX) / this.framesUnseen - this.speedX);
      this.speedY += rate * ((y - this.carriedY) / this.framesUnseen - this.speedY);
    }
    this.hits = min(this.hits + 1, 1000);
    const rate = max(0.2, 1.0 / this.hits);
    this.copy(sighting);
    this.kind = sighting.kind;
    this.salience += rate * (sighting.salience - this.salience);
    this.drawn += rate * (<f64>sighting.looksDrawn - this.drawn);
    this.crisp += rate * (<f64>sighting.isCrisp - this.crisp);
    this.misses = 0;
    this.framesUnseen = this.carriedX = this.carriedY = 0;
  }
}


@unmanaged
export class Candidates {
  list: List<Candidate>;

  init(): Candidates {
    this.list = take<List<Candidate>>().init(MAX_CANDIDATES);
    return this;
  }

  /** Once a frame, whether or not it is looked at. */
  advance(motion: GlobalMotion): void {
    for (let i = 0; i < this.list.length; i++) this.list.at(i).advance(motion);
  }

  update(spots: List<Sighting>, movers: List<Sighting>): void {
    const list = this.list;
    for (let i = list.length - 1; i >= 0; i--) {
      if (++list.at(i).misses > MAX_MISSES) list.remove(i);
    }
    this.link(spots);
    this.link(movers);
    this.weighRarity();
  }

  /** In a flock of birds or on rippling water, everything moves. */
  private weighRarity(): void {
    const list = this.list;
    let crowd = 0;
    for (let i = 0; i < list.length; i++) {
      const candidate = list.at(i);
      crowd += <i32>(candidate.kind != Kind.Moving && candidate.movesByItself);
    }
    for (let i = 0; i < list.length; i++) list.at(i).rarity = min(1, 2.0 / max(1, crowd));
  }

  /** A sighting and a candidate are linked if each is the other's nearest. */
  private link(sightings: List<Sighting>): void {
    const list = this.list;
    for (let i = 0; i < sightings.length; i++) {
      const sighting = sightings.at(i);
      let nearest = -1;
      let least: f64 = 1;
      for (let j = 0; j < list.length; j++) {
        const distance = list.at(j).misses > 0 ? list.at(j).distanceTo(sighting) : Infinity;
        if (distance >= least) continue;
        least = distance;
        nearest = j;
      }
      for (let j = i + 1; nearest >= 0 && j < sightings.length; j++) {
        if (list.at(nearest).distanceTo(sightings.at(j)) < least) nearest = -1;
      }
      if (nearest >= 0) list.at(nearest).confirm(sighting);
      else if (list.length < list.capacity) list.add().confirm(sighting);
    }
  }
}
