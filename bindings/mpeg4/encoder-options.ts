import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import type { GlobalMotion } from '../core/global-motion.js';
import type { Region } from '../core/region.js';
import {
  resolveVideoOptions,
  VIDEO_OPTION_KEYS,
  type VideoEncoderOptions,
  type VideoSettings,
} from '../core/video-options.js';
import { SCHEDULE_OPTION_KEYS, type ScheduleOptions } from '../schedules/start.js';
import { LAYOUTS, MAX_SHAPE_BYTES, type Mpeg4Layout } from './objects/format.js';

export const PRESETS = ['fast', 'best'] as const;
export const SEARCHES = ['predictive', 'exhaustive'] as const;

/** How much time the encoder spends to save bits. */
export type Mpeg4Preset = (typeof PRESETS)[number];

export interface Mpeg4EncoderOptions extends VideoEncoderOptions, ScheduleOptions<'pipeline'> {
  /** A constant quantiser from 1 (finest) to 31; key frames take 0.7 of it. Default 5, unless `bitrate` is given. */
  qp?: number;
  /** With `bitrate`: the size in bits of a buffer, drained at that rate, that never overflows. Default: a second's. */
  buffer?: number;
  /** Default `fast`. */
  preset?: Mpeg4Preset;
  /** How far a motion vector may reach, from 0 to 512 pixels. Default 64, or 16 for an exhaustive search. */
  searchRange?: number;
  /** `predictive`, the default, walks downhill from likely vectors; `exhaustive` tries all within the range. */
  search?: (typeof SEARCHES)[number];
  /** Default `stream`. With `objects`, each frame's regions are coded as an object of their own. */
  layout?: Mpeg4Layout;
  /** For a stream that is to be joined to another: how many frames come before it. Its clock runs on from there. */
  firstFrame?: number;
}

/** Options for one frame. */
export interface Mpeg4EncodeOptions {
  /** Makes this frame a key frame. */
  keyFrame?: boolean;
  /** Rectangles to code finer; a strength of 1 divides the quantiser by 8. In the objects layout they are the target. */
  regions?: readonly Region[];
  /** A number to add to the quantiser of each 16×16 macroblock, row by row. */
  qpOffsets?: Int8Array;
  /** How far the picture's content has moved since the frame before, in pixels. The motion search tries it. */
  globalMotion?: GlobalMotion;
}

export type Settings = VideoSettings &
  Required<Pick<Mpeg4EncoderOptions, 'qp' | 'buffer' | 'preset' | 'searchRange' | 'search' | 'layout' | 'firstFrame'>>;

const KEYS = [
  ...VIDEO_OPTION_KEYS,
  'buffer',
  'preset',
  'searchRange',
  'search',
  'layout',
  'firstFrame',
  ...SCHEDULE_OPTION_KEYS,
];

const DEFAULT_QP = 5;
/** The headers have 13 bits for a side, and 16 for the ticks in a second. */
const MAX_SIDE = 8191;
const MAX_FRAME_RATE = 65535;

/** The least that assembly/mpeg4/encode can make of a key frame, and of a frame that is left out. */
function leastBits(layout: Mpeg4Layout, { frameRate, columns, rows }: VideoSettings): [key: number, leftOut: number] {
  const timeBits = Math.ceil(1 / frameRate);
  if (layout === 'stream') return [448 + timeBits + 24 * columns * rows, 80 + timeBits];
  const records = 2 * (160 + timeBits);
  return [528 + records + 16 * MAX_SHAPE_BYTES + 96 * (columns + 1), records];
}

function resolveBuffer(given: number | undefined, layout: Mpeg4Layout, video: VideoSettings): number {
  const { bitrate, frameRate } = video;
  if (bitrate === 0) {
    if (given !== undefined) throw new CodecError('invalid-option', 'buffer is given without bitrate; it needs one');
    return 0;
  }
  const [leastKey, leftOut] = leastBits(layout, video);
  const leastBitrate = Math.ceil(2 * leftOut * frameRate);
  if (bitrate < leastBitrate) checkOption.fail('bitrate', bitrate, `at least ${leastBitrate} at this frame rate`);
  const share = Math.ceil(bitrate / frameRate);
  if (given === undefined) return Math.max(bitrate, 2 * share, 3 * leastKey);
  const least = Math.max(share, leastKey);
  if (checkOption.finite('buffer', given) >= least) return given;
  const held = least === share ? "a frame's share of the bitrate" : 'the smallest key frame of this size';
  return checkOption.fail('buffer', given, `at least ${least} bits, to hold ${held}`);
}

export function resolveOptions(options: Mpeg4EncoderOptions): Settings {
  checkOption.object('options', options, KEYS);
  const video = resolveVideoOptions(options);
  if (Math.max(video.width, video.height) > MAX_SIDE) {
    const message = `the size ${video.width}×${video.height} is past MPEG-4's limit of ${MAX_SIDE} a side`;
    throw new CodecError('limit-exceeded', message);
  }
  checkOption.number('frameRate', video.frameRate, 0.001, MAX_FRAME_RATE);
  checkOption.number('the ratio of pixelAspect', video.pixelAspect[0] / video.pixelAspect[1], 1 / 255, 255);
  const search = checkOption.choice('search', options.search ?? 'predictive', SEARCHES);
  const layout = checkOption.choice('layout', options.layout ?? 'stream', LAYOUTS);
  return {
    ...video,
    layout,
    qp: checkOption.integer('qp', options.qp ?? DEFAULT_QP, 1, 31),
    buffer: resolveBuffer(options.buffer, layout, video),
    preset: checkOption.choice('preset', options.preset ?? 'fast', PRESETS),
    search,
    firstFrame: checkOption.integer('firstFrame', options.firstFrame ?? 0, 0, 2 ** 32),
    searchRange: checkOption.integer('searchRange', options.searchRange ?? (search === 'exhaustive' ? 16 : 64), 0, 512),
  };
}
