import type { ColorSpace } from '../core/color-space.js';
import type { CodecError } from '../core/errors.js';
import { type Frame, type FrameShape, isGray, isRgb, type PixelFormat } from '../core/frame.js';

export const DEFAULT_FRAME_RATE = 25;
export const MIN_FRAME_RATE = 0.001;
export const MAX_FRAME_RATE = 100_000;

export type Ratio = [numerator: number, denominator: number];

/** How stored frames are to be shown: turned clockwise by `rotation` degrees, and then mirrored left to right. */
export interface Orientation {
  rotation: 0 | 90 | 180 | 270;
  flip: boolean;
}

export const isSideways = ({ rotation }: Orientation): boolean => rotation % 180 !== 0;

/** What a file says about its frames. A missing field is unknown. */
export interface VideoInfo extends Required<FrameShape> {
  frameRate?: Ratio;
  pixelAspect?: Ratio;
  colorSpace?: ColorSpace;
  chromaLocation?: 'left' | 'center' | 'top-left';
  interlacing?: 'top-first' | 'bottom-first' | 'mixed';
  orientation?: Orientation;
  /** Each frame has a time of its own, from zero, which may stray from the frame rate. */
  hasTimestamps?: boolean;
  /** Of compressed video, as a track names it. */
  codec?: string;
  /** For progress only: it may be worked out from the file's length. */
  expectedFrames?: number;
  /** `expectedFrames` frames fill the file exactly. */
  fillsFile?: boolean;
}

/** What `info` prints about a file. */
export interface Facts extends Record<string, unknown> {
  frames?: number;
  frameRate?: number;
  duration?: number;
  bytes?: number;
  /** The file breaks off after `frames` frames. */
  failure?: CodecError;
}

export interface ReadOptions {
  /** The frames are for a video codec: its size limits apply. */
  asVideo?: boolean;
  /** One Y4M stream may follow another with the same header, as when a pipe's writer is started again. */
  joinsStreams?: boolean;
  /** For wavelet files: decode at this fraction of the size. */
  preview?: 'half' | 'quarter' | 'eighth';
  /** For MPEG-4 in the objects layout: decode this one alone. */
  object?: 'target' | 'background';
  onWarning(message: string): void;
}

export interface SourceFrame extends Frame {
  /** Above zero if a decoder had to make up a part of it. */
  concealed?: number;
  /** For counts: the greatest that the file allows, where that is less than their depth does. */
  peak?: number;
}

/** Uncompressed frames, whatever they were stored as. */
export interface FrameSource {
  readonly info: VideoInfo;
  /**
   * The next frame, or undefined after the last. Its bytes may be overwritten by the next call.
   * A decoder that can give either RGB or YUV heeds `preferred`.
   */
  read(preferred?: ColorKind): Promise<SourceFrame | undefined>;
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

/** In lowest terms, or undefined if it is no usable rate. */
export function checkedFrameRate(ratio: Ratio): Ratio | undefined {
  const rate = ratio[0] / ratio[1];
  return rate >= MIN_FRAME_RATE && rate <= MAX_FRAME_RATE ? lowestTerms(ratio) : undefined;
}

export function describeShape({ width, height, format, bitDepth }: Required<FrameShape>): string {
  return `${width}×${height} ${format}${bitDepth > 8 ? ` (${bitDepth} bits)` : ''}`;
}

export type ColorKind = 'gray' | 'rgb' | 'yuv';

export function colorKindOf(format: PixelFormat): ColorKind {
  return isGray(format) ? 'gray' : isRgb(format) ? 'rgb' : 'yuv';
}

/** The shares of red, green and blue in luma. An unknown matrix is taken as BT.601. */
export function lumaWeights({ matrix }: ColorSpace): [number, number, number] {
  if (matrix === 'bt709') return [0.2126, 0.7152, 0.0722];
  return matrix === 'bt2020-ncl' ? [0.2627, 0.678, 0.0593] : [0.299, 0.587, 0.114];
}
