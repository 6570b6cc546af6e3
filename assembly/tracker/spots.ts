// Finds small bright and dark spots: samples that stand above, or below, the whole of a ring around them. An edge, a
// corner, a line and a line's end all cross the ring, so horizons, masts and reticles give nothing.
import { clamp } from './geometry';
import { judgeEdges } from './graphics';
import { List, take, takePlaneBytes } from './layout';
import { Outline } from './outline';
import { Level, LEVELS, Pyramid } from './pyramid';
import { Kind, makeRoom, Sighting, weakestOf } from './sighting';

const MAX_SPOTS = 24;
const LEAST_SALIENCE: f64 = 1;
const RADIUS = 3;
const RING_POINTS = 16;
/** x of the ring's points; y is a quarter turn later. */
const RING = memory.data<i8>([3, 3, 2, 1, 0, -1, -2, -3, -3, -3, -2, -1, 0, 1, 2, 3, 3, 3, 2, 1]);


@inline
function ringX(point: i32): i32 {
  return load<i8>(RING + point);
}


@inline
function ringY(point: i32): i32 {
  return load<i8>(RING + point, 4);
}


@inline
function standOut(centre: v128, lowest: v128, highest: v128): v128 {
  return v128.or(i16x8.sub_sat_u(centre, highest), i16x8.sub_sat_u(lowest, centre));
}

/** Writes by how much more than `threshold` each sample stands out from its ring. Returns whether any does. */
export function ringContrast(to: usize, from: usize, stride: usize, count: usize, threshold: i32): bool {
  const thresholds = i16x8.splat(<i16>threshold);
  let found = i16x8.splat(0);
  for (const end = to + 2 * count; to < end; to += 16, from += 16) {
    const centre = v128.load(from);
    const left = v128.load(from - 2 * RADIUS);
    const right = v128.load(from, 2 * RADIUS);
    const above = v128.load(from - RADIUS * stride);
    const below = v128.load(from + RADIUS * stride);
    let lowest = i16x8.min_u(i16x8.min_u(left, right), i16x8.min_u(above, below));
    let highest = i16x8.max_u(i16x8.max_u(left, right), i16x8.max_u(above, below));
    let contrast = i16x8.sub_sat_u(standOut(centre, lowest, highest), thresholds);
    // Four points rule out nearly everything.
    if (v128.any_true(contrast)) {
      for (let down = 1; down <= RADIUS; down++) {
        const across = 2 * (RADIUS + 1 - down);
        const upper = from - down * stride;
        const lower = from + down * stride;
        const a = v128.load(upper - across);
        const b = v128.load(upper + across);
        const c = v128.load(lower - across);
        const d = v128.load(lower + across);
        lowest = i16x8.min_u(lowest, i16x8.min_u(i16x8.min_u(a, b), i16x8.min_u(c, d)));
        highest = i16x8.max_u(highest, i16x8.max_u(i16x8.max_u(a, b), i16x8.max_u(c, d)));
      }
      contrast = i16x8.sub_sat_u(standOut(centre, lowest, highest), thresholds);
      found = v128.or(found, contrast);
    }
    v128.store(to, contrast);
  }
  return v128.any_true(found);
}


@inline
function ringSample(level: Level, x: i32, y: i32, scale: i32, point: i32, isInside: bool): i32 {
  let across = x + scale * ringX(point);
  let down = y + scale * ringY(point);
  if (!isInside) {
    across = clamp(across, 0, level.width - 1);
    down = clamp(down, 0, level.height - 1);
  }
  return load<u16>(level.data + level.offset(across, down));
}

/** The mean step from point to point along the ring, `scale` times as wide. Texture raises it far more than one edge. */
function roughness(level: Level, x: i32, y: i32, scale: i32): f64 {
  const reach = scale * RADIUS;
  const isInside = x >= reach && y >= reach && x + reach < level.width && y + reach < level.height;
  let sum = 0;
  let last = ringSample(level, x, y, scale, RING_POINTS - 1, false);
  for (let point = 0; point < RING_POINTS; point++) {
    const value = ringSample(level, x, y, scale, point, isInside);
    sum += abs(value - last);
    last = value;
  }
  return <f64>sum / RING_POINTS;
}


@unmanaged
export class SpotFinder {
  spots: List<Sighting>;
  private pyramid: Pyramid;
  private outline: Outline;
  private contrasts: usize;
  /** What a spot needs to get into the list. It rises once that is full. */
  private leastSalience: f64;

  init(pyramid: Pyramid, outline: Outline): SpotFinder {
    this.pyramid = pyramid;
    this.outline = outline;
    this.spots = take<List<Sighting>>().init(MAX_SPOTS);
    this.contrasts = takePlaneBytes(pyramid.level(1).stride);
    return this;
  }

  find(): void {
    const spots = this.spots;
    spots.length = 0;
    this.leastSalience = LEAST_SALIENCE;
    for (let index = 1; index < LEVELS; index++) this.scan(index);
    for (let i = spots.length - 1; i >= 0; i--) {
      const spot = spots.at(i);
      if (this.outline.measure(spot.x, spot.y, spot.width, spot.height, spot.kind)) {
        spot.copy(this.outline.box);
        judgeEdges(this.pyramid, spot);
      } else spots.remove(i);
    }
  }

  private scan(index: i32): void {
    const pyramid = this.pyramid;
    const level = pyramid.level(index);
    const count = level.width - 2 * RADIUS;
    const threshold = <i32>min(max(2 * pyramid.noise, 3 * pyramid.quantum), 0xffff);
    const contrasts = this.contrasts;
    for (let y = RADIUS; count > 0 && y < level.height - RADIUS; y++) {
      if (!ringContrast(contrasts, level.data + level.offset(RADIUS, y), level.stride, count, threshold)) continue;
      for (let first = 0; first < count; first += 8) {
        let lanes = i16x8.bitmask(i16x8.ne(v128.load(contrasts + 2 * first), i16x8.splat(0)));
        for (; lanes != 0 && first + ctz(lanes) < count; lanes &= lanes - 1) {
          const at = first + ctz(lanes);
          this.consider(index, at + RADIUS, y, threshold + <i32>load<u16>(contrasts + 2 * at));
        }
      }
    }
  }

  private consider(index: i32, x: i32, y: i32, contrast: f64): void {
    const level = this.pyramid.level(index);
    const centre = level.sample(x, y);
    const kind = centre > level.sample(x + RADIUS, y) ? Kind.Bright : Kind.Dark;
    for (let way = 0; way < 4; way++) {
      const step = way & 1 ? 1 : -1;
      if (kind * (level.sample(way & 2 ? x : x + step, way & 2 ? y + step : y) - centre) > 0) return;
    }
    const nearClutter = roughness(level, x, y, 1) / 2 + this.pyramid.noise + this.pyramid.quantum / 2;
    if (contrast < this.leastSalience * nearClutter) return;
    const salience = contrast / (nearClutter + roughness(level, x, y, 2) / 2);
    if (salience < this.leastSalience) return;

    // One spot shows on several levels. Its best stands for it.
    const scale = <f64>(1 << index);
    const spots = this.spots;
    for (let i = spots.length - 1; i >= 0; i--) {
      const other = spots.at(i);
      const reach = 2 * max(scale, other.width / 8);
      if (other.kind != kind || abs(other.x - (x + 0.5) * scale) > reach || abs(other.y - (y + 0.5) * scale) > reach)
        continue;
      if (other.salience >= salience) return;
      spots.remove(i);
    }
    if (!makeRoom(spots, salience)) return;
    const spot = spots.add();
    spot.set((x + 0.5) * scale, (y + 0.5) * scale, 8 * scale, 8 * scale);
    spot.kind = kind;
    spot.salience = salience;
    this.leastSalience = spots.length < MAX_SPOTS ? LEAST_SALIENCE : spots.at(weakestOf(spots)).salience;
  }
}
