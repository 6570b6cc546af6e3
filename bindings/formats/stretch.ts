// Deep grey for an 8-bit video codec. Sensor counts fill little of their depth, and would come out flat.
import { bitDepthOf, type Frame } from '../core/frame.js';
import { loadConverter } from './convert-module.js';
import { type CountRange, CountWindow, sceneRange } from './count-window.js';
import { packedBytes } from './raw.js';
import type { SourceFrame } from './video.js';

/** Up to this depth, grey is video that has been graded already. */
const DEEPEST_VIDEO = 10;
/** Frames that span more of their depth than this are pictures, not raw counts. */
const PICTURE_SHARE = 1 / 4;

export interface StretchOptions {
  /** Black and white. */
  range?: CountRange;
  /** The sensor's, where the file does not give it. */
  bitDepth?: number;
  onWarning(message: string): void;
}

export async function stretchFrame(
  frame: Frame,
  [low, high]: CountRange,
): Promise<{ frame: Frame; isClipped: boolean }> {
  const wasm = await loadConverter();
  const { width, height, timestamp } = frame;
  const [start, count] = [wasm.exports.arenaStart(), 8 * Math.ceil((width * height) / 8)];
  wasm.reserve(start + 2 * count);
  wasm.bytes.set(packedBytes(frame), start);
  new Uint16Array(wasm.bytes.buffer, start, count).fill(low, width * height);
  const isClipped = wasm.exports.stretchCounts(start, start, count, low, high - low) !== 0;
  const data = wasm.bytes.slice(start, start + width * height);
  const colorSpace = { ...frame.colorSpace, fullRange: true };
  return { frame: { format: 'GRAY8', width, height, timestamp, colorSpace, data }, isClipped };
}

export class Stretcher {
  /** Undefined until a frame has shown whether these are counts. */
  private window: CountWindow | 'whole' | undefined;

  constructor(private readonly options: StretchOptions) {}

  /** Takes a `GRAY16` frame. */
  async stretch(source: SourceFrame): Promise<Frame> {
    const { range, onWarning } = this.options;
    const chosen = range ?? this.choose(source);
    if (!chosen) return source;
    const { frame, isClipped } = await stretchFrame(source, chosen);
    if (range && isClipped) onWarning(`counts outside the range ${range[0]} to ${range[1]} were clipped`);
    return frame;
  }

  /** Undefined where the encoder's own scaling of the whole depth is right. */
  private choose(frame: SourceFrame): CountRange | undefined {
    const { bitDepth } = this.options;
    const peak = bitDepth === undefined ? frame.peak : 2 ** bitDepth - 1;
    const whole: CountRange | undefined = peak === undefined ? undefined : [0, peak];
    const isVideo = bitDepthOf(frame) <= DEEPEST_VIDEO || frame.colorSpace?.fullRange === false;
    if (this.window === 'whole' || (isVideo && bitDepth === undefined)) return whole;
    const scene = sceneRange(packedBytes(frame));
    if (this.window) return this.window.follow(scene);
    // A blank frame, such as a fade's first, shows nothing either way.
    if (scene[0] === scene[1]) return whole;
    const white = peak ?? 2 ** bitDepthOf(frame) - 1;
    if (scene[1] <= white && scene[1] - scene[0] > PICTURE_SHARE * white) {
      this.window = 'whole';
      return whole;
    }
    const first = (this.window = new CountWindow()).follow(scene);
    const span = `starting with ${first[0]} as black and ${first[1]} as white`;
    this.options.onWarning(`counts are stretched to 8 bits to follow the scene, ${span}; --range fixes the two`);
    return first;
  }
}
