// Chooses the sensor counts that stand for black and white in 8-bit video.

export type CountRange = [low: number, high: number];

const SAMPLES = 4096;
/** The darkest and the brightest 0.2% are left out, so that dead and hot pixels do not count. */
const OUTLIERS = 8;
/** Room on each side, as a share of the scene's span. */
const MARGIN = 1 / 8;
/** A narrower window would give a count more than one level, which only magnifies noise. */
const LEAST_SPAN = 255;
const GREATEST_COUNT = 65535;
/** The share of the remaining way that a moving window goes in a frame, and how near it must come to stop. */
const GLIDE = 1 / 8;
const ARRIVED = 1 / 64;

/** The counts between which nearly all of a frame lies, from samples spread over it. */
export function sceneRange(bytes: Uint8Array): CountRange {
  const pixels = bytes.length / 2;
  const samples = new Uint16Array(SAMPLES).map((_, index) => {
    // Steps of the golden ratio fall into step with no row length.
    const at = 2 * Math.floor(((index * 0.6180339887498949) % 1) * pixels);
    return bytes[at] | (bytes[at + 1] << 8);
  });
  samples.sort();
  return [samples[OUTLIERS], samples[SAMPLES - 1 - OUTLIERS]];
}

export function windowAround([low, high]: CountRange): CountRange {
  const span = Math.min(GREATEST_COUNT, Math.max(LEAST_SPAN, (high - low) * (1 + 2 * MARGIN)));
  const start = Math.min(GREATEST_COUNT - span, Math.max(0, (low + high - span) / 2));
  return [start, start + span];
}

/** Stands still while the scene fits it, since any change of brightness flickers and costs bits. */
export class CountWindow {
  private window: CountRange | undefined;
  private isMoving = false;

  /** The window for the next frame. */
  follow(scene: CountRange): CountRange {
    const wanted = windowAround(scene);
    const wantedSpan = wanted[1] - wanted[0];
    let [low, high] = this.window ?? wanted;
    const middle = (scene[0] + scene[1]) / 2;
    // After a cut or a recalibration, gliding would leave the picture blank for a while.
    if (middle < low || middle > high) [low, high] = wanted;
    this.isMoving ||= scene[0] < low || scene[1] > high || high - low > 2 * wantedSpan;
    if (this.isMoving) [low, high] = [low + (wanted[0] - low) * GLIDE, high + (wanted[1] - high) * GLIDE];
    this.isMoving &&= Math.max(Math.abs(wanted[0] - low), Math.abs(wanted[1] - high)) > wantedSpan * ARRIVED;
    this.window = [low, high];
    return [Math.round(low), Math.round(high)];
  }
}
