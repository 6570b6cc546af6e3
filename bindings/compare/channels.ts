// Decides what can be compared between two frames that need not share a format or a depth.
import { type CheckedFrame, isGray, isRgb, type PixelFormat } from '../core/frame.js';
import { streamColorSpace } from '../core/stream-color.js';
import { lumaWeights } from '../formats/video.js';

export type Weights = [number, number, number];

/** One channel of a frame: `offset` plus a weighted sum of the first samples of each pixel of a plane. */
export interface Channel {
  plane: number;
  weights: Weights;
  offset: number;
}

export interface ChannelPair {
  name: string;
  channels: [Channel, Channel];
  /** How many pixels of the picture one sample spans, across and down. */
  subsampling: [number, number];
}

export interface Pairing {
  pairs: ChannelPair[];
  /** Both frames are brought to this depth. */
  bitDepth: number;
  /** Colour had to be left out. */
  lumaOnly: boolean;
}

const CHROMA_SUBSAMPLING: Partial<Record<PixelFormat, [number, number]>> = {
  I420: [2, 2],
  NV12: [2, 2],
  I422: [2, 1],
  I444: [1, 1],
};

export const peakOf = (bitDepth: number): number => (1 << bitDepth) - 1;

const isFullRange = ({ colorSpace, format }: CheckedFrame): boolean =>
  isRgb(format) || (colorSpace.fullRange ?? isGray(format));

function pick(plane: number, sample: number, scale: number): Channel {
  const weights: Weights = [0, 0, 0];
  weights[sample] = scale;
  return { plane, weights, offset: 0 };
}

/** Channel 0, 1 or 2 of R, G, B or of Y, U, V. */
function ownChannel({ format }: CheckedFrame, index: number, scale: number): Channel {
  if (isRgb(format)) return pick(0, format === 'BGRA' ? 2 - index : index, scale);
  return format === 'NV12' && index > 0 ? pick(1, index - 1, scale) : pick(index, 0, scale);
}

/** The luma of an RGB frame, in the colour space of the frame it is compared with. */
function lumaOfRgb(frame: CheckedFrame, other: CheckedFrame, bitDepth: number): Channel {
  const fullRange = isFullRange(other);
  // Y4M and raw files lose the matrix, so limited-range video is taken to have the one our encoders give RGB.
  const matrix = other.colorSpace.matrix ?? (fullRange ? undefined : streamColorSpace({}, frame).matrix);
  const level = 1 << (bitDepth - 8);
  const scale = (fullRange ? peakOf(bitDepth) : 219 * level) / peakOf(frame.bitDepth);
  const [red, green, blue] = lumaWeights({ matrix }).map((weight) => weight * scale);
  const weights: Weights = frame.format === 'BGRA' ? [blue, green, red] : [red, green, blue];
  return { plane: 0, weights, offset: fullRange ? 0 : 16 * level };
}

/** The same channel of a frame, moved from its own range to the other one at `bitDepth`. */
function inOtherRange(frame: CheckedFrame, index: number, bitDepth: number): Channel {
  const levels = (fullRange: boolean, depth: number): [zero: number, span: number] => {
    const unit = 1 << (depth - 8);
    const [black, span] = fullRange ? [0, peakOf(depth)] : [16 * unit, (index > 0 ? 224 : 219) * unit];
    return [index > 0 ? 128 * unit : black, span];
  };
  const [fromZero, fromSpan] = levels(isFullRange(frame), frame.bitDepth);
  const [toZero, toSpan] = levels(!isFullRange(frame), bitDepth);
  return { ...ownChannel(frame, index, toSpan / fromSpan), offset: toZero - (fromZero * toSpan) / fromSpan };
}

export function pairChannels(a: CheckedFrame, b: CheckedFrame, matchRanges = false): Pairing {
  // Sensor counts keep their values whatever the width of the file that holds them.
  const areCounts = a.format === 'GRAY16' && b.format === 'GRAY16';
  const bitDepth = areCounts ? a.bitDepth : Math.max(a.bitDepth, b.bitDepth);
  const [chromaA, chromaB] = [CHROMA_SUBSAMPLING[a.format], CHROMA_SUBSAMPLING[b.format]];
  const scaleOf = (frame: CheckedFrame): number => {
    if (areCounts) return 1;
    // Video levels double with each added bit; in pictures the peak stays the peak.
    return chromaA && chromaB ? 1 << (bitDepth - frame.bitDepth) : peakOf(bitDepth) / peakOf(frame.bitDepth);
  };
  const movesRange = matchRanges && isFullRange(a) !== isFullRange(b) && !isRgb(a.format) && !isRgb(b.format);
  const pair = (name: string, index: number, subsampling: [number, number] = [1, 1]): ChannelPair => ({
    name,
    channels: [
      ownChannel(a, index, scaleOf(a)),
      movesRange ? inOtherRange(b, index, bitDepth) : ownChannel(b, index, scaleOf(b)),
    ],
    subsampling,
  });

  if (isRgb(a.format) && isRgb(b.format)) {
    return { pairs: [pair('r', 0), pair('g', 1), pair('b', 2)], bitDepth, lumaOnly: false };
  }
  if (chromaA && String(chromaA) === String(chromaB)) {
    return { pairs: [pair('y', 0), pair('u', 1, chromaA), pair('v', 2, chromaA)], bitDepth, lumaOnly: false };
  }
  const luma = pair('y', 0);
  if (isRgb(a.format)) luma.channels[0] = lumaOfRgb(a, b, bitDepth);
  if (isRgb(b.format)) luma.channels[1] = lumaOfRgb(b, a, bitDepth);
  return { pairs: [luma], bitDepth, lumaOnly: !isGray(a.format) || !isGray(b.format) };
}
