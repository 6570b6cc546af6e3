// The MPEG-4 encoder against its peers, and on two cores against itself.
// Filters: any of `size`, `speed`, `pipeline`, `search-size` and `search-speed`, and the names of clips.
import { Mpeg4Encoder, type Mpeg4EncoderOptions } from '../../bindings/mpeg4/index.js';
import { bdRate, type RatePoint } from '../support/bd-rate.js';
import { type Clip, cropClip, loadClip } from '../support/clips.js';
import { race } from '../support/measure.js';
import { percent, printTable } from '../support/table.js';
import {
  chosenClips,
  GOP,
  nativeFfmpeg,
  ownEncoder,
  type Pair,
  printBdRates,
  printSpeeds,
  rateCurve,
  runningSpeeds,
  speedUpCells,
  wasmFfmpeg,
} from '../support/video-encoders.js';

type Options = Partial<Mpeg4EncoderOptions>;

const QPS = [3, 5, 9, 16];
const SPEED_QP = 5;
const SQUARE_SIDE = 1024;

const create = ({ width, height }: Clip, qp: number, options: Options) =>
  Mpeg4Encoder.create({ width, height, qp, gop: GOP, schedule: 'single', ...options });

const ours = (name: string, options: Options) => ownEncoder(name, (clip, qp) => create(clip, qp, options));
const fast = ours('fieldcodec fast', { preset: 'fast' });
const best = ours('fieldcodec best', { preset: 'best' });

const mpeg4 = (options: string) => (qp: number) => `-c:v mpeg4 ${options}-q:v ${qp} -f m4v`;
const DEFAULTS = mpeg4('');
const THOROUGH = mpeg4('-mbd rd -trellis 1 -flags +mv4+aic -cmp 2 -subcmp 2 ');
const native = nativeFfmpeg('FFmpeg mpeg4, native', DEFAULTS);

async function size(clips: string[]): Promise<void> {
  const thorough = nativeFfmpeg('FFmpeg mpeg4 thorough, native', THOROUGH);
  const pairs = [fast, best, thorough].map((encoder): Pair => [encoder, native]);
  await printBdRates(pairs, clips, QPS);
}

async function speed(clips: string[]): Promise<void> {
  const peer = wasmFfmpeg('FFmpeg mpeg4, @ffmpeg/core', DEFAULTS);
  const pairs: Pair[] = [
    [fast, peer],
    [best, peer],
    [fast, native],
  ];
  await printSpeeds(pairs, clips, SPEED_QP);
}

const speedsOf = async (clip: Clip, settings: Options[], rounds: number): Promise<number[]> =>
  runningSpeeds(clip, await Promise.all(settings.map((options) => create(clip, SPEED_QP, options))), rounds);

const bothSchedules = (options: Options): Options[] => [options, { ...options, schedule: 'pipeline' }];

const squareClip = (): Clip => cropClip(loadClip('street'), SQUARE_SIDE, SQUARE_SIDE);

async function pipeline(): Promise<void> {
  const clip = squareClip();
  const rows: string[][] = [];
  for (const preset of ['fast', 'best'] as const) {
    const settings = bothSchedules({ preset });
    rows.push([`${preset}, running`, ...speedUpCells(await speedsOf(clip, settings, 9))]);
    const fresh = settings.map((options) => async () => (await ours(preset, options).encode(clip, SPEED_QP)).seconds);
    const speeds = (await race(fresh)).map((seconds) => clip.frames.length / seconds);
    rows.push([`${preset}, ${clip.frames.length} frames from create to close`, ...speedUpCells(speeds)]);
  }
  printTable(['Frames/s at 1024×1024', 'single', 'pipeline', 'Speed-up'], rows);
}

/** What a second core buys: find two of these where `pipeline` in one is as fast as `single` in the other. */
const SEARCHES: [string, Options][] = [
  ['fast, predictive ±64', {}],
  ['best, predictive ±64', { preset: 'best' }],
  ...[8, 12, 16, 24, 32, 48].map((searchRange): [string, Options] => [
    `fast, exhaustive ±${searchRange}`,
    { search: 'exhaustive', searchRange },
  ]),
];

async function searchSize(): Promise<void> {
  const clip = squareClip();
  const curves: RatePoint[][] = [];
  for (const [name, options] of SEARCHES) curves.push(await rateCurve(ours(name, options), clip, QPS));
  const rows = SEARCHES.map(([name], index) => [name, percent(bdRate(curves[0], curves[index]))]);
  printTable(['1024×1024', 'BD-rate against the first'], rows);
}

async function searchSpeed(): Promise<void> {
  const clip = squareClip();
  const rows: string[][] = [];
  for (const [name, options] of SEARCHES) {
    rows.push([name, ...speedUpCells(await speedsOf(clip, bothSchedules(options), 3))]);
  }
  printTable(['Frames/s at 1024×1024', 'single', 'pipeline', 'Speed-up'], rows);
}

export default async function run(filters: string[]): Promise<void> {
  const parts = Object.entries({ size, speed, pipeline, 'search-size': searchSize, 'search-speed': searchSpeed });
  const named = parts.filter(([name]) => filters.includes(name));
  for (const [, part] of named.length > 0 ? named : parts) await part(chosenClips(filters));
}
