// The flags that go to a codec. Each codec lists those it takes.
import { Option } from 'commander';
import type { Region } from '../../core/region.js';
import * as values from '../values.js';

export interface CodecFlags {
  qp?: number;
  bitrate?: number;
  preset?: 'fastest' | 'fast';
  profile?: 'baseline';
  gop?: number;
  sceneCut?: boolean;
  roi?: Region[];
}

/** Each of these decides how many bits are spent, so only one may be given. */
export const RATE_FLAGS: readonly (keyof CodecFlags)[] = ['qp', 'bitrate'];

export const CODEC_OPTIONS: readonly Option[] = [
  new Option('--qp <0..51>', 'constant quantiser; lower is better').argParser(values.wholeNumber(0, 51)),
  new Option('--bitrate <bits/s>', 'average rate, such as 800k or 2.5M').argParser(values.amount('bits a second')),
  new Option('--preset <name>', 'speed against size').choices(['fastest', 'fast']),
  new Option('--profile <name>', 'coding tools allowed').choices(['baseline']),
  new Option('--gop <frames>', 'longest distance between key frames').argParser(values.wholeNumber(1)),
  new Option('--no-scene-cut', 'add no key frames at scene changes'),
  new Option('--roi <x,y,w,h>', 'code this rectangle more finely; repeatable').argParser(
    values.repeated(values.rectangle),
  ),
];
