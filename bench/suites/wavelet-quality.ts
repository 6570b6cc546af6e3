// Wavelet coding against native OpenJPEG, at the same number of bytes, headers included.
import type { Frame } from '../../bindings/core/frame.js';
import { decodeWavelet, encodeWavelet } from '../../bindings/wavelet/index.js';
import { readFolder } from '../../test/jpeg/encode/corpus.js';
import { errorsOf, psnrOf } from '../../test/jpeg/encode/oracle.js';
import { openJpegNative } from '../support/jpeg2000.js';
import { geometricMean, mean } from '../support/measure.js';
import { printTable } from '../support/table.js';

const RATES = [0.125, 0.25, 0.5, 1];
const RATIOS = [10, 25];

/** Ours, then OpenJPEG's. */
type Pair = [number, number];

async function measureBoth(frame: Frame, bpp: number, measure: (decoded: Frame) => number): Promise<Pair> {
  const theirs = openJpegNative(frame, (bpp * frame.data.length) / 8).decoded;
  return [measure(await decodeWavelet(await encodeWavelet(frame, { bpp }))), measure(theirs)];
}

function printPairs(header: string[], rows: [string, Pair[]][], summary: string, summarise: typeof mean): void {
  const overall = rows[0][1].map((_, column) =>
    [0, 1].map((side) => summarise(rows.map(([, pairs]) => pairs[column][side]))),
  );
  const all: [string, number[][]][] = [...rows, [summary, overall]];
  printTable(
    header,
    all.map(([name, pairs]) => [name, ...pairs.map((pair) => pair.map((value) => value.toFixed(2)).join(' / '))]),
  );
}

async function compareStills(): Promise<void> {
  const rows: [string, Pair[]][] = [];
  for (const { name, frame } of readFolder('stills/grey512', 'GRAY8')) {
    const pairs: Pair[] = [];
    for (const bpp of RATES) pairs.push(await measureBoth(frame, bpp, ({ data }) => psnrOf(data, frame.data)));
    rows.push([name, pairs]);
  }
  printPairs(['PSNR, ours / OpenJPEG', ...RATES.map((bpp) => `${bpp} bpp`)], rows, 'Mean', mean);
}

async function compareThermal(): Promise<void> {
  const rates = [...RATES, ...RATIOS.map((ratio) => 14 / ratio)];
  const rows: [string, Pair[]][] = [];
  for (const { name, frame } of readFolder('thermal/frames16', 'GRAY16')) {
    const pairs: Pair[] = [];
    for (const bpp of rates) pairs.push(await measureBoth(frame, bpp, ({ data }) => errorsOf(data, frame.data).rms));
    const sizes = [(await encodeWavelet(frame, { lossless: true })).length, openJpegNative(frame, 'lossless').bytes];
    rows.push([name, [...pairs, sizes.map((bytes) => (8 * bytes) / frame.data.length) as Pair]]);
  }
  const columns = [...RATES.map((bpp) => `${bpp} bpp`), ...RATIOS.map((ratio) => `${ratio}:1`), 'Lossless bpp'];
  printPairs(['RMS error, ours / OpenJPEG', ...columns], rows, 'Geometric mean', geometricMean);
  const worse = rows.flatMap(([, pairs]) => pairs).filter(([ours, theirs]) => ours > theirs);
  console.log(`Worse than OpenJPEG in ${worse.length} of ${rows.length * columns.length} cases\n`);
}

/** Filters: `stills`, `thermal`. */
export default async function run(filters: string[]): Promise<void> {
  if (filters.length === 0 || filters.includes('stills')) await compareStills();
  if (filters.length === 0 || filters.includes('thermal')) await compareThermal();
}
