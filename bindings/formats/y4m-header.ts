// The first line of a YUV4MPEG2 stream: tags of one letter and a value, in any order.
import { CodecError, describeValue } from '../core/errors.js';
import { isGray, type PixelFormat } from '../core/frame.js';
import { checkVideoSize } from '../core/limits.js';
import { DEFAULT_FRAME_RATE, lowestTerms, MAX_FRAME_RATE, MIN_FRAME_RATE } from './video.js';
import type { Ratio, VideoInfo } from './video.js';

export const Y4M_SIGNATURE = 'YUV4MPEG2';

const SITINGS = { jpeg: 'center', mpeg2: 'left', paldv: 'top-left' } as const;
const INTERLACINGS = { t: 'top-first', b: 'bottom-first', m: 'mixed' } as const;

export interface Y4mHeader {
  info: VideoInfo;
  /** An alpha plane follows each frame's colour planes. */
  hasAlpha: boolean;
}

function badTag(tag: string, value: string | undefined, allowed: string): CodecError {
  const found = value === undefined ? `lacks ${tag}` : `gives ${tag} as ${describeValue(value)}`;
  return new CodecError('invalid-data', `the Y4M header ${found}; it must be ${allowed}`);
}

function parseSide(tag: string, value: string | undefined): number {
  if (value === undefined || !/^0*[1-9]\d*$/.test(value)) throw badTag(tag, value, 'a whole number above 0');
  return Number(value);
}

/** A zero on either side means unknown. */
function parseRatio(tag: string, value: string | undefined): Ratio | undefined {
  if (value === undefined) return undefined;
  const match = /^(\d{1,10})(?::(\d{1,10}))?$/.exec(value);
  if (!match) throw badTag(tag, value, 'two whole numbers with a colon between them');
  const ratio: Ratio = [Number(match[1]), Number(match[2] ?? 1)];
  return ratio.includes(0) ? undefined : lowestTerms(ratio);
}

function parseFrameRate(value: string | undefined): Ratio | undefined {
  const tag = 'the frame rate (F)';
  const ratio = parseRatio(tag, value);
  if (ratio && (ratio[0] / ratio[1] < MIN_FRAME_RATE || ratio[0] / ratio[1] > MAX_FRAME_RATE)) {
    throw badTag(tag, value, `from ${MIN_FRAME_RATE} to ${MAX_FRAME_RATE} frames a second`);
  }
  return ratio;
}

function parseSampling(name: string): Pick<VideoInfo, 'format' | 'bitDepth' | 'chromaLocation'> {
  const gray = /^mono(9|1[0-6])?$/.exec(name);
  if (gray) return { format: gray[1] ? 'GRAY16' : 'GRAY8', bitDepth: Number(gray[1] ?? 8) };
  const sited = /^420(jpeg|mpeg2|paldv)?$/.exec(name);
  if (sited) {
    return { format: 'I420', bitDepth: 8, chromaLocation: SITINGS[(sited[1] ?? 'jpeg') as keyof typeof SITINGS] };
  }
  const planar = /^(420|422|444)(?:p([89]|1[0-6]))?$/.exec(name === '444alpha' ? '444' : name);
  if (planar) return { format: `I${planar[1]}` as PixelFormat, bitDepth: Number(planar[2] ?? 8) };
  const allowed = '420, 422, 444 and mono, at 8 to 16 bits';
  throw new CodecError('unsupported', `the Y4M colour format ${describeValue(name)} cannot be read, only ${allowed}`);
}

export function parseY4mHeader(line: string): Y4mHeader {
  const tags = new Map<string, string>();
  for (const word of line.slice(Y4M_SIGNATURE.length).split(/[ \t\r]+/)) {
    const nameLength = word.startsWith('X') ? word.indexOf('=') + 1 : 1;
    tags.set(word.slice(0, nameLength), word.slice(nameLength));
  }
  const width = parseSide('the width (W)', tags.get('W'));
  const height = parseSide('the height (H)', tags.get('H'));
  checkVideoSize(width, height);
  const sampling = (tags.get('C') ?? tags.get('XYSCSS=') ?? '420').toLowerCase();
  const range = tags.get('XCOLORRANGE=')?.toUpperCase();
  const info: VideoInfo = {
    width,
    height,
    ...parseSampling(sampling),
    frameRate: parseFrameRate(tags.get('F')),
    pixelAspect: parseRatio('the pixel aspect (A)', tags.get('A')),
    interlacing: Object.entries(INTERLACINGS).find(([letter]) => letter === tags.get('I'))?.[1],
    colorSpace: range === 'FULL' || range === 'LIMITED' ? { fullRange: range === 'FULL' } : undefined,
  };
  return { info, hasAlpha: sampling === '444alpha' };
}

function keyOf(table: Record<string, string>, value: string | undefined): string | undefined {
  return Object.keys(table).find((key) => table[key] === value);
}

function formatSampling({ format, bitDepth, chromaLocation }: VideoInfo): string {
  if (isGray(format)) return bitDepth > 8 ? `mono${bitDepth}` : 'mono';
  if (!/^I4\d\d$/.test(format)) throw new CodecError('unsupported', `Y4M cannot hold ${format} frames`);
  if (bitDepth > 8) return `${format.slice(1)}p${bitDepth}`;
  return format === 'I420' ? `420${keyOf(SITINGS, chromaLocation) ?? 'jpeg'}` : format.slice(1);
}

export function formatY4mHeader(info: VideoInfo): string {
  const fullRange = info.colorSpace?.fullRange ?? undefined;
  const tags = [
    `W${info.width}`,
    `H${info.height}`,
    `F${(info.frameRate ?? [DEFAULT_FRAME_RATE, 1]).join(':')}`,
    // Mixed interlacing would need a tag on every frame.
    `I${info.interlacing === 'mixed' ? '?' : (keyOf(INTERLACINGS, info.interlacing) ?? 'p')}`,
    `A${(info.pixelAspect ?? [0, 0]).join(':')}`,
    `C${formatSampling(info)}`,
    ...(fullRange === undefined ? [] : [`XCOLORRANGE=${fullRange ? 'FULL' : 'LIMITED'}`]),
  ];
  return `${Y4M_SIGNATURE} ${tags.join(' ')}\n`;
}
