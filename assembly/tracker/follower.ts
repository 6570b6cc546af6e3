// Follows one target by its looks: searches a window, weighs the peaks, fits the size, and learns.
import { Moving } from './candidates';
import { CorrelationFilter } from './correlation-filter';
import { PLANE_BYTES, SIDE } from './fft';
import { splat } from './floats';
import { Box, clamp, length, peakOffset } from './geometry';
import { take, takeBytes } from './layout';
import { Likeness } from './likeness';
import { Outline } from './outline';
import { Sampler } from './sampler';

const LEAST_SIDE: f64 = 3;
const SCALE_STEP: f64 = 1.06;
/** Times the learning rate. A changing background always favours a smaller box, so shrinking is slower. */
const GROWTH_RATE: f64 = 7;
const SHRINKING_RATE: f64 = 3.5;
/** A change of polarity must fit clearly better than none. */
const INVERTED_WEIGHT: f64 = 0.8;
const MOST_PLAIN_CLUTTER: f64 = 0.25;

/** The best place found for the target so far in this frame. */
@unmanaged
export class Match {
  x: f64;
  y: f64;
  /** How like the target it is: about 1 at best. */
  quality: f64;
  /** The quality, less for being far from where the target should be. */
  score: f64;
  isInverted: bool;
}


@unmanaged
export class Follower {
  box: Moving;
  match: Match;
  /** In the last frame learnt from, the target was a spot on a plain background. */
  standsAlone: bool;
  likeness: Likeness;

  private sampler: Sampler;
  private filter: CorrelationFilter;
  private outline: Outline;
  private response: usize;
  /** The box's sides over those of the spot in it, or 0 until that has been seen. */
  private widthPerSpot: f64;
  private heightPerSpot: f64;

  init(sampler: Sampler, outline: Outline): Follower {
    this.sampler = sampler;
    this.outline = outline;
    this.box = take<Moving>();
    this.match = take<Match>();
    this.filter = take<CorrelationFilter>().init(sampler);
    this.likeness = take<Likeness>().init(sampler);
    this.response = takeBytes(PLANE_BYTES);
    return this;
  }

  start(box: Box): void {
    this.box.set(box.x, box.y, max(LEAST_SIDE, box.width), max(LEAST_SIDE, box.height));
    this.box.forgetPath();
    this.widthPerSpot = this.heightPerSpot = 0;
    this.fitSpot();
    this.filter.start(this.box);
    this.likeness.learn(this.box, 1);
  }

  /** Small, or seen as one at some time. */
  get isSpot(): bool {
    return this.widthPerSpot > 0 || this.box.size < 20;
  }

  /** How far a window sees well, each way from its centre. */
  get reachX(): f64 {
    return 10 * this.filter.cellWidth;
  }

  get reachY(): f64 {
    return 10 * this.filter.cellHeight;
  }

  /** Searches the window around (x, y), and improves `match` if it can. Scores halve `spread` from the box. */
  search(x: f64, y: f64, spread: f64): void {
    const filter = this.filter;
    filter.search(this.box, x, y);
    let highest = f32x4.splat(0);
    const inversionCost = splat(INVERTED_WEIGHT);
    for (let at: usize = 0; at < PLANE_BYTES; at += 16) {
      const even = v128.load(filter.even + at);
      const odd = v128.load(filter.odd + at);
      const response = f32x4.pmax(f32x4.add(even, odd), f32x4.mul(f32x4.sub(even, odd), inversionCost));
      v128.store(this.response + at, response);
      highest = f32x4.pmax(highest, response);
    }
    const upper = max(f32x4.extract_lane(highest, 0), f32x4.extract_lane(highest, 1));
    const least = f32x4.splat(
      max<f32>(0.1, max(upper, max(f32x4.extract_lane(highest, 2), f32x4.extract_lane(highest, 3))) / 2),
    );
    for (let cell = 0; cell < SIDE * SIDE; cell += 4) {
      let lanes = i32x4.bitmask(f32x4.gt(v128.load(this.response + 4 * cell), least));
      for (; lanes != 0; lanes &= lanes - 1) this.weighPeak(cell + ctz(lanes), x, y, spread);
    }
  }

  /** Moves the box to the match. */
  accept(): void {
    this.box.x = this.match.x;
    this.box.y = this.match.y;
    if (!this.match.isInverted) return;
    this.filter.invert();
    this.likeness.invert();
  }

  learn(rate: f64): void {
    if (!this.fitSpot()) this.fitScale(rate);
    const pyramid = this.sampler.pyramid;
    const box = this.box;
    box.width = clamp<f64>(box.width, LEAST_SIDE, pyramid.width);
    box.height = clamp<f64>(box.height, LEAST_SIDE, pyramid.height);
    this.filter.learn(box, rate);
    this.likeness.learn(box, rate * 1.5);
  }


  @inline
  private responseAt(column: i32, row: i32): f64 {
    return load<f32>(this.response + 4 * ((row & (SIDE - 1)) * SIDE + (column & (SIDE - 1))));
  }

  private weighPeak(cell: i32, windowX: f64, windowY: f64, spread: f64): void {
    const column = ((cell + SIDE / 2) % SIDE) - SIDE / 2;
    const row = ((cell / SIDE + SIDE / 2) % SIDE) - SIDE / 2;
    const peak = this.responseAt(column, row);
    const left = this.responseAt(column - 1, row);
    const right = this.responseAt(column + 1, row);
    const above = this.responseAt(column, row - 1);
    const below = this.responseAt(column, row + 1);
    if (peak < max(max(left, right), max(above, below))) return;

    const box = this.box;
    const x = windowX + (column + peakOffset(left, peak, right)) * this.filter.cellWidth;
    const y = windowY + (row + peakOffset(above, peak, below)) * this.filter.cellHeight;
    if (x < 0 || y < 0 || x > this.sampler.pyramid.width || y > this.sampler.pyramid.height) return;
    const isInverted = peak > load<f32>(this.filter.even + 4 * cell) + load<f32>(this.filter.odd + 4 * cell);
    const likeness = this.likeness;
    likeness.look(x, y, box.width, box.height);
    const alike = max(0, isInverted ? -likeness.toRecent() : likeness.toRecent()) * likeness.contrastMatch();
    const quality = (min(peak, 1.1) + alike * alike) / 2;
    const away = length(x - box.x, y - box.y) / spread;
    const score = quality / (1 + away * away);
    const match = this.match;
    if (score <= match.score) return;
    match.x = x;
    match.y = y;
    match.quality = quality;
    match.score = score;
    match.isInverted = isInverted;
  }

  /** A spot on a plain background shows its own centre and size, which stops the filter from drifting. */
  private fitSpot(): bool {
    const box = this.box;
    const spot = this.outline.box;
    const isFound = this.outline.measure(box.x, box.y, 1.8 * box.width + 6, 1.8 * box.height + 6, 0);
    this.standsAlone = isFound && this.outline.clutter < MOST_PLAIN_CLUTTER && box.sizeRatio(spot) < 2.5;
    if (!this.standsAlone) return false;
    if (this.widthPerSpot == 0) {
      this.widthPerSpot = clamp<f64>(box.width / spot.width, 1, 1.6);
      this.heightPerSpot = clamp<f64>(box.height / spot.height, 1, 1.6);
      return true;
    }
    // The steps are bounded because a spot may merge with something else for a moment.
    box.x += 0.2 * clamp<f64>(spot.x - box.x, -box.width / 4, box.width / 4);
    box.y += 0.2 * clamp<f64>(spot.y - box.y, -box.height / 4, box.height / 4);
    box.width *= 1 + 0.15 * min(0.4, (this.widthPerSpot * spot.width) / box.width - 1);
    box.height *= 1 + 0.15 * min(0.4, (this.heightPerSpot * spot.height) / box.height - 1);
    return true;
  }

  private fitScale(rate: f64): void {
    const box = this.box;
    const smaller = this.likenessAtScale(1 / SCALE_STEP);
    const same = this.likenessAtScale(1);
    const larger = this.likenessAtScale(SCALE_STEP);
    if (same < 0.6) return;
    const steps = same >= max(smaller, larger) ? peakOffset(smaller, same, larger) : larger > smaller ? 0.6 : -0.6;
    const factor = 1 + rate * (steps > 0 ? GROWTH_RATE : SHRINKING_RATE) * steps * (SCALE_STEP - 1);
    box.width *= factor;
    box.height *= factor;
  }

  private likenessAtScale(scale: f64): f64 {
    const box = this.box;
    this.likeness.look(box.x, box.y, scale * box.width, scale * box.height);
    return (this.likeness.toRecent() + this.likeness.toLasting()) / 2;
  }
}
