// What tracking buys at one size, on the infrared sequences. Filters: h264, mpeg4; quality, speed, objects; a sequence's name.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame, Packet } from '../../bindings/core/index.js';
import { H264Encoder } from '../../bindings/h264/index.js';
import { extractMpeg4Object, Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { type Box, TrackingEncoder, type TrackingEncoderOptions } from '../../bindings/tracker/index.js';
import { ffmpegNative } from '../../test/support/ffmpeg.js';
import { INFRARED_SEQUENCES, loadSequence } from '../../test/tracker/support.js';
import { mean, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

const ENCODERS = { h264: H264Encoder, mpeg4: Mpeg4Encoder };
const BITRATE = 150_000;
const SIZE_TOLERANCE = 0.015;
const MOST_TRIES = 5;
/** H.264 takes long enough on so many frames. */
const TIMED_FRAMES = { h264: 200, mpeg4: Infinity };

type CodecName = keyof typeof ENCODERS;
type Sequence = { frames: Frame[]; truth: Box[] };
type Strength = TrackingEncoderOptions['strength'];
type Encode = (bitrate: number) => Promise<Uint8Array>;

/** With no strength, there is no tracker. */
async function encode(
  codec: CodecName,
  frames: Frame[],
  bitrate: number,
  strength?: Strength,
  options: { threads?: number; layout?: 'objects' } = {},
): Promise<Uint8Array> {
  const { threads = 1 } = options;
  const { width, height } = frames[0];
  const coder = await ENCODERS[codec].create({ width, height, bitrate, threads, ...options });
  const encoder = strength ? await TrackingEncoder.create(coder, { width, height, strength, threads }) : coder;
  const packets: Packet[] = [];
  for (const frame of frames) packets.push(...(await encoder.encode(frame)));
  packets.push(...(await encoder.flush()));
  encoder.close();
  return Buffer.concat(packets.map(({ data }) => data));
}

/** Two passes, which is x264's best way to a size. */
function x264({ frames }: Sequence, folder: string): Encode {
  const [source, output, log] = ['in.yuv', 'out.264', 'log'].map((name) => join(folder, name));
  writeFileSync(source, Buffer.concat(frames.map(({ data }) => data as Uint8Array)));
  const input = ['-y', '-f', 'rawvideo', '-s', `${frames[0].width}x${frames[0].height}`, '-i', source];
  const codec = [...'-c:v libx264 -preset veryfast -tune psnr -threads 1 -g 250 -passlogfile'.split(' '), log];
  return async (bitrate) => {
    for (const pass of ['1', '2'])
      ffmpegNative([...input, ...codec, '-b:v', `${Math.round(bitrate)}`, '-pass', pass, output]);
    return readFileSync(output);
  };
}

const lumaFromFfmpeg = (stream: Uint8Array): Uint8Array =>
  ffmpegNative('-i - -fps_mode passthrough -vf extractplanes=y -f rawvideo -'.split(' '), stream).output;

async function lumaFromObjects(stream: Uint8Array): Promise<Uint8Array> {
  const frames = await (await Mpeg4Decoder.create()).decode({ data: stream });
  return Buffer.concat(frames.map(({ data, width, height }) => data.subarray(0, width * height)));
}

/** PSNR of decoded luma, from the mean squared error over all frames: in the labelled boxes, and overall. */
function measure(output: Uint8Array, { frames, truth }: Sequence): { target: number; whole: number } {
  const { width, height } = frames[0];
  if (output.length !== frames.length * width * height) throw new Error('a stream came back with another length');
  function psnr(boxOf: (frame: number) => Box): number {
    let [sum, count] = [0, 0];
    frames.forEach(({ data }, frame) => {
      const box = boxOf(frame);
      const [left, right] = [Math.max(0, Math.floor(box.x)), Math.min(width, Math.ceil(box.x + box.width))];
      const decoded = output.subarray(frame * width * height);
      for (
        let y = Math.max(0, Math.floor(box.y));
        y < Math.min(height, box.y + box.height);
        y++, count += right - left
      ) {
        for (let at = y * width + left; at < y * width + right; at++)
          sum += (data[at] - decoded[at]) * (data[at] - decoded[at]);
      }
    });
    return 10 * Math.log10((255 * 255 * count) / sum);
  }
  return { target: psnr((frame) => truth[frame]), whole: psnr(() => ({ x: 0, y: 0, width, height })) };
}

async function atSize(encodeAt: Encode, bytes: number): Promise<Uint8Array> {
  for (let [bitrate, tries] = [BITRATE, 1]; ; tries++) {
    const stream = await encodeAt(bitrate);
    if (Math.abs(stream.length / bytes - 1) <= SIZE_TOLERANCE || tries === MOST_TRIES) return stream;
    bitrate *= bytes / stream.length;
  }
}

/** The size at which `encodeAt` reaches a PSNR in the boxes: the rate doubles until it does, then it is interpolated. */
async function sizeFor(
  target: number,
  encodeAt: Encode,
  sequence: Sequence,
  last: { bytes: number; target: number },
): Promise<number> {
  for (let bitrate = 2 * BITRATE; bitrate < 100 * BITRATE; bitrate *= 2) {
    const stream = await encodeAt(bitrate);
    const next = { bytes: stream.length, target: measure(lumaFromFfmpeg(stream), sequence).target };
    if (next.target >= target)
      return last.bytes * (next.bytes / last.bytes) ** ((target - last.target) / (next.target - last.target));
    last = next;
  }
  return NaN;
}

const signed = (value: number, digits = 2): string => `${value >= 0 ? '+' : ''}${value.toFixed(digits)}`;

const kbitsOf = (bytes: number, { frames }: Sequence): string => ((8 * 25 * bytes) / frames.length / 1000).toFixed(0);

async function qualityRow(codec: CodecName, sequence: Sequence): Promise<string[]> {
  const encodeWith =
    (strength?: Strength): Encode =>
    (bitrate) =>
      encode(codec, sequence.frames, bitrate, strength);
  const plainStream = await encodeWith()(BITRATE);
  const bytes = plainStream.length;
  const plain = measure(lumaFromFfmpeg(plainStream), sequence);
  async function compared(encodeAt: Encode): Promise<{ target: number; cell: string }> {
    const stream = await atSize(encodeAt, bytes);
    const { target, whole } = measure(lumaFromFfmpeg(stream), sequence);
    const size = signed(100 * (stream.length / bytes - 1), 1);
    return { target, cell: `${signed(target - plain.target)} / ${signed(whole - plain.whole)} (${size}%)` };
  }
  const [auto, area] = [await compared(encodeWith('auto')), await compared(encodeWith('area'))];
  const saving = 1 - bytes / (await sizeFor(auto.target, encodeWith(), sequence, { bytes, target: plain.target }));
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  const peer = codec === 'h264' ? (await compared(x264(sequence, folder))).cell : '';
  rmSync(folder, { recursive: true });
  return [
    kbitsOf(bytes, sequence),
    `${plain.target.toFixed(2)} / ${plain.whole.toFixed(2)}`,
    auto.cell,
    area.cell,
    peer,
    `${(100 * saving).toFixed(0)}%`,
  ];
}

async function objectsRow(sequence: Sequence): Promise<string[]> {
  const plainStream = await encode('mpeg4', sequence.frames, BITRATE);
  const plain = measure(lumaFromFfmpeg(plainStream), sequence);
  const encodeAt: Encode = (bitrate) => encode('mpeg4', sequence.frames, bitrate, 'auto', { layout: 'objects' });
  const stream = await atSize(encodeAt, plainStream.length);
  const { target, whole } = measure(await lumaFromObjects(stream), sequence);
  const parts = (['objects', 'stream'] as const).map((layout) =>
    extractMpeg4Object(stream, { object: 'target', layout }),
  );
  return [
    `${signed(target - plain.target)} / ${signed(whole - plain.whole)}`,
    ...[stream, ...parts].map(({ length }) => kbitsOf(length, sequence)),
  ];
}

/** Frames a second without and with the tracker, on one thread and then on two. */
async function speedsOf(codec: CodecName, sequence: Sequence): Promise<number[]> {
  const frames = sequence.frames.slice(0, TIMED_FRAMES[codec]);
  const runs = [1, 2].flatMap((threads) =>
    [undefined, 'auto' as const].map(
      (strength) => () => time(() => encode(codec, frames, BITRATE, strength, { threads })),
    ),
  );
  return (await race(runs, 3)).map((seconds) => frames.length / seconds);
}

export default async function run(filters: string[]): Promise<void> {
  function chosen<Name extends string>(names: Name[]): Name[] {
    const named = names.filter((name) => filters.includes(name));
    return named.length > 0 ? named : names;
  }
  const parts = chosen(['quality', 'speed', 'objects']);
  for (const codec of chosen(Object.keys(ENCODERS) as CodecName[])) {
    const [qualities, objects, speeds]: string[][][] = [[], [], []];
    const slowdowns: number[][] = [[], []];
    for (const name of chosen(INFRARED_SEQUENCES)) {
      const sequence = await loadSequence(name);
      if (parts.includes('quality')) qualities.push([name, ...(await qualityRow(codec, sequence))]);
      if (parts.includes('objects') && codec === 'mpeg4') objects.push([name, ...(await objectsRow(sequence))]);
      if (!parts.includes('speed')) continue;
      const rates = await speedsOf(codec, sequence);
      const cells = slowdowns.flatMap((list, index) => {
        const [plain, tracked] = rates.slice(2 * index);
        list.push(100 * (plain / tracked - 1));
        return [`${plain.toFixed(0)} / ${tracked.toFixed(0)}`, `${signed(list.at(-1), 0)}%`];
      });
      speeds.push([name, ...cells]);
    }
    const titles = ['kbit/s', 'Plain: target / whole, dB', 'auto', 'area', 'x264 veryfast', 'Rate saved'];
    if (qualities.length > 0) printTable([codec, ...titles], qualities);
    const objectTitles = ['Target / whole, dB', 'Both, kbit/s', 'Target alone', 'Target as standard MPEG-4'];
    if (objects.length > 0) printTable(['objects', ...objectTitles], objects);
    if (speeds.length === 0) continue;
    speeds.push(['Mean', ...slowdowns.flatMap((list) => ['', `${signed(mean(list), 0)}%`])]);
    printTable([codec, 'Frames/s, 1 thread: plain / auto', 'Time', '2 threads', 'Time'], speeds);
  }
}
