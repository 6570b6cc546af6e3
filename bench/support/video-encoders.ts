// Video encoders under one interface, and the comparison that every video benchmark makes of them.
import type { Frame, Packet } from '../../bindings/core/index.js';
import { createFfmpegCore, ffmpegNative } from '../../test/support/ffmpeg.js';
import { bdRate, type RatePoint } from './bd-rate.js';
import { type Clip, CLIP_NAMES, loadClip } from './clips.js';
import { geometricMean, mean, race, time } from './measure.js';
import { percent, printTable } from './table.js';

export const GOP = 250;

export interface VideoEncoder {
  name: string;
  /** `seconds` leaves out loading the encoder and bringing the frames into memory. */
  encode(clip: Clip, qp: number): Promise<{ stream: Uint8Array; seconds: number }>;
}

interface Encoder {
  encode(frame: Frame, options?: { keyFrame: boolean }): Promise<Packet[]>;
  flush(): Promise<Packet[]>;
  close(): void;
}

/** One of ours. The time includes creating it. */
export function ownEncoder(name: string, create: (clip: Clip, qp: number) => Promise<Encoder>): VideoEncoder {
  return {
    name,
    async encode(clip, qp) {
      const { width, height } = clip;
      const packets: Packet[] = [];
      const seconds = await time(async () => {
        const encoder = await create(clip, qp);
        for (const data of clip.frames)
          packets.push(...(await encoder.encode({ format: 'I420', width, height, data })));
        packets.push(...(await encoder.flush()));
        encoder.close();
      });
      return { stream: Buffer.concat(packets.map(({ data }) => data)), seconds };
    },
  };
}

function ffmpegArguments({ width, height }: Clip, input: string, codec: string): string[] {
  return `-f rawvideo -s ${width}x${height} -r 25 -i ${input} -threads 1 -g ${GOP} ${codec}`.split(' ');
}

/** `codec` gives FFmpeg's output options for a QP, ending with the format. */
export function wasmFfmpeg(name: string, codec: (qp: number) => string): VideoEncoder {
  return {
    name,
    async encode(clip, qp) {
      const core = await createFfmpegCore();
      core.FS.writeFile('in.yuv', clip.bytes);
      const seconds = await time(() => core.exec('-v', 'error', ...ffmpegArguments(clip, 'in.yuv', codec(qp)), 'out'));
      return { stream: core.FS.readFile('out'), seconds };
    },
  };
}

/** The system's FFmpeg. Its time is that of a whole process, fed through a pipe. */
export function nativeFfmpeg(name: string, codec: (qp: number) => string): VideoEncoder {
  return {
    name,
    async encode(clip, qp) {
      const start = performance.now();
      const { output } = ffmpegNative([...ffmpegArguments(clip, '-', codec(qp)), '-'], clip.bytes);
      return { stream: output, seconds: (performance.now() - start) / 1000 };
    },
  };
}

/** Luma PSNR of the mean squared error over all frames, as FFmpeg's psnr filter gives it, on FFmpeg's decode. */
function lumaPsnr(stream: Uint8Array, clip: Clip): number {
  const { output } = ffmpegNative(['-i', '-', '-fps_mode', 'passthrough', '-f', 'rawvideo', '-'], stream);
  if (output.length !== clip.bytes.length) throw new Error(`${clip.name} came back with another length`);
  const [samples, frameBytes, { bytes }] = [clip.width * clip.height, clip.frames[0].length, clip];
  let sum = 0;
  for (let start = 0; start < bytes.length; start += frameBytes) {
    for (let at = start; at < start + samples; at++) sum += (output[at] - bytes[at]) * (output[at] - bytes[at]);
  }
  return 10 * Math.log10((255 * 255 * samples * clip.frames.length) / sum);
}

export async function rateCurve(encoder: VideoEncoder, clip: Clip, qps: number[]): Promise<RatePoint[]> {
  const curve: RatePoint[] = [];
  for (const qp of qps) {
    const { stream } = await encoder.encode(clip, qp);
    curve.push({ bytes: stream.length, psnr: lumaPsnr(stream, clip) });
  }
  return curve;
}

/** The bench clips that `filters` name, or all of them. */
export function chosenClips(filters: string[]): string[] {
  const named = CLIP_NAMES.filter((name) => filters.includes(name));
  return named.length > 0 ? named : CLIP_NAMES;
}

/** A pair is an encoder and the one that it is measured against. */
export type Pair = [VideoEncoder, VideoEncoder];

/** Returns each pair's mean. */
export async function printBdRates(pairs: Pair[], clipNames: string[], qps: number[]): Promise<number[]> {
  const results = pairs.map((): number[] => []);
  for (const name of clipNames) {
    const clip = loadClip(name);
    const curves = new Map<VideoEncoder, RatePoint[]>();
    for (const encoder of new Set(pairs.flat())) curves.set(encoder, await rateCurve(encoder, clip, qps));
    pairs.forEach(([test, anchor], index) => results[index].push(bdRate(curves.get(anchor), curves.get(test))));
  }
  printTable(
    ['BD-rate of', 'against', ...clipNames, 'Mean'],
    pairs.map(([test, anchor], i) => [test.name, anchor.name, ...[...results[i], mean(results[i])].map(percent)]),
  );
  return results.map(mean);
}

/** Returns each encoder's geometric mean, in frames a second. */
export async function printSpeeds(pairs: Pair[], clipNames: string[], qp: number): Promise<Map<VideoEncoder, number>> {
  const encoders = [...new Set(pairs.flat())];
  const speeds = new Map(encoders.map((encoder): [VideoEncoder, number[]] => [encoder, []]));
  for (const name of clipNames) {
    const clip = loadClip(name);
    const seconds = await race(
      encoders.map((encoder) => async () => (await encoder.encode(clip, qp)).seconds),
      3,
    );
    encoders.forEach((encoder, index) => speeds.get(encoder).push(clip.frames.length / seconds[index]));
  }
  printTable(
    ['Frames/s', ...clipNames],
    encoders.map((encoder) => [encoder.name, ...speeds.get(encoder).map((speed) => speed.toFixed(speed < 20 ? 1 : 0))]),
  );
  printTable(
    ['Speed of', 'against', ...clipNames, 'Geometric mean'],
    pairs.map(([test, anchor]) => {
      const ratios = speeds.get(test).map((speed, index) => speed / speeds.get(anchor)[index]);
      return [test.name, anchor.name, ...[...ratios, geometricMean(ratios)].map((ratio) => `${ratio.toFixed(2)}×`)];
    }),
  );
  return new Map(encoders.map((encoder) => [encoder, geometricMean(speeds.get(encoder))]));
}

/** Frames a second of encoders that are already running, as they are for a camera. Each round starts at a key frame. */
export async function runningSpeeds(clip: Clip, encoders: Encoder[], rounds: number): Promise<number[]> {
  const { width, height, frames } = clip;
  const encodeClip = async (encoder: Encoder): Promise<void> => {
    for (const [index, data] of frames.entries()) {
      await encoder.encode({ format: 'I420', width, height, data }, { keyFrame: index === 0 });
    }
    await encoder.flush();
  };
  const contenders = encoders.map((encoder) => () => time(() => encodeClip(encoder)));
  const seconds = await race(contenders, rounds);
  for (const encoder of encoders) encoder.close();
  return seconds.map((taken) => frames.length / taken);
}

export const speedUpCells = ([single, threaded]: number[]): string[] => [
  ...[single, threaded].map((speed) => speed.toFixed(0)),
  `${(threaded / single).toFixed(2)}×`,
];
