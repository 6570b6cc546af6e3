import { checkOption } from '../core/checks.js';
import { checkColorSpace, type ColorSpace } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { checkVideoSize } from '../core/limits.js';
import { toRatio } from '../core/ratio.js';
import type { Region } from '../core/region.js';

/** In the order of assembly/h264/encode/preset.ts. */
export const PRESETS = ['fastest', 'fast'] as const;
/** In the order of chroma_sample_loc_type. */
export const CHROMA_LOCATIONS = ['left', 'center', 'top-left'] as const;

/** How much time the encoder spends to save bits. */
export type H264Preset = (typeof PRESETS)[number];

export interface H264EncoderOptions {
  /** In pixels, up to 8192×4320. An odd size is shown one pixel larger. */
  width: number;
  height: number;
  /** Frames a second. Default 25. */
  frameRate?: number;
  /** A constant quantiser from 0 (finest) to 51; key frames are 3 finer. Default 26, unless `bitrate` is given. */
  qp?: number;
  /** An average in bits a second, in place of `qp`. */
  bitrate?: number;
  /** Default `fast`. */
  preset?: H264Preset;
  /** Constrained Baseline, which every decoder plays. */
  profile?: 'baseline';
  /** The most frames from one key frame to the next. Default: ten seconds' worth. */
  gop?: number;
  /** Whether a change of scene starts a key frame. Default true. */
  sceneCut?: boolean;
  /** The most threads to use. The output does not depend on it, and the `single` schedule uses one. */
  threads?: number;
  schedule?: 'single';
  /** The width and height of one pixel. Default `[1, 1]`. */
  pixelAspect?: readonly [number, number];
  /** The stream's colour tags, and what RGB and grey are converted to. Default: from the first frame. */
  colorSpace?: ColorSpace;
  /** Where the chroma samples of I420 and NV12 input lie. Default `left`. */
  chromaLocation?: (typeof CHROMA_LOCATIONS)[number];
  /** Told once of anything that changes the picture without being an error. Default: `console.warn`. */
  onWarning?: (message: string) => void;
  /** Given each frame exactly as a decoder will show it, as I420. */
  onReconstruction?: (frame: Frame) => void;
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

const KEYS = [
  'width',
  'height',
  'frameRate',
  'qp',
  'bitrate',
  'preset',
  'profile',
  'gop',
  'sceneCut',
  'threads',
  'schedule',
  'pixelAspect',
  'colorSpace',
  'chromaLocation',
  'onWarning',
  'onReconstruction',
  'module',
] as const satisfies (keyof H264EncoderOptions)[];

const DEFAULT_QP = 26;
const DEFAULT_GOP_SECONDS = 10;

type Optional = 'chromaLocation' | 'onReconstruction' | 'module';

/** Checked options with their defaults. `bitrate` is zero for a constant QP. */
export type Settings = Required<Omit<H264EncoderOptions, Optional | 'threads'>> &
  Pick<H264EncoderOptions, Optional> & { columns: number; rows: number };

function checkPixelAspect(aspect: readonly [number, number]): [number, number] {
  if (!Array.isArray(aspect) || aspect.length !== 2) checkOption.fail('pixelAspect', aspect, 'a [width, height] pair');
  const [width, height] = aspect.map((side, index) => checkOption.integer(`pixelAspect[${index}]`, side, 1, 2 ** 32));
  return toRatio(checkOption.number('the ratio of pixelAspect', width / height, 0.001, 1000), 65535);
}

export function resolveOptions(options: H264EncoderOptions): Settings {
  checkOption.object('options', options, KEYS);
  const width = checkOption.integer('width', options.width, 1, 2 ** 31);
  const height = checkOption.integer('height', options.height, 1, 2 ** 31);
  checkVideoSize(width, height);
  if (options.qp !== undefined && options.bitrate !== undefined) {
    throw new CodecError('invalid-option', 'qp and bitrate are both given; choose one');
  }
  if (options.threads !== undefined) checkOption.integer('threads', options.threads, 1, 1024);
  const frameRate = checkOption.number('frameRate', options.frameRate ?? 25, 0.001, 100_000);
  const colorSpace = checkColorSpace('colorSpace', options.colorSpace, checkOption);
  if (colorSpace.matrix === 'rgb') checkOption.fail('colorSpace.matrix', 'rgb', "a Y'CbCr matrix such as bt709");
  const { chromaLocation, onReconstruction } = options;
  return {
    width,
    height,
    columns: Math.ceil(width / 16),
    rows: Math.ceil(height / 16),
    frameRate,
    qp: checkOption.integer('qp', options.qp ?? DEFAULT_QP, 0, 51),
    bitrate: options.bitrate === undefined ? 0 : checkOption.number('bitrate', options.bitrate, 1000, 2e9),
    preset: checkOption.choice('preset', options.preset ?? 'fast', PRESETS),
    profile: checkOption.choice('profile', options.profile ?? 'baseline', ['baseline']),
    gop: checkOption.integer('gop', options.gop ?? Math.ceil(DEFAULT_GOP_SECONDS * frameRate), 1, 2 ** 30),
    sceneCut: checkOption.boolean('sceneCut', options.sceneCut ?? true),
    schedule: checkOption.choice('schedule', options.schedule ?? 'single', ['single']),
    pixelAspect: checkPixelAspect(options.pixelAspect ?? [1, 1]),
    colorSpace,
    chromaLocation:
      chromaLocation === undefined ? undefined : checkOption.choice('chromaLocation', chromaLocation, CHROMA_LOCATIONS),
    onWarning:
      checkOption.callback('onWarning', options.onWarning) ?? ((message) => console.warn(`fieldcodec: ${message}`)),
    onReconstruction: checkOption.callback('onReconstruction', onReconstruction),
    module: options.module,
  };
}
