// Small grey portraits of the target. Their normalised correlation with a place in the frame is a second opinion on
// the filter's peaks, and one whose scale means the same in every scene.
import { addProduct, blendFloats, dotFloats, negateFloats, splat } from './floats';
import { Box } from './geometry';
import { takeBytes } from './layout';
import { Sampler } from './sampler';

const SIDE = 16;
const SAMPLES = SIDE * SIDE;
const BYTES: usize = 4 * SAMPLES;
/** A portrait shows the box, enlarged by this factor and then by this many pixels. */
const CONTEXT: f64 = 1.3;
const MARGIN: f64 = 4;


@unmanaged
export class Likeness {
  private sampler: Sampler;
  private window: usize;
  private windowPower: f64;
  /** The place last looked at, without its mean, windowed, and of length 1; `contrast` is the length that it had. */
  private seen: usize;
  private contrast: f64;
  private recent: usize;
  private recentContrast: f64;
  /** Learnt far more slowly, so it outlasts a spell on the wrong thing. */
  private lasting: usize;

  init(sampler: Sampler): Likeness {
    this.sampler = sampler;
    this.window = takeBytes(BYTES);
    this.seen = takeBytes(BYTES);
    this.recent = takeBytes(BYTES);
    this.lasting = takeBytes(BYTES);
    for (let i = 0; i < SAMPLES; i++) {
      const x = ((i % SIDE) - 7.5) / 8.5;
      const y = (i / SIDE - 7.5) / 8.5;
      store<f32>(this.window + 4 * i, <f32>((1 - x * x) * (1 - y * y)));
    }
    this.windowPower = dotFloats(this.window, this.window, SAMPLES);
    return this;
  }

  look(x: f64, y: f64, width: f64, height: f64): void {
    const seen = this.seen;
    const window = this.window;
    this.sampler.cut(seen, SIDE, x, y, (CONTEXT * width + MARGIN) / SIDE, (CONTEXT * height + MARGIN) / SIDE);
    for (let at: usize = 0; at < BYTES; at += 16) {
      v128.store(seen + at, f32x4.mul(v128.load(seen + at), v128.load(window + at)));
    }
    const lessMean = splat(-dotFloats(seen, window, SAMPLES) / this.windowPower);
    for (let at: usize = 0; at < BYTES; at += 16) {
      v128.store(seen + at, addProduct(v128.load(seen + at), v128.load(window + at), lessMean));
    }
    this.contrast = sqrt(dotFloats(seen, seen, SAMPLES)) + this.sampler.pyramid.quantum;
    const scale = splat(1 / this.contrast);
    for (let at = seen; at < seen + BYTES; at += 16) v128.store(at, f32x4.mul(v128.load(at), scale));
  }

  /** From −1 to 1. */
  toRecent(): f64 {
    return this.correlation(this.recent);
  }

  toLasting(): f64 {
    return this.correlation(this.lasting);
  }

  /** Over the target's. */
  get relativeContrast(): f64 {
    return this.contrast / this.recentContrast;
  }

  /** 1 where the contrast is the target's, falling to 0 as it is many times more or less. */
  contrastMatch(): f64 {
    const ratio = this.relativeContrast;
    return (2 * ratio) / (1 + ratio * ratio);
  }

  /** A rate of 1 starts afresh. */
  learn(box: Box, rate: f64): void {
    this.look(box.x, box.y, box.width, box.height);
    blendFloats(this.recent, this.seen, SAMPLES, rate);
    blendFloats(this.lasting, this.seen, SAMPLES, rate == 1 ? 1 : rate * 0.1);
    this.recentContrast += (this.contrast - this.recentContrast) * min(1, 2 * rate);
  }

  invert(): void {
    negateFloats(this.recent, SAMPLES);
    negateFloats(this.lasting, SAMPLES);
  }

  private correlation(portrait: usize): f64 {
    return dotFloats(this.seen, portrait, SAMPLES) / sqrt(dotFloats(portrait, portrait, SAMPLES) + 1e-6);
  }
}
