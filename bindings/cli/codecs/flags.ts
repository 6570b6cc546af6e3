// The flags that go to a codec. Each codec lists those it takes.
import { Option } from 'commander';
import type { Region } from '../../core/region.js';
import { usageError } from '../program.js';
import type { TargetStrength } from '../../core/region-strength.js';
import * as values from '../values.js';

const SCHEDULES = ['single', 'wavefront', 'pipeline', 'fields', 'gpu'] as const;

export interface CodecFlags {
  qp?: number;
  bitrate?: number;
  crf?: number;
  buffer?: number;
  bitrateMode?: 'variable' | 'constant';
  preset?: 'fastest' | 'fast' | 'balanced' | 'best';
  profile?: 'baseline' | 'main' | 'high';
  latency?: 'quality' | 'realtime';
  lookahead?: number;
  maxSliceBytes?: number;
  intraRefresh?: boolean;
  gop?: number;
  sceneCut?: boolean;
  threads?: number;
  schedule?: (typeof SCHEDULES)[number];
  search?: 'predictive' | 'exhaustive';
  searchRange?: number;
  quality?: number;
  ratio?: number;
  bpp?: number;
  maxBytes?: number;
  maxError?: number;
  bitDepth?: number;
  range?: [number, number];
  subsampling?: '4:2:0' | '4:2:2' | '4:4:4';
  tables?: 'standard' | 'infrared';
  huffman?: 'standard' | 'infrared' | 'optimal';
  trellis?: boolean;
  restart?: number | 'strip';
  protectTargets?: boolean;
  lossless?: boolean;
  coder?: 'pswtc' | 'ezw' | 'spiht';
  fields?: boolean;
  roi?: values.RoiSource[];
  roiStrength?: TargetStrength;
  init?: Region;
  layout?: 'stream' | 'objects';
  roiOnly?: boolean;
}

/** Each of these decides how many bits are spent, so only one may be given. */
export const RATE_FLAGS: readonly (keyof CodecFlags)[] = [
  'crf',
  'qp',
  'bitrate',
  'quality',
  'ratio',
  'bpp',
  'maxBytes',
  'lossless',
];

/** Narrows a flag that several codecs share to the values that `codec` has. */
export function chosen<Key extends keyof CodecFlags, const Choice extends CodecFlags[Key]>(
  flags: CodecFlags,
  key: Key,
  codec: string,
  choices: readonly Choice[],
): Choice | undefined {
  const value = flags[key] as Choice | undefined;
  if (value === undefined || choices.includes(value)) return value;
  throw usageError(`--${key} ${String(value)} does not apply to ${codec}, which takes ${choices.join(' or ')}`);
}

/** Every codec takes these. */
export const ROI_FLAGS = ['roi', 'roiStrength', 'init', 'layout'] as const;

function flag(usage: string, help: string, parse: (text: string, earlier: never) => unknown): Option {
  return new Option(usage, help).argParser(parse as (text: string) => unknown);
}

function subsampling(text: string): string {
  const digits = text.replaceAll(':', '');
  return ['420', '422', '444'].includes(digits) ? [...digits].join(':') : values.refuse('420, 422 or 444');
}

function restartInterval(text: string): number | 'strip' {
  if (text === 'strip') return text;
  return /^\d+$/.test(text) && Number(text) <= 65535 ? Number(text) : values.refuse('0 to 65535, or strip');
}

export const CODEC_OPTIONS: readonly Option[] = [
  flag('--qp <0..51>', 'constant quantiser, 1..31 for mpeg4; lower is better', values.wholeNumber(0, 51)),
  flag('--bitrate <bits/s>', 'average rate, such as 800k or 2.5M', values.amount('bits a second')),
  new Option('--preset <name>', 'speed against size').choices(['fastest', 'fast', 'balanced', 'best']),
  flag('--gop <frames>', 'longest distance between key frames', values.wholeNumber(1)),
  new Option('--no-scene-cut', 'add no key frames at scene changes'),
  flag('--threads <count>', 'the most threads to use; the output stays the same', values.wholeNumber(1, 1024)),
  new Option('--schedule <name>', 'who does which part of the work').choices(SCHEDULES),
  flag('--buffer <bits>', "never overflowed at --bitrate, such as 400k (default: a second's)", values.amount('bits')),
  flag('--crf <0..51>', 'constant quality; lower is better (default: 23)', values.decimal(0, 51)),
  new Option('--bitrate-mode <name>', 'constant adds filler to keep the link busy').choices(['variable', 'constant']),
  new Option('--profile <name>', 'coding tools allowed').choices(['baseline', 'main', 'high']),
  new Option('--latency <name>', 'realtime holds no frame back').choices(['quality', 'realtime']),
  flag('--lookahead <frames>', 'how far --crf and --bitrate look ahead', values.wholeNumber(0, 100)),
  flag('--max-slice-bytes <bytes>', 'the largest slice, such as 1200 for one a packet', values.wholeNumber(100)),
  new Option('--intra-refresh', 'sweep intra blocks down the picture in place of key frames'),
  new Option('--search <name>', 'how motion is searched').choices(['predictive', 'exhaustive']),
  flag('--search-range <pixels>', 'how far a motion vector may reach', values.wholeNumber(0, 512)),

  flag('--quality <1..100>', "on libjpeg's scale (default: 80)", values.wholeNumber(1, 100)),
  flag('--ratio <number>', 'compress at least this many times', values.decimal(1, 10000)),
  flag('--bpp <bits>', 'at most this many bits a pixel', values.decimal(0.001, 64)),
  flag('--max-bytes <bytes>', 'at most this size a picture, such as 40k', values.amount('bytes')),
  flag('--max-error <levels>', 'no sample is off by more than this', values.wholeNumber(0, 65535)),
  flag('--bit-depth <bits>', "the sensor's depth (default: the file's)", values.wholeNumber(8, 16)),
  flag('--range <low,high>', "the counts to keep (default: the scene's own)", values.countRange),
  flag('--subsampling <420|422|444>', 'resolution of colour', subsampling),
  new Option('--tables <name>', 'quantisation tables').choices(['standard', 'infrared']),
  new Option('--huffman <name>', 'Huffman tables').choices(['standard', 'infrared', 'optimal']),
  new Option('--trellis', 'drop coefficients that cost more than they give'),
  new Option('--no-trellis', 'keep them'),
  flag('--restart <MCUs|strip>', 'distance between restart markers', restartInterval),
  new Option('--protect-targets', 'find small targets and keep their contrast'),

  new Option('--lossless', 'give back every sample exactly'),
  new Option('--coder <name>', 'tree coder (default: pswtc)').choices(['pswtc', 'ezw', 'spiht']),
  new Option('--fields', 'code odd and even rows apart (default: if the input is interlaced)'),
  new Option('--no-fields', 'code whole frames'),
  new Option('--roi-only', 'code nothing but the --roi rectangles'),

  flag(
    '--roi <auto|x,y,w,h|file>',
    'code a tracked target, a rectangle or listed boxes more finely; repeatable',
    values.repeated(values.roiSource),
  ),
  flag('--roi-strength <0..1|auto|area>', 'how much more finely (default: auto)', values.strength),
  flag('--init <x,y,w,h>', 'with --roi auto: the target in the first frame', values.box),
  new Option('--layout <name>', 'for mpeg4, objects codes the regions apart').choices(['stream', 'objects']),
];
