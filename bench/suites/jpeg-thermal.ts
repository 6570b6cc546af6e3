// JPEG on infrared: six cameras on one thread, error against OpenJPEG, the fitted tables, and small targets.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frame } from '../../bindings/core/frame.js';
import { encodeJpeg, type JpegEncodeOptions, JpegStripEncoder } from '../../bindings/jpeg/index.js';
import { readFolder, readSirst, toPnm } from '../../test/jpeg/encode/corpus.js';
import { contrastOf, decodeGrey, errorsOf, psnrOf } from '../../test/jpeg/encode/oracle.js';
import { plantTargets } from '../../test/jpeg/encode/pictures.js';
import { geometricMean, mean, median, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

interface Picture {
  name: string;
  frame: Frame;
}

const RATIOS = [10, 25];
const CAMERAS = 6;
const NEEDED_PIXELS_A_SECOND = CAMERAS * 640 * 512 * 50;

const fittedTo = readFileSync(new URL('../../bindings/jpeg/encode/infrared-tables.ts', import.meta.url), 'utf8');
const isHeldOut = ({ name }: Picture) => !fittedTo.includes(`"${name}.`);

function rangeOf(...frames: Frame[]): [number, number] {
  const sorted = frames.map(({ data }) => data.toSorted());
  return [Math.min(...sorted.map((counts) => counts[0])), Math.max(...sorted.map((counts) => counts.at(-1)))];
}

const rmsOf = async (file: Uint8Array, frame: Frame) => errorsOf(await decodeGrey(file), frame.data).rms;

const stripEncoderFor = (frame: Frame, options: JpegEncodeOptions, range = rangeOf(frame)) =>
  JpegStripEncoder.create({
    format: 'GRAY16',
    width: frame.width,
    height: frame.height,
    bitDepth: 14,
    range,
    ...options,
  });

function speedCells(seconds: number): string[] {
  const speed = (CAMERAS * 640 * 512) / seconds;
  return [(speed / 1e6).toFixed(0), `${(speed / NEEDED_PIXELS_A_SECOND).toFixed(1)}×`];
}

/** Six cameras take turns strip by strip. A strip's latency is the time from its last row to its bytes. */
async function timeStrips(frames: Frame[], options: JpegEncodeOptions): Promise<string[]> {
  const encoders = await Promise.all(frames.map((frame) => stripEncoderFor(frame, options)));
  const latencies: number[] = [];
  const round = () => {
    for (let first = 0; first < 640 * 512; first += 640 * 8) {
      encoders.forEach((encoder, camera) => {
        const start = performance.now();
        encoder.push({ data: frames[camera].data.subarray(first, first + 640 * 8) });
        latencies.push((performance.now() - start) * 1000);
      });
    }
  };
  await race([() => time(round)], 25);
  latencies.length = 0;
  const [seconds] = await race([() => time(round)], 49);
  latencies.sort((a, b) => a - b);
  return [
    ...speedCells(seconds),
    ...[0.5, 0.99].map((rank) => latencies[Math.floor(rank * latencies.length)].toFixed(0)),
  ];
}

async function sixCameras(pictures: Picture[]): Promise<void> {
  const frames = pictures
    .map(({ frame }) => frame)
    .filter(({ height }) => height === 512)
    .slice(-CAMERAS);
  const rows: string[][] = [];
  const common = [{ quality: 80 }, { ratio: 10 }, { ratio: 25 }, { ratio: 10, trellis: false }];
  const describe = (options: object) =>
    Object.entries(options)
      .map((entry) => entry.join(' '))
      .join(', ');
  for (const options of common) rows.push([`Strips, ${describe(options)}`, ...(await timeStrips(frames, options))]);
  for (const options of [...common, { ratio: 25, protectTargets: true }, { maxError: 16 }]) {
    const round = async () => {
      for (const frame of frames) await encodeJpeg(frame, options);
    };
    const [seconds] = await race([() => time(round)], 15);
    rows.push([`Whole frames, ${describe(options)}`, ...speedCells(seconds), '', '']);
  }
  printTable(['Six cameras', 'Megapixels/s', 'Margin', 'Strip µs, median', '99th percentile'], rows);
}

function openJpegError(frame: Frame, ratio: number): number {
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  try {
    const [source, coded, decoded] = ['a.pgm', 'a.j2k', 'a.rawl'].map((name) => join(folder, name));
    writeFileSync(source, toPnm(frame));
    // OpenJPEG counts its ratio against the file's 16 bits.
    execFileSync('opj_compress', ['-i', source, '-o', coded, '-I', '-r', `${(ratio * 16) / 14}`], { stdio: 'ignore' });
    execFileSync('opj_decompress', ['-i', coded, '-o', decoded], { stdio: 'ignore' });
    return errorsOf(new Uint16Array(new Uint8Array(readFileSync(decoded)).buffer), frame.data).rms;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function againstOpenJpeg(pictures: Picture[], sequence: Picture[]): Promise<void> {
  const rows: string[][] = [];
  const shares = RATIOS.map((): number[] => []);
  for (const picture of pictures) {
    const row = [picture.name + (isHeldOut(picture) ? '' : ' *')];
    for (const [index, ratio] of RATIOS.entries()) {
      const ours = await rmsOf(await encodeJpeg(picture.frame, { ratio }), picture.frame);
      const theirs = openJpegError(picture.frame, ratio);
      shares[index].push(ours / theirs);
      row.push(`${ours.toFixed(2)} / ${theirs.toFixed(2)}`, (ours / theirs).toFixed(2));
    }
    rows.push(row);
  }
  rows.push(['Mean', ...shares.flatMap((column) => ['', mean(column).toFixed(2)])]);
  printTable(['RMS counts', ...RATIOS.flatMap((ratio) => [`${ratio}:1, ours / OpenJPEG`, 'Ratio'])], rows);

  const frames = sequence.map(({ frame }) => frame);
  for (const ratio of RATIOS) {
    const encoder = await stripEncoderFor(frames[0], { ratio }, rangeOf(...frames));
    const [first, ...later] = frames.map((frame) => ({ frame, file: encoder.push(frame) }));
    const shareOf = async ({ frame, file }: typeof first) => (await rmsOf(file, frame)) / openJpegError(frame, ratio);
    const laterShares: number[] = [];
    for (const coded of later) laterShares.push(await shareOf(coded));
    const figures = `first frame ${(await shareOf(first)).toFixed(2)}, mean of the rest ${mean(laterShares).toFixed(2)}`;
    console.log(`The sequence in strips at ${ratio}:1, against OpenJPEG: ${figures}`);
  }
  console.log();
}

async function tableGains(pictures: Picture[]): Promise<void> {
  const choices = [
    ['Annex K steps and codes', { tables: 'standard', huffman: 'standard' }],
    ['Infrared codes only', { tables: 'standard', huffman: 'infrared' }],
    ['Infrared steps only', { tables: 'infrared', huffman: 'standard' }],
    ['Infrared steps and codes', { tables: 'infrared', huffman: 'infrared' }],
    ['Infrared steps, optimal codes', { tables: 'infrared', huffman: 'optimal' }],
  ] as const;
  const errors: number[][] = [];
  for (const [, options] of choices) {
    errors.push([]);
    for (const ratio of RATIOS) {
      const each: number[] = [];
      for (const { frame } of pictures) each.push(await rmsOf(await encodeJpeg(frame, { ratio, ...options }), frame));
      errors.at(-1).push(geometricMean(each));
    }
  }
  const cell = (error: number, column: number) =>
    `${error.toFixed(2)} (${((error / errors[0][column] - 1) * 100).toFixed(1)}%)`;
  const rows = choices.map(([name], index) => [name, ...errors[index].map(cell)]);
  printTable([`RMS counts, ${pictures.length} held-out frames`, ...RATIOS.map((ratio) => `${ratio}:1`)], rows);
}

async function smallTargets(): Promise<void> {
  const real = readSirst();
  const planted = (rise: number) =>
    real.map(({ frame: original }, seed) => {
      const frame = { ...original, data: original.data.slice() };
      // A spot that saturates, or lands among brighter things, is no target.
      const standsOut = (mask: number[]) => contrastOf(frame.data, frame.width, mask) > rise * 0.7;
      return { frame, targets: plantTargets(frame, 9, rise, 100 + seed).filter(standsOut) };
    });
  const sets = [
    ['SIRST', real],
    ...[80, 40, 20].map((rise) => [`Planted, ${rise} levels`, planted(rise)] as const),
  ] as const;
  const rows: string[][] = [];
  for (const [name, pictures] of sets) {
    for (const options of [
      ...(name === 'SIRST' ? [{}] : []),
      { tables: 'infrared' },
      { protectTargets: true },
    ] as const) {
      const [kept, psnrs]: number[][] = [[], []];
      for (const { frame, targets } of pictures) {
        const decoded = await decodeGrey(await encodeJpeg(frame, { ratio: 25, ...options }));
        psnrs.push(psnrOf(decoded, frame.data));
        for (const mask of targets)
          kept.push(contrastOf(decoded, frame.width, mask) / contrastOf(frame.data, frame.width, mask));
      }
      const within = kept.filter((share) => Math.abs(share - 1) <= 0.1).length;
      const shares = [Math.min(...kept), median(kept), Math.max(...kept)].map(
        (share) => `${(share * 100).toFixed(0)}%`,
      );
      const how = 'protectTargets' in options ? 'protectTargets' : 'tables' in options ? 'infrared tables' : 'Annex K';
      rows.push([`${name}, ${how}`, `${within} of ${kept.length}`, shares.join(' / '), mean(psnrs).toFixed(2)]);
    }
  }
  printTable(['25:1', 'Within 90–110%', 'Contrast: least / median / most', 'PSNR'], rows);
}

/** Filters: `cameras`, `error`, `tables`, `targets`. */
export default async function run(filters: string[]): Promise<void> {
  const wanted = (part: string) => filters.length === 0 || filters.includes(part);
  const pictures = readFolder('thermal/frames16', 'GRAY16');
  const sequence = wanted('error') || wanted('tables') ? readFolder('thermal/sequence16_fieldscale', 'GRAY16') : [];
  if (wanted('cameras')) await sixCameras(pictures);
  if (wanted('error')) await againstOpenJpeg(pictures, sequence);
  if (wanted('tables')) await tableGains([...pictures.filter(isHeldOut), sequence[0]]);
  if (wanted('targets')) await smallTargets();
}
