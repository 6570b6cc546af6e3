import { checkOption } from '../core/checks.js';
import type { Region } from '../core/region.js';
import {
  resolveVideoOptions,
  VIDEO_OPTION_KEYS,
  type VideoEncoderOptions,
  type VideoSettings,
} from '../core/video-options.js';

/** In the order of assembly/h264/encode/preset.ts. */
export const PRESETS = ['fastest', 'fast'] as const;
/** In the order of chroma_sample_loc_type. */
export const CHROMA_LOCATIONS = ['left', 'center', 'top-left'] as const;

/** How much time the encoder spends to save bits. */
export type H264Preset = (typeof PRESETS)[number];

export interface H264EncoderOptions extends VideoEncoderOptions {
  /** A constant quantiser from 0 (finest) to 51; key frames are 3 finer. Default 26, unless `bitrate` is given. */
  qp?: number;
  /** Default `fast`. */
  preset?: H264Preset;
  /** Constrained Baseline, which every decoder plays. */
  profile?: 'baseline';
  /** The most threads to use. The output does not depend on it, and the `single` schedule uses one. */
  threads?: number;
  schedule?: 'single';
  /** Where the chroma samples of I420 and NV12 input lie. Default `left`. */
  chromaLocation?: (typeof CHROMA_LOCATIONS)[number];
  /** The compiled `fieldcodec/wasm/h264-encode.wasm`, where compiling at run time is forbidden. */
  module?: WebAssembly.Module;
}

/** Options for one frame. */
export interface H264EncodeOptions {
  /** Makes this frame a key frame. */
  keyFrame?: boolean;
  /** Rectangles to code finer; a strength of 1 is 18 steps of QP. */
  regions?: readonly Region[];
  /** A number to add to the QP of each 16×16 macroblock, row by row. */
  qpOffsets?: Int8Array;
}

const KEYS = [...VIDEO_OPTION_KEYS, 'preset', 'profile', 'threads', 'schedule', 'chromaLocation', 'module'];

const DEFAULT_QP = 26;

/** Checked options with their defaults. */
export type Settings = VideoSettings &
  Required<Pick<H264EncoderOptions, 'qp' | 'preset' | 'profile' | 'schedule'>> &
  Pick<H264EncoderOptions, 'chromaLocation' | 'module'>;

export function resolveOptions(options: H264EncoderOptions): Settings {
  checkOption.object('options', options, KEYS);
  if (options.threads !== undefined) checkOption.integer('threads', options.threads, 1, 1024);
  const { chromaLocation } = options;
  return {
    ...resolveVideoOptions(options),
    qp: checkOption.integer('qp', options.qp ?? DEFAULT_QP, 0, 51),
    preset: checkOption.choice('preset', options.preset ?? 'fast', PRESETS),
    profile: checkOption.choice('profile', options.profile ?? 'baseline', ['baseline']),
    schedule: checkOption.choice('schedule', options.schedule ?? 'single', ['single']),
    chromaLocation:
      chromaLocation === undefined ? undefined : checkOption.choice('chromaLocation', chromaLocation, CHROMA_LOCATIONS),
    module: options.module,
  };
}
