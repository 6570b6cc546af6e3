// --roi: where each frame's regions come from.
import { createReadStream } from 'node:fs';
import { CodecError } from '../core/errors.js';
import type { Region } from '../core/region.js';
import { withStrength } from '../core/region-strength.js';
import { type BoxFile, parseBoxFile } from '../formats/box-file.js';
import type { VideoInfo } from '../formats/video.js';
import { named } from '../node/input.js';
import { ioError } from '../node/io-error.js';
import { identityOf } from '../node/paths.js';
import type { Track } from '../tracker/types.js';
import type { FrameEncoder } from './codecs/codec.js';
import type { CodecFlags } from './codecs/flags.js';
import { usageError } from './program.js';
import { warn } from './terminal.js';
import { formatFrames } from './units.js';
import type { RoiSource } from './values.js';

/** Over a day of `track`'s output at 25 frames a second. */
const MAX_BOX_FILE_BYTES = 400e6;
const SNIFFED_BYTES = 1 << 16;

async function readBoxFile(path: string): Promise<BoxFile> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of createReadStream(path, { highWaterMark: SNIFFED_BYTES }) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      length += chunk.length;
      // Not even UTF-16 has four zeros in a row. The parser will say what is wrong.
      if (chunk.includes('\0\0\0\0')) break;
      if (length > MAX_BOX_FILE_BYTES)
        throw new CodecError('limit-exceeded', `${path}: a file of boxes may have 400 MB`);
    }
  } catch (error) {
    throw ioError(`read the boxes in ${path}`, error);
  }
  try {
    return parseBoxFile(Buffer.concat(chunks), (message) => warn(`${path}: ${message}`));
  } catch (error) {
    throw error instanceof CodecError ? named(path, error) : error;
  }
}

/** Gives the rectangles, and the boxes that the files have for a frame. */
export async function loadRegions(
  sources: readonly RoiSource[],
  picture: VideoInfo,
): Promise<(frame: number) => Region[]> {
  const isOutside = ({ x, y, width, height }: Region): boolean =>
    x >= picture.width || y >= picture.height || x + width <= 0 || y + height <= 0;
  const outside = `outside the ${picture.width}×${picture.height} picture`;
  const rectangles = sources.filter((source) => typeof source === 'object');
  for (const { x, y, width, height } of rectangles.filter(isOutside))
    warn(`--roi ${x},${y},${width},${height} lies ${outside}`);

  const files = new Map<string, BoxFile>();
  for (const path of sources) if (typeof path === 'string' && path !== 'auto') files.set(path, await readBoxFile(path));
  return (frame) => [
    ...rectangles,
    ...[...files].flatMap(([path, file]) => {
      if (frame === file.frames)
        warn(`${path} ends after ${formatFrames(frame)}; the later frames have no box from it`);
      const regions = file.regions.get(frame) ?? [];
      if (regions.some(isOutside)) warn(`${path} has boxes ${outside}`);
      return regions;
    }),
  ];
}

export function checkRoiFlags({ roi, roiStrength, init, layout }: CodecFlags, codec: string, output: string): void {
  const identity = identityOf(output);
  if (
    identity &&
    roi?.some((source) => typeof source === 'string' && source !== 'auto' && identityOf(source) === identity)
  ) {
    throw usageError(`the output ${output} is also the input of --roi; choose another name`);
  }
  if (roiStrength !== undefined && !roi) throw usageError('--roi-strength needs --roi');
  if (layout === 'objects' && codec !== 'mpeg4') {
    throw usageError(`--layout objects is for mpeg4, not ${codec}; end the output's name in .m4v or .avi`);
  }
  if (layout === 'objects' && !roi) throw usageError('--layout objects needs --roi, to say what the target is');
  if (init && !roi?.includes('auto')) throw usageError('--init needs --roi auto');
}

/** Returns an encoder that finds each frame's regions by itself. */
export async function applyRoi(
  encoder: FrameEncoder,
  flags: CodecFlags,
  video: VideoInfo,
  listener?: (track: Track) => void,
): Promise<FrameEncoder> {
  const { roi, roiStrength: strength, init: box } = flags;
  if (!roi) return encoder;
  const givenRegions = await loadRegions(roi, video);
  let count = 0;
  const withGiven: FrameEncoder = {
    ...encoder,
    encode(frame, options) {
      const given = withStrength(
        givenRegions(count++),
        strength,
        frame.width,
        frame.height,
        encoder.smallTargetStrength,
      );
      return encoder.encode(frame, { ...options, regions: [...(options.regions ?? []), ...given] });
    },
  };
  if (!roi.includes('auto')) return withGiven;

  const { TrackingEncoder } = await import('../tracker/index.js');
  const { width, height } = video;
  const threads = flags.schedule === 'single' ? 1 : flags.threads;
  let hasFound = false;
  const onTrack = listener ?? ((track: Track): void => void (hasFound ||= track.box !== null));
  const tracking = await TrackingEncoder.create(withGiven, { width, height, box, strength, threads, onTrack });
  return {
    ...encoder,
    encode: (frame, { keyFrame }) => tracking.encode(frame, { keyFrame }),
    async flush() {
      const packets = await tracking.flush();
      if (!hasFound && !listener) warn('--roi auto found no target; name one with --init x,y,w,h');
      return packets;
    },
    close: () => tracking.close(),
  };
}
