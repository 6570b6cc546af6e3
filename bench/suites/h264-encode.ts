// The H.264 encoder against its peers on one thread, and on two against itself.
// Filters: any of `size`, `speed` and `threads`; `plot`, which runs the first two and rewrites the plot in the docs; and
// the names of clips.
import { writeFileSync } from 'node:fs';
import minih264 from 'h264-mp4-encoder';
import { H264Encoder, type H264Preset } from '../../bindings/h264/index.js';
import { ffmpegWasm } from '../../test/support/ffmpeg.js';
import { type Clip, loadClip } from '../support/clips.js';
import { race, time } from '../support/measure.js';
import { scatter } from '../support/scatter.js';
import { printTable } from '../support/table.js';
import {
  chosenClips,
  GOP,
  nativeFfmpeg,
  ownEncoder,
  type Pair,
  printBdRates,
  printSpeeds,
  runningSpeeds,
  speedUpCells,
  type VideoEncoder,
  wasmFfmpeg,
} from '../support/video-encoders.js';

const QPS = [22, 27, 32, 37];
const SPEED_QP = 27;
const PLOT = new URL('../../docs/benchmarks/h264-encoding.svg', import.meta.url);

const create = ({ width, height }: Clip, qp: number, preset: H264Preset, threads: number) =>
  H264Encoder.create({ width, height, qp, preset, gop: GOP, threads });

const ours = (preset: H264Preset, threads = 1): VideoEncoder =>
  ownEncoder(`fieldcodec ${preset}`, (clip, qp) => create(clip, qp, preset, threads));

/** Each preset, and the setting of x264 that it is measured against. */
const RIVALS = (
  [
    ['fastest', 'ultrafast', '-preset ultrafast'],
    ['fast', 'veryfast Baseline', '-preset veryfast -profile:v baseline'],
    ['balanced', 'veryfast', '-preset veryfast'],
    ['best', 'medium', '-preset medium'],
  ] as const
).map(([preset, setting, options]) => {
  const x264 = (qp: number) => `-c:v libx264 ${options} -tune psnr -qp ${qp} -f h264`;
  const [native, wasm] = [
    nativeFfmpeg(`x264 ${setting}, native`, x264),
    wasmFfmpeg(`x264 ${setting}, @ffmpeg/core`, x264),
  ];
  return { preset, setting, own: ours(preset), native, wasm };
});

const mp4Encoder: VideoEncoder = {
  name: 'h264-mp4-encoder, speed 5',
  async encode({ width, height, frames }, qp) {
    const encoder = await minih264.createH264MP4Encoder();
    Object.assign(encoder, { width, height, frameRate: 25, speed: 5, quantizationParameter: qp, groupOfPictures: GOP });
    const seconds = await time(() => {
      encoder.initialize();
      for (const frame of frames) encoder.addFrameYuv(frame);
      encoder.finalize();
    });
    const mp4 = encoder.FS.readFile(encoder.outputFilename);
    encoder.delete();
    const { output } = await ffmpegWasm(['-i', 'in.mp4', '-c', 'copy', 'out.264'], { 'in.mp4': mp4 });
    return { stream: output, seconds };
  },
};

/** Returns each encoder's BD-rate against x264 veryfast. Either build of x264 compresses the same; native is quicker. */
async function size(clips: string[]): Promise<Map<VideoEncoder, number>> {
  const anchor = RIVALS[2].native;
  const all = [...RIVALS.flatMap(({ own, native }) => [own, native]), mp4Encoder];
  const targets = RIVALS.filter(({ native }) => native !== anchor).map(({ own, native }): Pair => [own, native]);
  const means = await printBdRates([...all.map((encoder): Pair => [encoder, anchor]), ...targets], clips, QPS);
  return new Map(all.map((encoder, index) => [encoder, means[index]]));
}

function speed(clips: string[]): Promise<Map<VideoEncoder, number>> {
  const pairs = RIVALS.flatMap(({ own, wasm, native }): Pair[] => [
    [own, wasm],
    [own, native],
  ]);
  return printSpeeds([...pairs, [RIVALS[0].own, mp4Encoder]], clips, SPEED_QP);
}

async function plot(clips: string[]): Promise<void> {
  const [sizes, speeds] = [await size(clips), await speed(clips)];
  const point = (label: string, sized: VideoEncoder, timed = sized) => ({
    label,
    x: speeds.get(timed),
    y: sizes.get(sized),
  });
  const series = {
    fieldcodec: RIVALS.map(({ preset, own }) => point(preset, own)),
    'x264 in @ffmpeg/core': RIVALS.map(({ setting, native, wasm }) => point(setting, native, wasm)),
    'x264, native process': RIVALS.map(({ setting, native }) => point(setting, native)),
    'h264-mp4-encoder': [point('speed 5', mp4Encoder)],
  };
  writeFileSync(
    PLOT,
    scatter(series, 'Frames a second on one thread, geometric mean of the clips', 'BD-rate against x264 veryfast, %'),
  );
}

async function threads(clips: string[]): Promise<void> {
  const rows: string[][] = [];
  for (const clip of clips.map(loadClip).filter(({ height }) => height >= 720)) {
    for (const preset of ['balanced', 'best'] as const) {
      const encoders = await Promise.all([1, 2].map((count) => create(clip, SPEED_QP, preset, count)));
      const running = await runningSpeeds(clip, encoders, 3);
      const fresh = await race(
        [1, 2].map((count) => async () => (await ours(preset, count).encode(clip, SPEED_QP)).seconds),
        3,
      );
      rows.push([`${clip.name}, ${preset}`, ...speedUpCells(running), `${(fresh[0] / fresh[1]).toFixed(2)}×`]);
    }
  }
  printTable(['Frames/s, running', 'One thread', 'Two', 'Speed-up', 'From create to close'], rows);
}

export default async function run(filters: string[]): Promise<void> {
  const named = Object.entries({ size, speed, plot, threads }).filter(([name]) => filters.includes(name));
  const parts = named.length > 0 ? named.map(([, part]) => part) : [size, speed, threads];
  for (const part of parts) await part(chosenClips(filters));
}
