// Wavelet coding against the JPEG 2000 coders in WebAssembly, and the fields schedule against single.
import type { Frame } from '../../bindings/core/frame.js';
import { decodeWavelet, encodeWavelet, WaveletDecoder, WaveletEncoder } from '../../bindings/wavelet/index.js';
import { readFolder } from '../../test/jpeg/encode/corpus.js';
import { psnrOf } from '../../test/jpeg/encode/oracle.js';
import { loadClip } from '../support/clips.js';
import { openJpegWasm, openJphWasm } from '../support/jpeg2000.js';
import { geometricMean, mean, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

const BPP = 0.5;
const SCHEDULES = ['single', 'fields'] as const;

async function comparePeers(lossless: boolean): Promise<void> {
  const peers = [await openJpegWasm(), await openJphWasm()];
  const results: { name: string; speeds: number[][]; quality: number[] }[] = [];
  const pictures = readFolder('stills/grey512', 'GRAY8');
  // The first picture is measured twice, and its first figures dropped, so that all code is optimised.
  for (const { name, frame } of [pictures[0], ...pictures]) {
    const pixels = frame.data.length;
    const encoders = [
      () => encodeWavelet(frame, lossless ? { lossless } : { bpp: BPP }),
      ...peers.map((peer) => peer.encoderFor(frame, lossless ? 'lossless' : (BPP * pixels) / 8)),
    ];
    const files = await Promise.all(encoders.map((encode) => encode()));
    const decoders = [
      async () => (await decodeWavelet(files[0])).data,
      ...peers.map((peer, index) => () => peer.decode(files[index + 1])),
    ];
    const speedsOf = async (works: (() => unknown)[], rounds: number) =>
      (
        await race(
          works.map((work) => () => time(work)),
          rounds,
        )
      ).map((seconds) => pixels / seconds / 1e6);
    const speeds = [await speedsOf(encoders, 11), await speedsOf(decoders, lossless ? 11 : 61)];
    const psnrs = await Promise.all(decoders.map(async (decode) => psnrOf(await decode(), frame.data)));
    results.push({ name, speeds, quality: lossless ? files.map(({ length }) => (8 * length) / pixels) : psnrs });
  }
  results.shift();

  const sides = [0, 1, 2];
  const overall = {
    name: 'Mean',
    speeds: [0, 1].map((way) => sides.map((side) => geometricMean(results.map(({ speeds }) => speeds[way][side])))),
    quality: sides.map((side) => mean(results.map(({ quality }) => quality[side]))),
  };
  const cell = (values: number[], digits: number) => values.map((value) => value.toFixed(digits)).join(' / ');
  printTable(
    ['Ours / OpenJPEG / OpenJPH', 'Encoding, Mpixel/s', 'Decoding, Mpixel/s', lossless ? 'Bits a pixel' : 'PSNR, dB'],
    [...results, overall].map(({ name, speeds, quality }) => [
      name,
      ...speeds.map((way) => cell(way, 1)),
      cell(quality, 2),
    ]),
  );
  for (const side of [1, 2]) {
    const [encoding, decoding] = overall.speeds.map((way) => (way[0] / way[side]).toFixed(2));
    const target = side === 1 && !lossless ? ' (target 3×)' : '';
    console.log(`Over ${side === 1 ? 'OpenJPEG' : 'OpenJPH'}: encoding ${encoding}×, decoding ${decoding}×${target}\n`);
  }
}

/** Frames a second under each schedule, for encoding and then for decoding. */
async function raceSchedules(frames: Frame[], options: object): Promise<number[][]> {
  const encoders = await Promise.all(SCHEDULES.map((schedule) => WaveletEncoder.create({ ...options, schedule })));
  const decoders = await Promise.all(SCHEDULES.map((schedule) => WaveletDecoder.create({ schedule })));
  let packets = [];
  async function encodeAll(encoder: WaveletEncoder): Promise<void> {
    packets = [];
    for (const frame of frames) packets.push(...(await encoder.encode(frame)));
    packets.push(...(await encoder.flush()));
  }
  async function decodeAll(decoder: WaveletDecoder): Promise<void> {
    for (const { data } of packets) await decoder.decode(data);
    await decoder.flush();
  }
  const encoding = await race(encoders.map((encoder) => () => time(() => encodeAll(encoder))));
  const decoding = await race(decoders.map((decoder) => () => time(() => decodeAll(decoder))));
  for (const codec of [...encoders, ...decoders]) codec.close();
  return [encoding, decoding].map((way) => way.map((seconds) => frames.length / seconds));
}

async function compareSchedules(): Promise<void> {
  const { width, height, frames } = loadClip('vtest');
  const clip = frames.map((data): Frame => ({ format: 'I420', width, height, data }));
  const rows: string[][] = [];
  for (const fieldCoding of [true, false]) {
    (await raceSchedules(clip, { bpp: BPP, fieldCoding })).forEach(([single, fields], way) => {
      const megabits = (fields * frames[0].length * 8) / 1e6;
      const title = `${way ? 'Decoding' : 'Encoding'} ${fieldCoding ? 'two fields' : 'alternate frames'}`;
      rows.push([title, single.toFixed(0), fields.toFixed(0), `${(fields / single).toFixed(2)}×`, megabits.toFixed(0)]);
    });
  }
  printTable([`${width}×${height}, frames/s`, '`single`', '`fields`', 'Gain (target 1.7×)', 'Mbit/s of samples'], rows);
}

/** Filters: `peers`, `lossless`, `fields`. */
export default async function run(filters: string[]): Promise<void> {
  const wanted = (part: string) => filters.length === 0 || filters.includes(part);
  if (wanted('peers')) await comparePeers(false);
  if (wanted('lossless')) await comparePeers(true);
  if (wanted('fields')) await compareSchedules();
}
