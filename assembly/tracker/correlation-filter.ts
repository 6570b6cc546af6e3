// A whitened matched filter. In the frequency domain its response to a search window Z is
//
//   G · Σ conj(T) · Z / (P + λ)      summed over the channels,
//
// where T is the running mean of the target alone, P that of the power of everything around it, and G a Gaussian.
// Dividing by P turns down whatever the clutter has much of. Leaving the surroundings out of T keeps a small target
// from being dragged along with its background.
import { CELLS, COMPLEX_BYTES, forwardFft, inverseFft, PLANE_BYTES, SIDE } from './fft';
import { applyWindow, centralGradient, CHANNELS, computeFeatures, FEATURE_SCRATCH_BYTES, PATCH_SIDE } from './features';
import { addProduct, blendFloats, mix, negateFloats, splat, sumFloats } from './floats';
import { Box, clamp } from './geometry';
import { takeBytes } from './layout';
import { Sampler } from './sampler';

/** A target spans this many of the window's 64 samples, unless that would make the step less than LEAST_STEP. */
const TARGET_SAMPLES: f64 = 24;
const LEAST_STEP: f64 = 0.85;
/** G is exp(−this · cells²). */
const PEAK_SHARPNESS: f64 = 0.7;
/** λ, as a share of the mean of P. */
const REGULARISER: f64 = 0.3;
/** Of the target's mean gradient. */
const KNEE_SHARE: f64 = 0.7;
/** The target's window is flat for this share of its side from the middle, then falls over this many cells. */
const WINDOW_FLAT: f64 = 0.4;
const WINDOW_SLOPE: f64 = 2.5;
const LEAST_CLUTTER_RATE: f64 = 0.1;
const FEATURE_BYTES: usize = CHANNELS * COMPLEX_BYTES;

/** Adds conj(target) · seen · gain to `to`, or writes it there. */
export function correlate(to: usize, target: usize, seen: usize, gain: usize, adds: bool): void {
  for (let at: usize = 0; at < PLANE_BYTES; at += 16) {
    const targetReal = v128.load(target + at);
    const targetImaginary = v128.load(target + at, PLANE_BYTES);
    const seenReal = v128.load(seen + at);
    const seenImaginary = v128.load(seen + at, PLANE_BYTES);
    const gains = v128.load(gain + at);
    const real = f32x4.mul(addProduct(f32x4.mul(targetReal, seenReal), targetImaginary, seenImaginary), gains);
    const imaginary = f32x4.mul(
      f32x4.sub(f32x4.mul(targetReal, seenImaginary), f32x4.mul(targetImaginary, seenReal)),
      gains,
    );
    v128.store(to + at, adds ? f32x4.add(v128.load(to + at), real) : real);
    v128.store(to + at, adds ? f32x4.add(v128.load(to + at, PLANE_BYTES), imaginary) : imaginary, PLANE_BYTES);
  }
}


@inline
function powerAt(spectra: usize): v128 {
  let sum = f32x4.splat(0);
  for (let plane: usize = 0; plane < FEATURE_BYTES; plane += PLANE_BYTES) {
    const value = v128.load(spectra + plane);
    sum = addProduct(sum, value, value);
  }
  return sum;
}

/** A window that is 1 up to `flat` cells from the middle, and falls smoothly to 0 over `slope` more. */
function writeWindow(to: usize, flat: f64, slope: f64): void {
  for (let cell = 0; cell < SIDE; cell++) {
    const t = clamp<f64>(1 - (abs(cell - 0.5 * (SIDE - 1)) - flat) / slope, 0, 1);
    store<f32>(to + 4 * cell, <f32>(t * t * (3 - 2 * t)));
  }
}


@unmanaged
export class CorrelationFilter {
  /** Pixels from one cell of the response to the next. */
  cellWidth: f64;
  cellHeight: f64;
  /** The response of the channels that ignore polarity, and of the one that does not. A perfect match sums to 1. */
  even: usize;
  odd: usize;

  private sampler: Sampler;
  private knee: f64;
  private patch: usize;
  private scratch: usize;
  private seen: usize;
  private target: usize;
  private power: usize;
  private gaussian: usize;
  private gain: usize;
  private wide: usize;
  private across: usize;
  private down: usize;

  init(sampler: Sampler): CorrelationFilter {
    this.sampler = sampler;
    this.even = takeBytes(COMPLEX_BYTES);
    this.odd = takeBytes(COMPLEX_BYTES);
    this.patch = takeBytes(4 * PATCH_SIDE * PATCH_SIDE);
    this.scratch = takeBytes(FEATURE_SCRATCH_BYTES);
    this.seen = takeBytes(FEATURE_BYTES);
    this.target = takeBytes(FEATURE_BYTES);
    this.power = takeBytes(PLANE_BYTES);
    this.gaussian = takeBytes(COMPLEX_BYTES);
    this.gain = takeBytes(PLANE_BYTES);
    this.wide = takeBytes(4 * SIDE);
    this.across = takeBytes(4 * SIDE);
    this.down = takeBytes(4 * SIDE);
    writeWindow(this.wide, 9, 7.5);
    return this;
  }

  start(box: Box): void {
    for (let cell = 0; cell < CELLS; cell++) {
      const x = ((cell + SIDE / 2) % SIDE) - SIDE / 2;
      const y = ((cell / SIDE + SIDE / 2) % SIDE) - SIDE / 2;
      // Far cells are cut to zero: subnormal floats are slow.
      store<f32>(this.gaussian + 4 * cell, x * x + y * y > 36 ? 0 : <f32>Math.exp(-PEAK_SHARPNESS * (x * x + y * y)));
    }
    memory.fill(this.gaussian + PLANE_BYTES, 0, PLANE_BYTES);
    forwardFft(this.gaussian);
    this.cut(box, box.x, box.y);
    this.knee = this.kneeFor(box);
    this.transformWindow();
    this.learn(box, 1);
  }

  /** Fills `even` and `odd` for the window around (x, y). Cell (0, 0) is no displacement, and they wrap around. */
  search(box: Box, x: f64, y: f64): void {
    this.cut(box, x, y);
    this.transformWindow();
    correlate(this.odd, this.target, this.seen, this.gain, false);
    for (let channel = 1; channel < CHANNELS; channel++) {
      const at = channel * COMPLEX_BYTES;
      correlate(this.even, this.target + at, this.seen + at, this.gain, channel > 1);
    }
    inverseFft(this.odd);
    inverseFft(this.even);
  }

  /** Learns the target from `box`, and the clutter from the window last searched. */
  learn(box: Box, rate: f64): void {
    let total = f32x4.splat(0);
    for (let at: usize = 0; at < PLANE_BYTES; at += 16) {
      const power = mix(v128.load(this.power + at), powerAt(this.seen + at), splat(max(rate, LEAST_CLUTTER_RATE)));
      v128.store(this.power + at, power);
      total = f32x4.add(total, power);
    }

    this.cut(box, box.x, box.y);
    this.knee += (this.kneeFor(box) - this.knee) * min(1, 2 * rate);
    const flatRows = (WINDOW_FLAT * box.height) / this.cellHeight;
    writeWindow(this.across, (WINDOW_FLAT * box.width) / this.cellWidth, WINDOW_SLOPE);
    writeWindow(this.down, flatRows, WINDOW_SLOPE);
    const reach = min(SIDE / 2, <i32>ceil(flatRows + WINDOW_SLOPE));
    computeFeatures(this.seen, this.patch, this.scratch, this.knee, SIDE / 2 - reach, SIDE / 2 + reach);
    applyWindow(this.seen, this.across, this.down);
    this.transformChannels();
    blendFloats(this.target, this.seen, FEATURE_BYTES / 4, rate);
    this.updateGain((REGULARISER * sumFloats(total)) / CELLS + 1e-3);
  }

  /** The target has turned from bright to dark, or back. */
  invert(): void {
    negateFloats(this.target, 2 * CELLS);
  }

  private updateGain(regulariser: f64): void {
    let ownResponse = f32x4.splat(0);
    for (let at: usize = 0; at < PLANE_BYTES; at += 16) {
      const gain = f32x4.div(v128.load(this.gaussian + at), f32x4.add(v128.load(this.power + at), splat(regulariser)));
      v128.store(this.gain + at, gain);
      ownResponse = addProduct(ownResponse, gain, powerAt(this.target + at));
    }
    const scale = splat(1 / max(sumFloats(ownResponse), 1e-3));
    for (let at = this.gain; at < this.gain + PLANE_BYTES; at += 16) v128.store(at, f32x4.mul(v128.load(at), scale));
  }

  private cut(box: Box, x: f64, y: f64): void {
    const stepX = max(LEAST_STEP, box.width / TARGET_SAMPLES);
    const stepY = max(LEAST_STEP, box.height / TARGET_SAMPLES);
    this.cellWidth = 2 * stepX;
    this.cellHeight = 2 * stepY;
    this.sampler.cut(this.patch, PATCH_SIDE, x, y, stepX, stepY);
  }

  private kneeFor(box: Box): f64 {
    const columns = <i32>((2 * box.width) / this.cellWidth) + 2;
    const rows = <i32>((2 * box.height) / this.cellHeight) + 2;
    return max(KNEE_SHARE * centralGradient(this.patch, columns, rows), 2 * this.sampler.pyramid.quantum);
  }

  private transformWindow(): void {
    computeFeatures(this.seen, this.patch, this.scratch, this.knee, 0, SIDE);
    applyWindow(this.seen, this.wide, this.wide);
    this.transformChannels();
  }

  private transformChannels(): void {
    for (let channel = 0; channel < CHANNELS; channel++) forwardFft(this.seen + channel * COMPLEX_BYTES);
  }
}
