// Finds areas that move against the scene. A sample has changed if it differs from two earlier frames, both aligned
// with this one, which leaves no ghost where an object was; and from an unaligned one, which leaves out burnt-in text.
import { List, take, takeBytes, takePlaneBytes } from './layout';
import { HISTORY, Level, Pyramid } from './pyramid';
import { Kind, makeRoom, Sighting } from './sighting';

const MAX_MOVERS = 8;
const LEAST_SAMPLES = 4;
/** Changed samples this close belong to one object. */
const JOIN = 2;


@inline
function distance(a: v128, b: v128): v128 {
  return v128.or(i16x8.sub_sat_u(a, b), i16x8.sub_sat_u(b, a));
}

/**
 * Lowers each of `changes` to how far `now` lies outside the range of four samples of `before`: at 0, `right`, `down`
 * and both. `before` has since got `brighter`. A quarter of the local slope is forgiven, for errors of alignment.
 */
export function limitChanges(
  changes: usize,
  now: usize,
  before: usize,
  stride: usize,
  right: usize,
  down: usize,
  brighter: i32,
  count: usize,
): void {
  const raise = i16x8.splat(<i16>max(0, -brighter));
  const lower = i16x8.splat(<i16>max(0, brighter));
  for (const end = changes + 2 * count; changes < end; changes += 16, now += 16, before += 16) {
    const a = v128.load(before);
    const b = v128.load(before + right);
    const c = v128.load(before + down);
    const d = v128.load(before + down + right);
    const value = i16x8.sub_sat_u(i16x8.add_sat_u(v128.load(now), raise), lower);
    const above = i16x8.sub_sat_u(value, i16x8.max_u(i16x8.max_u(a, b), i16x8.max_u(c, d)));
    const below = i16x8.sub_sat_u(i16x8.min_u(i16x8.min_u(a, b), i16x8.min_u(c, d)), value);
    const slope = i16x8.avgr_u(
      distance(v128.load(now - 2), v128.load(now, 2)),
      distance(v128.load(now - stride), v128.load(now + stride)),
    );
    const change = i16x8.sub_sat_u(v128.or(above, below), i16x8.shr_u(slope, 2));
    v128.store(changes, i16x8.min_u(v128.load(changes), change));
  }
}


@unmanaged
export class MoverFinder {
  movers: List<Sighting>;
  private pyramid: Pyramid;
  private level: Level;
  private changes: usize;
  private queue: usize;
  /** For each age, how far the scene has moved since, in coarse samples: x and y as doubles. */
  private shifts: usize;
  /** The part of the level that all the frames compared have in common. */
  private left: i32;
  private top: i32;
  private right: i32;
  private bottom: i32;

  init(pyramid: Pyramid): MoverFinder {
    const level = pyramid.level(pyramid.coarse);
    this.pyramid = pyramid;
    this.level = level;
    this.movers = take<List<Sighting>>().init(MAX_MOVERS);
    this.changes = takePlaneBytes(level.stride * level.height);
    this.queue = takePlaneBytes(4 * level.width * level.height);
    this.shifts = takeBytes(16 * HISTORY);
    return this;
  }

  /** To be told of every frame. */
  addMotion(x: f64, y: f64): void {
    const motion = f64x2.div(f64x2(x, y), f64x2.splat(<f64>(1 << this.pyramid.coarse)));
    for (let at = this.shifts + 16 * (HISTORY - 1); at > this.shifts; at -= 16) {
      v128.store(at, f64x2.add(v128.load(at - 16), motion));
    }
  }

  find(): void {
    const level = this.level;
    const far = min(this.pyramid.age, HISTORY - 1);
    const near = (far + 1) / 2;
    this.movers.length = 0;
    this.left = this.top = JOIN;
    this.right = level.width - JOIN;
    this.bottom = level.height - JOIN;
    this.keepInside(near);
    this.keepInside(far);
    if (far < 2 || this.right <= this.left || this.bottom <= this.top) return;

    memory.fill(this.changes, 0xff, level.stride * level.height);
    const brightness = level.brightness(0);
    this.compare(near, this.shiftX(near), this.shiftY(near), brightness - level.brightness(near));
    this.compare(far, this.shiftX(far), this.shiftY(far), brightness - level.brightness(far));
    this.compare(near, 0, 0, 0);
    const threshold = <i32>min(max(5 * this.pyramid.quantum, 8 * this.meanChange()), 0xffff);
    for (let y = this.top; y < this.bottom; y++) {
      for (let first = this.left; first < this.right; first += 8) {
        const at = this.changes + level.offset(first, y);
        if (!v128.any_true(i16x8.sub_sat_u(v128.load(at), i16x8.splat(<i16>threshold)))) continue;
        for (let x = first; x < min(first + 8, this.right); x++) {
          if (<i32>load<u16>(at + 2 * (x - first)) > threshold) this.gather(x, y, threshold);
        }
      }
    }
  }

  private shiftX(age: i32): f64 {
    return nearest(4 * load<f64>(this.shifts + 16 * age)) / 4;
  }

  private shiftY(age: i32): f64 {
    return nearest(4 * load<f64>(this.shifts + 16 * age, 8)) / 4;
  }

  private keepInside(age: i32): void {
    this.left = max(this.left, <i32>ceil(this.shiftX(age)));
    this.top = max(this.top, <i32>ceil(this.shiftY(age)));
    this.right = min(this.right, this.level.width + <i32>floor(this.shiftX(age)));
    this.bottom = min(this.bottom, this.level.height + <i32>floor(this.shiftY(age)));
  }

  private compare(age: i32, x: f64, y: f64, brighter: i32): void {
    const level = this.level;
    const before = level.past(age) - level.offset(<i32>ceil(x), <i32>ceil(y));
    const right: usize = ceil(x) == x ? 0 : 2;
    const down: usize = ceil(y) == y ? 0 : level.stride;
    for (let row = this.top; row < this.bottom; row++) {
      const at = level.offset(this.left, row);
      limitChanges(
        this.changes + at,
        level.data + at,
        before + at,
        level.stride,
        right,
        down,
        brighter,
        this.right - this.left,
      );
    }
  }

  /** Of a sparse grid, with the objects themselves mostly clipped away. */
  private meanChange(): f64 {
    const limit = <i32>(2 * this.pyramid.noise);
    let sum: f64 = 0;
    let count = 0;
    for (let y = this.top; y < this.bottom; y += 5) {
      for (let x = this.left; x < this.right; x += 5, count++) {
        sum += min(limit, <i32>load<u16>(this.changes + this.level.offset(x, y)));
      }
    }
    return sum / count;
  }

  /** Clears the changed samples that hang together with (x, y), and reports their box. */
  private gather(seedX: i32, seedY: i32, threshold: i32): void {
    const level = this.level;
    let left = seedX;
    let right = seedX;
    let top = seedY;
    let bottom = seedY;
    let count = 1;
    store<u32>(this.queue, (seedY << 16) | seedX);
    store<u16>(this.changes + level.offset(seedX, seedY), 0);
    for (let done = 0; done < count; done++) {
      const x = <i32>load<u16>(this.queue + 4 * done);
      const y = <i32>load<u16>(this.queue + 4 * done, 2);
      left = min(left, x);
      right = max(right, x);
      top = min(top, y);
      bottom = max(bottom, y);
      for (let nextY = max(this.top, y - JOIN); nextY < min(this.bottom, y + JOIN + 1); nextY++) {
        for (let nextX = max(this.left, x - JOIN); nextX < min(this.right, x + JOIN + 1); nextX++) {
          const at = this.changes + level.offset(nextX, nextY);
          if (<i32>load<u16>(at) <= threshold) continue;
          store<u16>(at, 0);
          store<u32>(this.queue + 4 * count++, (nextY << 16) | nextX);
        }
      }
    }
    const width = right + 1 - left;
    const height = bottom + 1 - top;
    const isTheScene = 3 * width * height > level.width * level.height || 3 * width > 2 * level.width;
    if (count < LEAST_SAMPLES || isTheScene || !makeRoom(this.movers, count)) return;
    const scale = <f64>(1 << this.pyramid.coarse);
    const mover = this.movers.add();
    mover.set((left + 0.5 * width) * scale, (top + 0.5 * height) * scale, width * scale, height * scale);
    mover.kind = Kind.Moving;
    mover.salience = count;
  }
}
