import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import type { Region } from '../../core/region.js';
import {
  resolveVideoOptions,
  VIDEO_OPTION_KEYS,
  type VideoEncoderOptions,
  type VideoSettings,
} from '../../core/video-options.js';
import { SCHEDULE_OPTION_KEYS, type ScheduleOptions } from '../../schedules/start.js';
import { type RateSettings, resolveRate } from './rate-options.js';
import { chooseStructure, type Structure } from './structure.js';

/** In the order of assembly/h264/encode/preset.ts. */
export const PRESETS = ['fastest', 'fast', 'balanced', 'best'] as const;
const PROFILES = ['baseline', 'main', 'high'] as const;
const SCHEDULES = ['single', 'wavefront', 'gpu'] as const;
/** In the order of chroma_sample_loc_type. */
export const CHROMA_LOCATIONS = ['left', 'center', 'top-left'] as const;

/** How much time the encoder spends to save bits. */
export type H264Preset = (typeof PRESETS)[number];
export type H264Schedule = (typeof SCHEDULES)[number];
/** Which coding tools the stream may use. `baseline` is Constrained Baseline. */
export type H264Profile = (typeof PROFILES)[number];

export interface H264EncoderOptions extends VideoEncoderOptions, ScheduleOptions<'wavefront' | 'gpu'> {
  /** A constant quality from 0 (finest) to 51. Default 23, unless `qp` or `bitrate` is given. */
  crf?: number;
  /** A constant quantiser from 0 (finest) to 51; key frames are finer, and B frames coarser. */
  qp?: number;
  /** With `bitrate`: the size in bits of a buffer, drained at that rate, that never overflows. Default: a second's. */
  buffer?: number;
  /** With `bitrate`: `constant` adds filler so that the link is never idle. Default `variable`. */
  bitrateMode?: 'variable' | 'constant';
  /** Default `balanced`. */
  preset?: H264Preset;
  /** Default `high`, and `baseline` for the presets `fast` and `fastest`. */
  profile?: H264Profile;
  /** `realtime` gives each frame's packet from the call that brings the frame. Default `quality`. */
  latency?: 'quality' | 'realtime';
  /** How many frames to look ahead with `crf` or `bitrate`, up to 100. Default: by the picture's size. */
  lookahead?: number;
  /** No slice is larger than this many bytes, with its start code. At least 100. */
  maxSliceBytes?: number;
  /** In place of a key frame after each `gop`, a band of intra macroblocks sweeps down the picture. */
  intraRefresh?: boolean;
  /** Where the chroma samples of I420 and NV12 input lie. Default `left`. */
  chromaLocation?: (typeof CHROMA_LOCATIONS)[number];
}

/** Options for one frame. */
export interface H264EncodeOptions {
  /** Makes this frame a key frame. */
  keyFrame?: boolean;
  /** Rectangles to code finer; a strength of 1 is 18 steps of QP. They travel in the stream too. */
  regions?: readonly Region[];
  /** A number to add to the QP of each 16×16 macroblock, row by row. */
  qpOffsets?: Int8Array;
  /** How far the picture's content has moved since the frame before, in pixels, as a hint to the motion search. */
  globalMotion?: { x: number; y: number };
  /** A new bitrate from this frame on, for an encoder that was created with one. */
  bitrate?: number;
}

const KEYS = [
  ...VIDEO_OPTION_KEYS,
  ...SCHEDULE_OPTION_KEYS,
  ...['crf', 'buffer', 'bitrateMode', 'preset', 'profile', 'latency', 'lookahead', 'maxSliceBytes', 'intraRefresh'],
  'chromaLocation',
];

/** Holds a slice header and the shortest macroblock, with room to spare. */
const LEAST_SLICE_BYTES = 100;
const MAX_LOOKAHEAD = 100;

/** Checked options with their defaults. `maxSliceBytes` is zero for no limit. */
export type Choices = VideoSettings &
  RateSettings &
  Required<Pick<H264EncoderOptions, 'preset' | 'profile' | 'latency' | 'maxSliceBytes' | 'intraRefresh'>> &
  Pick<H264EncoderOptions, 'chromaLocation' | 'lookahead'> & { usesGpu: boolean };

export type Settings = Choices & Structure;

export function resolveOptions(options: H264EncoderOptions): Settings {
  checkOption.object('options', options, KEYS);
  const { chromaLocation, lookahead, maxSliceBytes } = options;
  const video = resolveVideoOptions(options);
  const preset = checkOption.choice('preset', options.preset ?? 'balanced', PRESETS);
  const profile = checkOption.choice(
    'profile',
    options.profile ?? (preset.startsWith('fast') ? 'baseline' : 'high'),
    PROFILES,
  );
  const latency = checkOption.choice('latency', options.latency ?? 'quality', ['quality', 'realtime'] as const);
  const intraRefresh = checkOption.boolean('intraRefresh', options.intraRefresh ?? false);
  const usesGpu = checkOption.choice('schedule', options.schedule ?? 'single', SCHEDULES) === 'gpu';
  const choices: Choices = {
    ...video,
    ...resolveRate(options, video, profile),
    ...{ preset, profile, latency, intraRefresh, usesGpu },
    // A key frame's burst is what intra refresh is there to avoid.
    sceneCut: video.sceneCut && (options.sceneCut ?? !intraRefresh),
    lookahead: lookahead === undefined ? undefined : checkOption.integer('lookahead', lookahead, 0, MAX_LOOKAHEAD),
    maxSliceBytes:
      maxSliceBytes === undefined ? 0 : checkOption.integer('maxSliceBytes', maxSliceBytes, LEAST_SLICE_BYTES, 2 ** 30),
    chromaLocation:
      chromaLocation === undefined ? undefined : checkOption.choice('chromaLocation', chromaLocation, CHROMA_LOCATIONS),
  };
  if (lookahead && latency === 'realtime')
    throw new CodecError('invalid-option', 'lookahead delays frames, which realtime latency does not allow');
  if (lookahead && options.qp !== undefined)
    throw new CodecError('invalid-option', 'lookahead is given with qp; it needs crf or bitrate');
  if (usesGpu && maxSliceBytes !== undefined)
    throw new CodecError('invalid-option', "maxSliceBytes needs the 'wavefront' or 'single' schedule, not 'gpu'");
  return { ...choices, ...chooseStructure(choices) };
}
