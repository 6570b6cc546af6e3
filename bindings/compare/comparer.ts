import { CodecError } from '../core/errors.js';
import { type CheckedFrame, type Frame, resolveFrame } from '../core/frame.js';
import { pairChannels, peakOf } from './channels.js';
import { type Area, type PlaneMeasures, PlaneMeter } from './plane-meter.js';

export interface Quality {
  /** In dB, of the mean squared error over all frames. Infinite for equal frames. */
  psnr: number;
  /** NaN where a plane is smaller than 8×8. */
  ssim: number;
  rmsError: number;
  maxError: number;
}

/** The overall figures weight each plane by its number of samples. */
export interface Comparison extends Quality {
  frames: number;
  bitDepth: number;
  planes: Record<string, Quality>;
}

export interface ComparerOptions {
  /** In pixels. It is clipped to the picture. */
  area?: Area;
  /** Brings the second frame to the first one's range, full or limited. Otherwise samples are taken as they are. */
  matchRanges?: boolean;
  /** Called once for each distinct message. */
  onWarning?(message: string): void;
}

/** Sums over frames, each weighted by its number of samples. */
class Totals {
  private samples = 0;
  private squaredError = 0;
  private ssim = 0;
  private ssimSamples = 0;
  private maxError = 0;

  add(measures: PlaneMeasures, samples: number): void {
    this.samples += samples;
    this.squaredError += measures.meanSquaredError * samples;
    if (!Number.isNaN(measures.ssim)) {
      this.ssim += measures.ssim * samples;
      this.ssimSamples += samples;
    }
    this.maxError = Math.max(this.maxError, measures.maxError);
  }

  quality(bitDepth: number): Quality {
    const rmsError = Math.sqrt(this.squaredError / this.samples);
    const psnr = 20 * Math.log10(peakOf(bitDepth) / rmsError);
    return { psnr, ssim: this.ssim / this.ssimSamples, rmsError, maxError: this.maxError };
  }
}

/** The whole pixels of a picture that an area touches, if there are any. */
export function clip({ x, y, width, height }: Area, picture: Area): Area[] {
  const [left, top] = [Math.max(0, Math.floor(x)), Math.max(0, Math.floor(y))];
  const [right, bottom] = [
    Math.min(picture.width, Math.ceil(x + width)),
    Math.min(picture.height, Math.ceil(y + height)),
  ];
  return right > left && bottom > top ? [{ x: left, y: top, width: right - left, height: bottom - top }] : [];
}

function subsample({ x, y, width, height }: Area, [across, down]: [number, number]): Area {
  const [left, top] = [Math.floor(x / across), Math.floor(y / down)];
  return {
    x: left,
    y: top,
    width: Math.ceil((x + width) / across) - left,
    height: Math.ceil((y + height) / down) - top,
  };
}

/** Accumulates PSNR, SSIM and errors over pairs of frames. */
export class Comparer {
  private frames = 0;
  private bitDepth = 0;
  private readonly overall = new Totals();
  private readonly planes = new Map<string, Totals>();
  private readonly warnings = new Set<string>();

  private constructor(
    private readonly meter: PlaneMeter,
    private readonly options: ComparerOptions,
  ) {}

  static async create(options: ComparerOptions = {}): Promise<Comparer> {
    return new Comparer(await PlaneMeter.create(), options);
  }

  /** With `boxes`, only what lies in them is compared. */
  add(first: Frame, second: Frame, boxes?: readonly Area[]): void {
    const [a, b] = [resolveFrame(first), resolveFrame(second)];
    const shared = this.sharedArea(a, b);
    const areas = (boxes ?? [this.options.area ?? shared]).flatMap((area) => clip(area, shared));
    if (!boxes && areas.length === 0) {
      throw new CodecError('invalid-option', `the region lies outside the ${shared.width}×${shared.height} picture`);
    }
    const { pairs, bitDepth, lumaOnly } = pairChannels(a, b, this.options.matchRanges);
    // Counts are never scaled, and a JPEG's depth is whatever its own counts need.
    const areCounts = a.format === 'GRAY16' && b.format === 'GRAY16' && this.bitDepth > 8;
    if (this.frames > 0 && bitDepth !== this.bitDepth && !areCounts) {
      throw new CodecError('invalid-data', `frame ${this.frames + 1} has ${bitDepth} bits, unlike those before it`);
    }
    if (lumaOnly) this.warn(`${a.format} and ${b.format} store colour differently, so only luma is compared`);
    for (const area of areas)
      for (const { name, channels, subsampling } of pairs) {
        const planeArea = subsample(area, subsampling);
        const measures = this.meter.measure([a, b], channels, planeArea, bitDepth);
        const plane = this.planes.get(name) ?? new Totals();
        this.planes.set(name, plane);
        for (const totals of [plane, this.overall]) totals.add(measures, planeArea.width * planeArea.height);
      }
    this.bitDepth = Math.max(this.bitDepth, bitDepth);
    this.frames++;
  }

  result(): Comparison {
    const { frames, bitDepth } = this;
    const planes = Object.fromEntries([...this.planes].map(([name, totals]) => [name, totals.quality(bitDepth)]));
    return { frames, bitDepth, ...this.overall.quality(bitDepth), planes };
  }

  /** An encoder may have rounded an odd size up to even. */
  private sharedArea(a: CheckedFrame, b: CheckedFrame): Area {
    const sizes = `${a.width}×${a.height} and ${b.width}×${b.height}`;
    if ((a.width + 1) >> 1 !== (b.width + 1) >> 1 || (a.height + 1) >> 1 !== (b.height + 1) >> 1) {
      throw new CodecError('invalid-data', `the sizes differ: ${sizes}`);
    }
    const [width, height] = [Math.min(a.width, b.width), Math.min(a.height, b.height)];
    if (a.width !== b.width || a.height !== b.height) this.warn(`the sizes are ${sizes}; comparing ${width}×${height}`);
    return { x: 0, y: 0, width, height };
  }

  private warn(message: string): void {
    if (!this.warnings.has(message)) this.options.onWarning?.(message);
    this.warnings.add(message);
  }
}
