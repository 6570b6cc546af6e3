// The header list of an AVI file with one video stream. Its length never changes, so it can be rewritten in place.
import { toRatio } from '../../core/ratio.js';
import { DEFAULT_FRAME_RATE, framesPerSecond, type VideoInfo } from '../video.js';
import { chunk, halves, list, wide } from './riff.js';

export const FRAME_CHUNK = '00dc';
/** The super index has room for this many segments. */
export const MAX_SEGMENTS = 1024;

const HAS_INDEX = 0x10;
const IS_INTERLEAVED = 0x100;
const BITMAP_HEADER_BYTES = 40;

/** Where a segment's OpenDML index lies. */
export interface SegmentIndex {
  position: number;
  length: number;
  frames: number;
}

export interface Totals {
  frames: number;
  /** What a reader that knows no OpenDML will find. */
  firstSegmentFrames: number;
  largestFrame: number;
  /** Empty unless there are several segments. */
  indexes: SegmentIndex[];
}

/** A file of one segment is a plain AVI, and keeps the room for OpenDML's chunks as junk. */
function superIndex({ indexes }: Totals): Uint8Array {
  const entries = indexes.flatMap(({ position, length, frames }) => [...wide(position), length, frames]);
  const spare = new Uint8Array(16 * (MAX_SEGMENTS - indexes.length));
  // Four words an entry, type "index of indexes", the entries in use, whose index it is, and three reserved words.
  return chunk(indexes.length > 0 ? 'indx' : 'JUNK', [4, indexes.length, FRAME_CHUNK, 0, 0, 0, ...entries, spare]);
}

function extendedHeader({ indexes, frames }: Totals): Uint8Array {
  return chunk(indexes.length > 0 ? 'LIST' : 'JUNK', ['odml', chunk('dmlh', [frames, new Uint8Array(244)])]);
}

/** OpenDML's way to give pixels that are not square: as the shape of the whole frame. */
function videoProperties(video: VideoInfo): Uint8Array[] {
  const { width, height, pixelAspect = [1, 1] } = video;
  if (pixelAspect[0] === pixelAspect[1]) return [];
  const [across, down] = toRatio((width * pixelAspect[0]) / (height * pixelAspect[1]), 0xffff);
  const frame = [0, 0, Math.round(framesPerSecond(video)), width, height, halves(down, across), width, height];
  return [chunk('vprp', [...frame, 1, height, width, height, width, 0, 0, 0, 0])];
}

export function headerList(video: VideoInfo, fourCc: string, totals: Totals): Uint8Array {
  const { width, height, frameRate: [rate, scale] = [DEFAULT_FRAME_RATE, 1] } = video;
  const { frames, firstSegmentFrames, largestFrame } = totals;
  const flags = IS_INTERLEAVED | (frames > 0 ? HAS_INDEX : 0);
  // prettier-ignore
  return list('hdrl', [
    chunk('avih', [
      Math.round((1e6 * scale) / rate), 0, 0, flags, // microseconds a frame, peak rate, padding
      firstSegmentFrames, 0, 1, largestFrame, // initial frames, streams
      width, height, 0, 0, 0, 0,
    ]),
    list('strl', [
      chunk('strh', [
        'vids', fourCc, 0, 0, 0, // flags, priority and language, initial frames
        scale, rate, 0, frames, largestFrame, // start
        -1, 0, 0, halves(width, height), // default quality, sample size, rectangle
      ]),
      chunk('strf', [
        BITMAP_HEADER_BYTES, width, height, halves(1, 24), fourCc, // planes, bits a pixel
        3 * width * height, 0, 0, 0, 0, // resolution, palette
      ]),
      superIndex(totals),
      ...videoProperties(video),
    ]),
    extendedHeader(totals),
  ]);
}
