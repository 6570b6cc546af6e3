// Lays two planes out in the compare module's memory and measures them.
import base64 from '#wasm/compare';
import { type CheckedFrame, copyRows } from '../core/frame.js';
import { EmbeddedModule, type WasmInstance } from '../core/wasm.js';
import { type Channel, peakOf } from './channels.js';

type Exports = Record<
  | 'arenaStart'
  | `${'squaredError' | 'largestError' | 'similarity'}${8 | 16}`
  | 'similarityScratchBytes'
  | 'mixChannels',
  (...args: number[]) => number
>;

/** In a plane's own samples. */
export interface Area {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface PlaneMeasures {
  meanSquaredError: number;
  maxError: number;
  /** NaN for a plane smaller than one window. */
  ssim: number;
}

const WINDOW_SIDE = 8;
/** The kernels read whole vectors past a plane's end. */
const PADDING_BYTES = 32;
const embedded = new EmbeddedModule<Exports>(base64);

const padded = (bytes: number): number => Math.ceil(bytes / 16) * 16 + PADDING_BYTES;

export class PlaneMeter {
  private constructor(private readonly wasm: WasmInstance<Exports>) {}

  static async create(): Promise<PlaneMeter> {
    return new PlaneMeter(await embedded.instantiate());
  }

  measure(frames: CheckedFrame[], channels: Channel[], area: Area, bitDepth: number): PlaneMeasures {
    const { exports } = this.wasm;
    const { width, height } = area;
    const wide = bitDepth > 8;
    const planeBytes = width * height * (wide ? 2 : 1);
    const span = padded(planeBytes);
    const [a, b, scratch] = [0, 1, 2].map((index) => exports.arenaStart() + index * span);
    this.wasm.reserve(scratch + exports.similarityScratchBytes(width));
    [a, b].forEach((address, side) => {
      this.load(frames[side], channels[side], area, wide, address, scratch);
      this.wasm.bytes.fill(0, address + planeBytes, address + span);
    });
    const bits = wide ? 16 : 8;
    const hasWindow = width >= WINDOW_SIDE && height >= WINDOW_SIDE;
    return {
      meanSquaredError: exports[`squaredError${bits}`](a, b, span) / (width * height),
      maxError: exports[`largestError${bits}`](a, b, span),
      ssim: hasWindow ? exports[`similarity${bits}`](a, b, width, height, scratch, peakOf(bitDepth)) : NaN,
    };
  }

  private load(
    frame: CheckedFrame,
    channel: Channel,
    area: Area,
    wide: boolean,
    target: number,
    scratch: number,
  ): void {
    const { offset, stride, bytesPerPixel } = frame.planes[channel.plane];
    const wideSource = frame.bitDepth > 8;
    const isReady = wideSource === wide && bytesPerPixel === (wide ? 2 : 1) && channel.weights[0] === 1;
    const rowBytes = area.width * bytesPerPixel;
    if (!isReady) this.wasm.reserve(scratch + padded(rowBytes * area.height));
    const from = { offset: offset + area.y * stride + area.x * bytesPerPixel, stride };
    const to = { offset: isReady ? target : scratch, stride: rowBytes };
    copyRows(frame.bytes, from, this.wasm.bytes, to, rowBytes, area.height);
    if (isReady) return;
    const layout = [scratch, bytesPerPixel, Number(wideSource), target, Number(wide), area.width * area.height];
    this.wasm.exports.mixChannels(...layout, ...channel.weights, channel.offset);
  }
}
