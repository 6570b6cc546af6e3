import { pairChannels } from '../../bindings/compare/channels.js';
import { clip } from '../../bindings/compare/comparer.js';
import { type Area, PlaneMeter } from '../../bindings/compare/plane-meter.js';
import { type Frame, isRgb, resolveFrame } from '../../bindings/core/frame.js';
import { convertFrame } from '../../bindings/formats/convert.js';
import type { Figures } from '../protocol.js';

const WINDOW_SECONDS = 3;

interface Coded {
  frame: Frame;
  decoded: Frame;
  box: Area | undefined;
  bytes: number;
  seconds: number;
}

type Sample = Record<'bytes' | 'seconds' | 'squaredError' | 'targetSquaredError', number | undefined>;

/** Size, speed and luma error over the last few seconds. */
export class Meter {
  private samples: Sample[] = [];

  private constructor(
    private readonly planes: PlaneMeter,
    private readonly length: number,
  ) {}

  static async create(frameRate: number): Promise<Meter> {
    return new Meter(await PlaneMeter.create(), Math.ceil(WINDOW_SECONDS * frameRate));
  }

  reset(): void {
    this.samples = [];
  }

  async add({ frame, decoded, box, bytes, seconds }: Coded): Promise<Figures> {
    const withLuma = isRgb(decoded.format) ? await convertFrame(decoded, 'gray') : decoded;
    const [source, result] = [frame, withLuma].map(resolveFrame);
    const { pairs, bitDepth } = pairChannels(source, result, true);
    const whole = { x: 0, y: 0, width: frame.width, height: frame.height };
    const [squaredError, targetSquaredError] = [whole, ...(box ? clip(box, whole) : [])].map(
      (area) => this.planes.measure([source, result], pairs[0].channels, area, bitDepth).meanSquaredError,
    );
    this.samples = [...this.samples, { bytes, seconds, squaredError, targetSquaredError }].slice(-this.length);
    return {
      bitDepth,
      bytesPerFrame: this.mean('bytes'),
      secondsPerFrame: this.mean('seconds'),
      rmsError: Math.sqrt(this.mean('squaredError')),
      targetRmsError: box && Math.sqrt(this.mean('targetSquaredError')),
    };
  }

  private mean(key: keyof Sample): number {
    const values = this.samples.flatMap((sample) => sample[key] ?? []);
    return values.reduce((sum, value) => sum + value, 0) / values.length;
  }
}
