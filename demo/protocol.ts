// What the page and its worker say to each other.
import type { Box, Track } from '../bindings/tracker/index.js';

interface CodecChoice {
  label: string;
  /** Besides `single`, with their labels. */
  schedules: Record<string, string>;
  bitsPerPixel: [least: number, usual: number, most: number];
}

const H264_SCHEDULES = { wavefront: 'Wavefront of rows', gpu: 'WebGPU' };

export const CODECS = {
  h264: { label: 'H.264 High', schedules: H264_SCHEDULES, bitsPerPixel: [0.005, 0.02, 1] },
  baseline: { label: 'H.264 Baseline, fastest', schedules: H264_SCHEDULES, bitsPerPixel: [0.005, 0.04, 1] },
  mpeg4: { label: 'MPEG-4 Part 2', schedules: { pipeline: 'Pipeline of two' }, bitsPerPixel: [0.02, 0.07, 2] },
  jpeg: { label: 'JPEG', schedules: {}, bitsPerPixel: [0.15, 0.4, 4] },
  wavelet: { label: 'Wavelet', schedules: { fields: 'Two fields at once' }, bitsPerPixel: [0.02, 0.25, 4] },
} satisfies Record<string, CodecChoice>;

export type CodecName = keyof typeof CODECS;

export interface Coding {
  codec: CodecName;
  schedule: string;
  bitsPerPixel: number;
  usesRegion: boolean;
  /** Also codes the frames with no region, at the same rate. */
  compares: boolean;
}

export interface SourceInfo {
  width: number;
  height: number;
  /** Of the picture as it is shown. */
  aspect: number;
  /** Zero for a still. */
  frameRate: number;
  bitDepth: number;
}

export interface Step {
  coding: Coding;
  /** How much of each wavelet picture reaches the decoder, from 0 to 1. */
  keptShare: number;
  /** Otherwise the last frame is shown again. */
  advances: boolean;
  /** The next frame, where the page is the source. */
  picture?: ImageBitmap;
  /** A new target in the last frame. */
  target?: Box | 'find';
}

/** Means over the last few seconds. Errors are of luma, in levels of `bitDepth`. */
export interface Figures {
  bytesPerFrame: number;
  secondsPerFrame: number;
  bitDepth: number;
  rmsError: number;
  targetRmsError: number | undefined;
}

export interface View {
  source: ImageBitmap;
  /** For deep grey: the counts shown as black and as white. */
  range: [number, number] | undefined;
  results: { picture: ImageBitmap; figures: Figures }[];
  track: Pick<Track, 'box' | 'state'> | undefined;
  warnings: string[];
}

export interface StudioCalls {
  /** With a `SourceInfo`, the page sends the frames. After a failure the source is as it was. */
  open(source: 'scene' | File | SourceInfo): Promise<SourceInfo>;
  step(step: Step): Promise<View>;
  /** What has been coded since the settings last changed. */
  download(): Promise<File>;
}

export type Call = { [Name in keyof StudioCalls]: [Name, ...Parameters<StudioCalls[Name]>] }[keyof StudioCalls];
export type Answer = { result: unknown } | { message: string; code: string | undefined };
