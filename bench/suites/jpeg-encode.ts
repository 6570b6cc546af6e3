// JPEG encoding of photographs against the JavaScript peers, and its size and PSNR against native libjpeg-turbo's.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import jpegJs from 'jpeg-js';
import type { Frame } from '../../bindings/core/frame.js';
import { encodeJpeg } from '../../bindings/jpeg/index.js';
import { readFolder, toPnm } from '../../test/jpeg/encode/corpus.js';
import { psnrOf } from '../../test/jpeg/encode/oracle.js';
import { geometricMean, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

const QUALITY = 80;
const TURBOJPEG_420 = 2;

/** A contender that encodes `repeats` times a round and gives the seconds of one. */
const repeated = (repeats: number, work: () => unknown) => async () =>
  (await time(async () => {
    for (let run = 0; run < repeats; run++) await work();
  })) / repeats;

const toRgba = ({ data }: Frame) =>
  Uint8Array.from({ length: (data.length / 3) * 4 }, (_, at) => (at % 4 === 3 ? 255 : data[at - (at >> 2)]));

async function compareSpeed(photographs: { name: string; frame: Frame }[]): Promise<void> {
  const turbo = await createRequire(import.meta.url)('@cornerstonejs/codec-libjpeg-turbo-8bit/wasmjs')();
  const peer = new turbo.JPEGEncoder();
  peer.setQuality(QUALITY);
  peer.setProgressive(0);
  peer.setSubSampling(TURBOJPEG_420);

  const rows: string[][] = [];
  const ratios: number[] = [];
  for (const { name, frame } of photographs) {
    const { width, height } = frame;
    const rgba = toRgba(frame);
    const encodeWithPeer = () => {
      peer.getDecodedBuffer({ width, height, bitsPerSample: 8, componentCount: 3, isSigned: false }).set(frame.data);
      peer.encode();
      return peer.getEncodedBuffer().slice();
    };
    const seconds = await race(
      [
        repeated(20, () => encodeJpeg(frame, { quality: QUALITY })),
        repeated(5, encodeWithPeer),
        repeated(1, () => jpegJs.encode({ width, height, data: rgba }, QUALITY)),
      ],
      9,
    );
    ratios.push(seconds[1] / seconds[0]);
    const speeds = seconds.map((taken) => ((width * height) / taken / 1e6).toFixed(1));
    rows.push([name, ...speeds, ...seconds.slice(1).map((taken) => `${(taken / seconds[0]).toFixed(1)}×`)]);
  }
  peer.delete();
  printTable(
    ['Megapixels/s', 'fieldcodec', 'libjpeg-turbo WASM', 'jpeg-js', 'Over libjpeg-turbo', 'Over jpeg-js'],
    rows,
  );
  console.log(`Geometric mean over libjpeg-turbo: ${geometricMean(ratios).toFixed(2)}× (target 3.5×)\n`);
}

async function compareFiles(pictures: { name: string; frame: Frame }[]): Promise<void> {
  const qualities = [30, QUALITY, 95];
  const signed = (value: number, digits: number) => `${value < 0 ? '−' : '+'}${Math.abs(value).toFixed(digits)}`;
  const rows: string[][] = [];
  for (const { name, frame } of pictures) {
    const psnr = (input: Uint8Array) =>
      psnrOf(execFileSync('djpeg', { input, maxBuffer: 2 ** 30 }).subarray(-frame.data.length), frame.data);
    const row = [name];
    for (const quality of qualities) {
      const ours = await encodeJpeg(frame, { quality });
      const theirs = execFileSync('cjpeg', ['-baseline', '-quality', `${quality}`], { input: toPnm(frame) });
      row.push(`${signed((ours.length / theirs.length - 1) * 100, 2)}%, ${signed(psnr(ours) - psnr(theirs), 3)} dB`);
    }
    rows.push(row);
  }
  printTable(['Against cjpeg', ...qualities.map((quality) => `Quality ${quality}`)], rows);
}

/** Filters: `speed`, `files`. */
export default async function run(filters: string[]): Promise<void> {
  const wanted = (part: string) => filters.length === 0 || filters.includes(part);
  const photographs = readFolder('stills/kodak', 'RGB');
  if (wanted('speed')) await compareSpeed(photographs);
  if (wanted('files')) await compareFiles([...photographs, ...readFolder('stills/grey512', 'GRAY8')]);
}
