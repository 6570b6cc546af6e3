// How a camera is coded. Its fields are the flags of `encode`, with defaults that suit a recorder.
import type { Option } from 'commander';
import { CodecError } from '../../core/errors.js';
import { packedSize } from '../../core/frame.js';
import { framesPerSecond, type VideoInfo } from '../../formats/video.js';
import type { Codec, FrameEncoder } from '../codecs/codec.js';
import { CODEC_OPTIONS, type CodecFlags, RATE_FLAGS } from '../codecs/flags.js';
import { CODECS } from '../codecs/table.js';
import { usageError } from '../program.js';
import { checkRoiFlags } from '../roi.js';
import { box } from '../values.js';
import { Field, type Fields } from './fields.js';

export interface Coding {
  codec: string;
  flags: CodecFlags;
}

const GOP_SECONDS = 2;
/** A disk is no narrow link, so key frames may take what they need. */
const BUFFER_GOPS = 2;
/** A camera has one coder thread, and its segments start at key frames and open in any player. */
const UNFIT_FLAGS = ['threads', 'schedule', 'intraRefresh', 'init', 'layout'];

const OPTIONS = new Map(CODEC_OPTIONS.map((option) => [option.attributeName(), option]));
export const CODING_KEYS = ['codec', ...[...OPTIONS.keys()].filter((key) => !UNFIT_FLAGS.includes(key))];

const codecNamed = (name: string): Codec => CODECS.filter((codec) => codec.name === name)[0];
const isRate = (key: string): boolean => RATE_FLAGS.includes(key as keyof CodecFlags);

/** JPEG has no bitrate of its own; a size for each frame stands in. */
const takes = (codec: Codec, key: string): boolean =>
  key === 'bitrate' || codec.flags.includes(key as keyof CodecFlags);

function readRegions(field: Field): CodecFlags['roi'] {
  const first: unknown = Array.isArray(field.value) ? field.value[0] : undefined;
  const isOneBox = typeof first !== 'object' && !Number.isNaN(Number(first));
  return (isOneBox ? [field] : field.oneOrMore('regions')).map((region) => {
    if (region.value === 'auto') return 'auto';
    if (typeof region.value !== 'object' || Array.isArray(region.value)) return region.parse(box);
    const { x, y, width, height } = region.object(['x', 'y', 'width', 'height']);
    const sides = [x, y, width, height].map((side) => (typeof side?.value === 'object' ? '?' : side?.value));
    return new Field(region.name, sides.join()).parse(box);
  });
}

function readFlag(key: string, field: Field): unknown {
  const { required, argChoices, parseArg } = OPTIONS.get(key) as Option;
  if (key === 'roi') return readRegions(field);
  if (!required) return field.boolean();
  return argChoices ? field.choice(argChoices) : field.parse((text) => parseArg?.(text, undefined));
}

/** A default is passed over where the codec lacks it, or the camera has a rate of its own. */
export function readCoding(own: Fields, defaults: Fields): Coding {
  const codec = codecNamed((own.codec ?? defaults.codec)?.choice(CODECS.map(({ name }) => name)) ?? 'h264');
  const keys = CODING_KEYS.filter((key) => key !== 'codec');
  const hasOwnRate = keys.some((key) => isRate(key) && own[key]?.value);
  const flags: Record<string, unknown> = {};
  const rates: string[] = [];
  for (const key of keys) {
    const field = own[key] ?? (hasOwnRate && isRate(key) ? undefined : defaults[key]);
    if (!field) continue;
    const value = readFlag(key, field);
    if (own[key] && !takes(codec, key)) {
      const taken = keys.filter((known) => takes(codec, known)).join(', ');
      throw usageError(`${field.name} does not apply to ${codec.name}, which takes ${taken}`);
    }
    if (!takes(codec, key) || (isRate(key) && value === false)) continue;
    flags[key] = value;
    if (isRate(key)) rates.push(field.name);
  }
  if (rates.length > 1) throw usageError(`give only one of ${rates.join(' and ')}`);
  return { codec: codec.name, flags };
}

/** The flag that sets how many bits are spent, if one is given. */
export const rateFlagOf = ({ flags }: Coding): string | undefined => Object.keys(flags).find(isRate);

export async function createCameraEncoder(
  coding: Coding,
  video: VideoInfo,
  onWarning: (message: string) => void,
): Promise<FrameEncoder> {
  const codec = codecNamed(coding.codec);
  const frameRate = framesPerSecond(video);
  const { bitrate, lookahead, gop = Math.ceil(GOP_SECONDS * frameRate) } = coding.flags;
  const flags: CodecFlags = { gop, threads: 1, ...coding.flags };
  // Frames that a look-ahead holds would be lost in a crash.
  if (codec.name === 'h264')
    Object.assign(flags, { preset: 'fast', latency: lookahead ? 'quality' : 'realtime', ...coding.flags });
  if (codec.name === 'jpeg' && bitrate) flags.maxBytes = Math.floor(bitrate / 8 / frameRate);
  if (codec.isVideo && bitrate)
    flags.buffer ??= Math.max((BUFFER_GOPS * bitrate * Math.max(gop, frameRate)) / frameRate, packedSize(video) / 2);
  return codec.createEncoder({ video, flags, onWarning });
}

/** Finds what only the codec can, such as a quantiser past its range. */
export async function tryCoding(coding: Coding, field: string): Promise<void> {
  const video: VideoInfo = { format: 'I420', width: 16, height: 16, bitDepth: 8 };
  try {
    checkRoiFlags(coding.flags, coding.codec, '');
    (await createCameraEncoder(coding, video, () => undefined)).close();
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    throw usageError(`${field}: ${withoutDashes(error.message)}`);
  }
}

/** A codec's messages name flags; here they are fields. */
export const withoutDashes = (message: string): string =>
  message.replace(/--([a-z-]+)/g, (_, name: string) => name.replace(/-(.)/g, (dash) => dash[1].toUpperCase()));
