// The frame at full, half, … a sixteenth of its size. The smaller levels have 16-bit samples whatever the input, so a
// thermal camera's counts are never squeezed into bytes.
import { sumLanes32 } from '../common/simd';
import { List, take, takePlaneBytes } from './layout';

export const LEVELS = 5;
/** What one step of an 8-bit sample becomes. */
export const BYTE_SCALE = 64;
/** Frames kept of the coarse level. */
export const HISTORY = 7;
/** The noise is judged on a grid of this many points each way, once in so many frames. */
const SURVEY_SIDE = 16;
const SURVEY_INTERVAL = 4;

/** One row at half the size, from two rows of bytes. */
export function halveBytes(to: usize, upper: usize, lower: usize, count: usize): void {
  for (const end = to + 2 * count; to < end; to += 16, upper += 16, lower += 16) {
    const sums = i16x8.add(
      i16x8.extadd_pairwise_i8x16_u(v128.load(upper)),
      i16x8.extadd_pairwise_i8x16_u(v128.load(lower)),
    );
    v128.store(to, i16x8.shl(sums, 4));
  }
}


@inline
function meansOfWords(upper: usize, lower: usize): v128 {
  return i32x4.shr_u(i32x4.extadd_pairwise_i16x8_u(i16x8.avgr_u(v128.load(upper), v128.load(lower))), 1);
}

/** The same from 16-bit samples. The first mean rounds up and the second down, so the levels do not drift. */
export function halveWords(to: usize, upper: usize, lower: usize, count: usize): void {
  for (const end = to + 2 * count; to < end; to += 16, upper += 32, lower += 32) {
    v128.store(to, i16x8.narrow_i32x4_u(meansOfWords(upper, lower), meansOfWords(upper + 16, lower + 16)));
  }
}


@unmanaged
export class Level {
  data: usize;
  stride: usize;
  width: i32;
  height: i32;
  /** Only the full-size level can have bytes. */
  hasBytes: bool;
  private frames: usize;
  private kept: i32;
  private newest: i32;

  layOut(width: i32, height: i32, kept: i32): void {
    this.width = width;
    this.height = height;
    this.stride = 2 * ((width + 15) & ~15);
    this.kept = kept;
    this.frames = takePlaneBytes(kept * this.stride * (height + 1));
  }

  advance(): void {
    this.newest = (this.newest + 1) % this.kept;
    this.data = this.past(0);
  }

  /** The samples of `age` frames ago. */
  past(age: i32): usize {
    return this.frames + ((this.newest + this.kept - age) % this.kept) * this.stride * (this.height + 1);
  }


  @inline
  offset(x: i32, y: i32): usize {
    return y * this.stride + 2 * x;
  }


  @inline
  sample(x: i32, y: i32): i32 {
    const row = this.data + y * this.stride;
    return this.hasBytes ? BYTE_SCALE * <i32>load<u8>(row + x) : <i32>load<u16>(row + 2 * x);
  }

  /** The mean of a kept frame, from every fourth row. */
  brightness(age: i32): i32 {
    const vectors = this.width >> 3;
    let sum: f64 = 0;
    for (let y = 0; y < this.height; y += 4) {
      const row = this.past(age) + y * this.stride;
      let sums = i32x4.splat(0);
      for (let i = 0; i < vectors; i++) sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_u(v128.load(row + 16 * i)));
      sum += sumLanes32(sums);
    }
    return <i32>(sum / max(1, 8 * vectors * ((this.height + 3) >> 2)));
  }
}


@unmanaged
export class Pyramid {
  width: i32;
  height: i32;
  /** The level on which motion is searched, 100 to 300 samples wide, and the one on which it is refined. */
  coarse: i32;
  fine: i32;
  /** Frames seen before this one. */
  age: i32;
  /** The input's least step, the noise of the half-size level, and the range of the scene's brightness. */
  quantum: f64;
  noise: f64;
  darkest: f64;
  span: f64;
  /** Holds one row of floats, for the sampler. */
  rowScratch: usize;
  private levels: List<Level>;

  init(width: i32, height: i32): Pyramid {
    this.width = width;
    this.height = height;
    this.age = -1;
    this.coarse = 1;
    while (this.coarse < LEVELS - 1 && (width * height) >> (2 * this.coarse) > 40000) this.coarse++;
    this.fine = max(1, this.coarse - 1);
    this.levels = take<List<Level>>().init(LEVELS);
    for (let index = 0; index < LEVELS; index++) {
      const kept = index == 0 ? 0 : index == this.coarse ? HISTORY : index == this.fine ? 2 : 1;
      this.levels.add().layOut(max(1, width >> index), max(1, height >> index), kept);
    }
    this.rowScratch = takePlaneBytes(4 * width);
    return this;
  }


  @inline
  level(index: i32): Level {
    return this.levels.at(index);
  }

  /** `luma` has no gaps between its rows, and must stay until the frame has been tracked. */
  build(luma: usize, hasBytes: bool): void {
    const full = this.level(0);
    full.data = luma;
    full.hasBytes = hasBytes;
    full.stride = hasBytes ? this.width : 2 * this.width;
    for (let index = 1; index < LEVELS; index++) {
      const from = this.level(index - 1);
      const to = this.level(index);
      to.advance();
      for (let y = 0; y < to.height; y++) {
        const upper = from.data + 2 * y * from.stride;
        if (from.hasBytes) halveBytes(to.data + y * to.stride, upper, upper + from.stride, to.width);
        else halveWords(to.data + y * to.stride, upper, upper + from.stride, to.width);
      }
    }
    // The count wraps to a number that is still large.
    this.age = this.age == i32.MAX_VALUE ? 1 << 30 : this.age + 1;
    if (this.age < SURVEY_INTERVAL || this.age % SURVEY_INTERVAL == 0) this.survey();
  }

  private survey(): void {
    const full = this.level(0);
    const half = this.level(1);
    let darkest = 0xffff;
    let brightest = 0;
    let leastStep = 0xffff;
    let smoothSum: f64 = 0;
    // Each bend counts for at most twice the noise so far, so edges and texture hardly raise the estimate.
    const limit: f64 = this.age == 0 ? 0xffff : 2 * this.noise;
    for (let point = 0; point < SURVEY_SIDE * SURVEY_SIDE; point++) {
      const x = 1 + ((point % SURVEY_SIDE) * (half.width - 2)) / SURVEY_SIDE;
      const y = ((2 * (point / SURVEY_SIDE) + 1) * half.height) / (2 * SURVEY_SIDE);
      const value = half.sample(x, y);
      darkest = min(darkest, value);
      brightest = max(brightest, value);
      smoothSum += min<f64>(limit, 0.5 * abs(2 * value - half.sample(x - 1, y) - half.sample(x + 1, y)));
      const step = abs(full.sample(2 * x, 2 * y) - full.sample(2 * x + 1, 2 * y));
      if (step > 0) leastStep = min(leastStep, step);
    }
    this.darkest = darkest;
    this.span = brightest - darkest;
    // Eight-bit pictures are often stored in 16 bits.
    this.quantum = full.hasBytes ? BYTE_SCALE : max<f64>(1, min<f64>(leastStep, this.span / 128));
    this.noise = max(smoothSum / (SURVEY_SIDE * SURVEY_SIDE), this.quantum / 2);
  }
}
