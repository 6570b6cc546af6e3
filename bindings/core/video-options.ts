// The options that every video encoder takes.
import { checkOption } from './checks.js';
import { checkColorSpace, type ColorSpace } from './color-space.js';
import { CodecError } from './errors.js';
import { type CheckedFrame, type Frame, resolveFrame } from './frame.js';
import { checkVideoSize } from './limits.js';
import { toRatio } from './ratio.js';

export interface VideoEncoderOptions {
  /** In pixels, up to 8192×4320. H.264 shows an odd size one pixel larger; MPEG-4's sides end at 8191. */
  width: number;
  height: number;
  /** Frames a second. Default 25. */
  frameRate?: number;
  /** An average in bits a second, in place of `qp`. */
  bitrate?: number;
  /** The most frames from one key frame to the next. Default: ten seconds' worth. */
  gop?: number;
  /** Whether a change of scene starts a key frame. Default true. */
  sceneCut?: boolean;
  /** The width and height of one pixel. Default `[1, 1]`. */
  pixelAspect?: readonly [number, number];
  /** The stream's colour tags, and what RGB and grey are converted to. Default: from the first frame. */
  colorSpace?: ColorSpace;
  /** Told once of anything that changes the picture without being an error. Default: `console.warn`. */
  onWarning?: (message: string) => void;
  /** Given each frame exactly as a decoder will show it, as I420. */
  onReconstruction?: (frame: Frame) => void;
}

export const VIDEO_OPTION_KEYS = [
  'width',
  'height',
  'frameRate',
  'qp',
  'bitrate',
  'gop',
  'sceneCut',
  'pixelAspect',
  'colorSpace',
  'onWarning',
  'onReconstruction',
] as const;

/** Checked options with their defaults, and the size in macroblocks. `bitrate` is zero for a constant QP. */
export type VideoSettings = Required<Omit<VideoEncoderOptions, 'onReconstruction'>> &
  Pick<VideoEncoderOptions, 'onReconstruction'> & { columns: number; rows: number };

const DEFAULT_GOP_SECONDS = 10;

function checkPixelAspect(aspect: readonly [number, number]): [number, number] {
  if (!Array.isArray(aspect) || aspect.length !== 2) checkOption.fail('pixelAspect', aspect, 'a [width, height] pair');
  const [width, height] = aspect.map((side, index) => checkOption.integer(`pixelAspect[${index}]`, side, 1, 2 ** 32));
  return toRatio(checkOption.number('the ratio of pixelAspect', width / height, 0.001, 1000), 65535);
}

export function resolveVideoOptions(options: VideoEncoderOptions & { qp?: number }): VideoSettings {
  const width = checkOption.integer('width', options.width, 1, 2 ** 31);
  const height = checkOption.integer('height', options.height, 1, 2 ** 31);
  checkVideoSize(width, height);
  if (options.qp !== undefined && options.bitrate !== undefined) {
    throw new CodecError('invalid-option', 'qp and bitrate are both given; choose one');
  }
  const frameRate = checkOption.number('frameRate', options.frameRate ?? 25, 0.001, 100_000);
  const colorSpace = checkColorSpace('colorSpace', options.colorSpace, checkOption);
  if (colorSpace.matrix === 'rgb') checkOption.fail('colorSpace.matrix', 'rgb', "a Y'CbCr matrix such as bt709");
  return {
    width,
    height,
    columns: Math.ceil(width / 16),
    rows: Math.ceil(height / 16),
    frameRate,
    bitrate: options.bitrate === undefined ? 0 : checkOption.number('bitrate', options.bitrate, 1000, 2e9),
    gop: checkOption.integer('gop', options.gop ?? Math.ceil(DEFAULT_GOP_SECONDS * frameRate), 1, 2 ** 30),
    sceneCut: checkOption.boolean('sceneCut', options.sceneCut ?? true),
    pixelAspect: checkPixelAspect(options.pixelAspect ?? [1, 1]),
    colorSpace,
    onWarning:
      checkOption.callback('onWarning', options.onWarning) ?? ((message) => console.warn(`fieldcodec: ${message}`)),
    onReconstruction: checkOption.callback('onReconstruction', options.onReconstruction),
  };
}

/** Checks a frame, and that it has the size that the encoder was created for. */
export function resolveVideoFrame(frame: Frame, { width, height }: VideoSettings): CheckedFrame {
  const checked = resolveFrame(frame);
  if (checked.width === width && checked.height === height) return checked;
  const message = `the frame is ${checked.width}×${checked.height}; this encoder was created for ${width}×${height}`;
  throw new CodecError('invalid-frame', message);
}
