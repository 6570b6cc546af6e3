import type { ColorSpace } from '../core/color-space.js';
import type { Frame, FrameShape } from '../core/frame.js';

export const DEFAULT_FRAME_RATE = 25;
export const MIN_FRAME_RATE = 0.001;
export const MAX_FRAME_RATE = 100_000;

export type Ratio = [numerator: number, denominator: number];

/** What a file says about its frames. A missing field is unknown. */
export interface VideoInfo extends Required<FrameShape> {
  frameRate?: Ratio;
  pixelAspect?: Ratio;
  colorSpace?: ColorSpace;
  chromaLocation?: 'left' | 'center' | 'top-left';
  interlacing?: 'top-first' | 'bottom-first' | 'mixed';
  /** For progress only: it may be worked out from the file's length. */
  expectedFrames?: number;
}

/** Uncompressed frames, whatever they were stored as. */
export interface FrameSource {
  readonly info: VideoInfo;
  /** The next frame, or undefined after the last. Its bytes may be overwritten by the next call. */
  read(): Promise<Frame | undefined>;
  /** Releases a decoder. */
  close?(): void;
}

/** Writes frames or packets in some file format. */
export interface Writer<Item> {
  write(item: Item): Promise<void>;
  finish?(): Promise<void>;
  /** True when the writer is holding packets that only a key frame lets it write. */
  readonly needsKeyFrame?: boolean;
}

export function framesPerSecond({ frameRate }: VideoInfo): number {
  return frameRate ? frameRate[0] / frameRate[1] : DEFAULT_FRAME_RATE;
}

export function lowestTerms([numerator, denominator]: Ratio): Ratio {
  let [divisor, rest] = [numerator, denominator];
  while (rest > 0) [divisor, rest] = [rest, divisor % rest];
  return [numerator / divisor, denominator / divisor];
}

export function describeShape({ width, height, format, bitDepth }: Required<FrameShape>): string {
  return `${width}×${height} ${format}${bitDepth > 8 ? ` (${bitDepth} bits)` : ''}`;
}
