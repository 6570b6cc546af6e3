// Finds the extent of a bright or dark spot, at a resolution that suits its size.
import { Box } from './geometry';
import { take, takeBytes } from './layout';
import { Sampler } from './sampler';

const SIDE = 24;
const SAMPLES = SIDE * SIDE;
/** The spot ends where it has fallen to this share of its peak. */
const EDGE_SHARE: f64 = 0.3;
/** Marks samples that have been counted. */
const TAKEN: f32 = -1e9;


@unmanaged
export class Outline {
  box: Box;
  /** The rim's greatest departure from a plane, as a share of the peak. Near 0, the spot stands alone. */
  clutter: f64;
  private sampler: Sampler;
  private patch: usize;
  private stack: usize;

  init(sampler: Sampler): Outline {
    this.sampler = sampler;
    this.box = take<Box>();
    this.patch = takeBytes(4 * SAMPLES);
    this.stack = takeBytes(2 * SAMPLES);
    return this;
  }

  /** Looks in a window of `width` × `height`. `polarity` is 1 for bright, −1 for dark, or 0 for either and both. */
  measure(x: f64, y: f64, width: f64, height: f64, polarity: i32): bool {
    this.sampler.cut(this.patch, SIDE, x, y, width / SIDE, height / SIDE);
    this.removeBackground(polarity);
    let seed = 0;
    let peak: f64 = 0;
    for (let row = SIDE / 3; row < (2 * SIDE) / 3; row++) {
      for (let i = row * SIDE + SIDE / 3; i < row * SIDE + (2 * SIDE) / 3; i++) {
        if (this.at(i) <= peak) continue;
        peak = this.at(i);
        seed = i;
      }
    }
    let rim: f64 = 0;
    for (let i = 0; i < SIDE; i++) {
      rim = max(rim, max(this.at(i), this.at(SAMPLES - 1 - i)));
      rim = max(rim, max(this.at(i * SIDE), this.at(i * SIDE + SIDE - 1)));
    }
    if (peak <= rim + this.sampler.pyramid.quantum) return false;
    this.clutter = rim / peak;
    // The threshold is above the whole rim, so the flood stays inside the patch.
    this.flood(seed, max(EDGE_SHARE * peak, rim + 0.15 * (peak - rim)));
    const box = this.box;
    box.set(
      x + ((box.x - SIDE / 2) * width) / SIDE,
      y + ((box.y - SIDE / 2) * height) / SIDE,
      (box.width * width) / SIDE,
      (box.height * height) / SIDE,
    );
    return true;
  }


  @inline
  private at(index: i32): f64 {
    return load<f32>(this.patch + 4 * index);
  }

  /** Takes away the plane through the means of the four sides, and turns the spot positive. */
  private removeBackground(polarity: i32): void {
    let top: f64 = 0;
    let bottom: f64 = 0;
    let left: f64 = 0;
    let right: f64 = 0;
    for (let i = 0; i < SIDE; i++) {
      top += this.at(i);
      bottom += this.at(SAMPLES - 1 - i);
      left += this.at(i * SIDE);
      right += this.at(i * SIDE + SIDE - 1);
    }
    const slopeX = <f32>((right - left) / (SIDE * (SIDE - 1)));
    const slopeY = <f32>((bottom - top) / (SIDE * (SIDE - 1)));
    const corner = <f32>((top + bottom + left + right) / (4 * SIDE)) - ((slopeX + slopeY) * <f32>(SIDE - 1)) / 2;
    for (let row = 0, at = this.patch; row < SIDE; row++) {
      let plane = f32x4.add(f32x4.splat(corner + <f32>row * slopeY), f32x4.mul(f32x4(0, 1, 2, 3), f32x4.splat(slopeX)));
      for (const end = at + 4 * SIDE; at < end; at += 16) {
        const above = f32x4.sub(v128.load(at), plane);
        v128.store(at, polarity > 0 ? above : polarity < 0 ? f32x4.neg(above) : f32x4.abs(above));
        plane = f32x4.add(plane, f32x4.splat(4 * slopeX));
      }
    }
  }

  /** Sets `box`, in samples, to the part above `threshold` that hangs together with `seed`. */
  private flood(seed: i32, threshold: f64): void {
    let left = SIDE;
    let right = 0;
    let top = SIDE;
    let bottom = 0;
    let count = 1;
    store<u16>(this.stack, seed);
    store<f32>(this.patch + 4 * seed, TAKEN);
    for (let done = 0; done < count; done++) {
      const index = <i32>load<u16>(this.stack + 2 * done);
      left = min(left, index % SIDE);
      right = max(right, (index % SIDE) + 1);
      top = min(top, index / SIDE);
      bottom = max(bottom, index / SIDE + 1);
      for (let way = 0; way < 4; way++) {
        const next = index + (way & 1 ? 1 : -1) * (way & 2 ? SIDE : 1);
        if (this.at(next) <= threshold) continue;
        store<f32>(this.patch + 4 * next, TAKEN);
        store<u16>(this.stack + 2 * count++, next);
      }
    }
    this.box.set(0.5 * (left + right), 0.5 * (top + bottom), right - left, bottom - top);
  }
}
