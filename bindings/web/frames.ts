// Frames to and from the pictures that a browser holds.
import { checkOption } from '../core/checks.js';
import { type ColorSpace, matrixForSize } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import { type CheckedFrame, type Frame, isGray, isRgb, resolveFrame } from '../core/frame.js';
import { readFrame } from '../core/web-frames.js';
import type { FrameInput, Platform } from '../core/web-types.js';
import { convertToRgba } from '../formats/convert.js';
import { type CountRange, sceneRange, windowAround } from '../formats/count-window.js';
import { packedBytes } from '../formats/raw.js';
import { stretchFrame } from '../formats/stretch.js';

export interface DisplayOptions {
  /** For `GRAY16`: the counts to show as black and as white. Default: a little beyond those of nearly all the frame. */
  range?: readonly [low: number, high: number];
}

const GREATEST_COUNT = 65535;

function checkGlobal(name: 'ImageData' | 'VideoFrame'): void {
  if (!(name in globalThis))
    throw new CodecError('unsupported', `there is no ${name} here; it needs a browser that has it`);
}

function checkRange(options: DisplayOptions): CountRange | undefined {
  checkOption.object('options', options, ['range']);
  const { range } = options;
  if (range === undefined) return undefined;
  if (!Array.isArray(range) || range.length !== 2) checkOption.fail('range', range, 'a [low, high] pair');
  const low = checkOption.integer('range[0]', range[0], 0, GREATEST_COUNT - 1);
  return [low, checkOption.integer('range[1]', range[1], low + 1, GREATEST_COUNT)];
}

/** The counts that show a `GRAY16` frame well. */
export function displayRange(frame: Frame): CountRange {
  return windowAround(sceneRange(packedBytes(frame))).map(Math.round) as CountRange;
}

/** Chromium ignores a colour space with a field missing, so each gets what a player would assume. */
function assumedColors({ format, width, height, colorSpace }: CheckedFrame): ColorSpace {
  const light = { primaries: 'bt709', transfer: 'iec61966-2-1', ...colorSpace } as const;
  if (isRgb(format)) return { ...light, matrix: 'rgb', fullRange: true };
  return { matrix: matrixForSize(width, height), fullRange: isGray(format), ...light };
}

/** A browser's picture as a frame of its own, with its alpha. A frame is returned as it is. */
export async function toFrame(image: FrameInput): Promise<Frame> {
  const frame = await readFrame(image, { keepsAlpha: true });
  resolveFrame(frame);
  return frame;
}

/** Any frame as 8-bit RGBA for `putImageData`. The bytes are a copy. */
export async function toImageData(frame: Frame, options: DisplayOptions = {}): Promise<Platform<'ImageData'>> {
  checkGlobal('ImageData');
  const range = checkRange(options);
  let source = resolveFrame(frame);
  if (source.format === 'GRAY16')
    source = resolveFrame((await stretchFrame(frame, range ?? displayRange(frame))).frame);
  const isReady = source.format === 'RGBA' && source.bitDepth === 8;
  const rgba = isReady
    ? new Uint8Array(packedBytes(frame))
    : await convertToRgba({ ...source, colorSpace: assumedColors(source) });
  const colorSpace = source.colorSpace.primaries === 'smpte432' ? 'display-p3' : 'srgb';
  return new ImageData(new Uint8ClampedArray(rgba.buffer), source.width, source.height, { colorSpace });
}

function wrap(frame: Frame): VideoFrame {
  const source = resolveFrame(frame);
  // Packed, because WebCodecs wants even the last row to have its whole stride.
  return new VideoFrame(packedBytes(frame), {
    format: source.format as VideoPixelFormat,
    codedWidth: source.width,
    codedHeight: source.height,
    timestamp: Math.round(source.timestamp ?? 0),
    colorSpace: assumedColors(source) as VideoColorSpaceInit,
  });
}

/** Any frame for WebCodecs or `drawImage`. What the browser has no format for becomes RGBA. The caller closes it. */
export async function toVideoFrame(frame: Frame, options: DisplayOptions = {}): Promise<Platform<'VideoFrame'>> {
  checkGlobal('VideoFrame');
  checkRange(options);
  const { format, width, height, bitDepth, timestamp, colorSpace } = resolveFrame(frame);
  try {
    if (bitDepth === 8 && format !== 'RGB' && format !== 'GRAY8') return wrap(frame);
  } catch {
    // Firefox has no I422 or I444, and no odd sizes of I420.
  }
  return wrap({ format: 'RGBA', width, height, timestamp, colorSpace, data: (await toImageData(frame, options)).data });
}
