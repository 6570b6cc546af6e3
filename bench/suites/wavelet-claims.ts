// Tests what the PSWTC paper claims against EZW and SPIHT. With the filter `plot` it rewrites the plot in the docs.
import { writeFileSync } from 'node:fs';
import type { Frame } from '../../bindings/core/frame.js';
import { stillDecoder } from '../../bindings/wavelet/decode/decode-wavelet.js';
import { stillEncoder } from '../../bindings/wavelet/encode/encode-wavelet.js';
import { decodeWavelet, encodeWavelet, type WaveletCoder } from '../../bindings/wavelet/index.js';
import { readFolder } from '../../test/jpeg/encode/corpus.js';
import { errorsOf, psnrOf } from '../../test/jpeg/encode/oracle.js';
import { mean, race, time } from '../support/measure.js';
import { plot } from '../support/plot.js';
import { printTable } from '../support/table.js';

const PLOT = new URL('../../docs/benchmarks/wavelet-claims.svg', import.meta.url);
const RATES = [0.0625, 0.125, 0.25, 0.5, 1];
const CODERS: WaveletCoder[] = ['pswtc', 'ezw', 'spiht'];

type Figures = Record<'psnr' | 'largestError' | 'milliseconds' | 'encoderMemory' | 'decoderMemory', number>;

interface Claim {
  title: string;
  digits: number;
  /** By how much PSWTC is ahead on one picture, and the least that the paper claims. */
  margin(coders: Figures[]): number;
  least: number;
}

const savingOf =
  (key: keyof Figures) =>
  ([pswtc, ezw]: Figures[]): number =>
    100 * (1 - pswtc[key] / ezw[key]);

const CLAIMS: Claim[] = [
  { title: 'dB over EZW', digits: 2, least: 0.22, margin: ([pswtc, ezw]) => pswtc.psnr - ezw.psnr },
  {
    title: "Largest error below EZW's",
    digits: 1,
    least: 2,
    margin: ([pswtc, ezw]) => ezw.largestError - pswtc.largestError,
  },
  { title: 'dB over SPIHT', digits: 2, least: 0, margin: ([pswtc, , spiht]) => pswtc.psnr - spiht.psnr },
  { title: "% of EZW's time saved", digits: 0, least: 0, margin: savingOf('milliseconds') },
  { title: "% of EZW's encoder memory saved", digits: 0, least: 0, margin: savingOf('encoderMemory') },
];

/** Each coder's figures for one picture. */
async function measure(frame: Frame, bpp: number): Promise<Figures[]> {
  const roundTrip = async (coder: WaveletCoder) => decodeWavelet(await encodeWavelet(frame, { bpp, coder }));
  const seconds = await race(
    CODERS.map((coder) => () => time(() => roundTrip(coder))),
    11,
  );
  const figures: Figures[] = [];
  for (const [index, coder] of CODERS.entries()) {
    const { data } = await roundTrip(coder);
    figures.push({
      psnr: psnrOf(data, frame.data),
      largestError: errorsOf(data, frame.data).max,
      milliseconds: 1000 * seconds[index],
      encoderMemory: await stillEncoder.lend(undefined, async (engine) => engine.usedKilobytes),
      decoderMemory: await stillDecoder.lend(undefined, async (engine) => engine.usedKilobytes),
    });
  }
  return figures;
}

export default async function run(filters: string[]): Promise<void> {
  const pictures = readFolder('stills/grey512', 'GRAY8');
  for (const { frame } of pictures) await measure(frame, 0.25);
  const results: Figures[][][] = [];
  for (const bpp of RATES) {
    results.push([]);
    for (const { frame } of pictures) results.at(-1).push(await measure(frame, bpp));
  }

  const meansOf = (key: keyof Figures, coder: number): number[] =>
    results.map((rate) => mean(rate.map((picture) => picture[coder][key])));
  const row = (title: string, key: keyof Figures, digits: number): string[] => [
    title,
    ...RATES.map((_, rate) => CODERS.map((_, coder) => meansOf(key, coder)[rate].toFixed(digits)).join(' / ')),
  ];
  const claimRow = ({ title, digits, margin, least }: Claim): string[] => [
    title,
    ...results.map((rate) => {
      const margins = rate.map(margin);
      return `${mean(margins).toFixed(digits)} (${margins.filter((value) => value >= least).length})`;
    }),
  ];
  const rates = RATES.map((bpp) => `${bpp} bpp, ${8 / bpp}:1`);
  printTable([`Mean (pictures of ${pictures.length} where it holds)`, ...rates], CLAIMS.map(claimRow));
  printTable(
    ['PSWTC / EZW / SPIHT', ...rates],
    [
      row('PSNR, dB', 'psnr', 2),
      row('Largest error', 'largestError', 1),
      row('Encoding and decoding, ms', 'milliseconds', 2),
      row("Encoder's memory, KB", 'encoderMemory', 0),
      row("Decoder's memory, KB", 'decoderMemory', 0),
    ],
  );
  if (!filters.includes('plot')) return;

  const linesOf = (key: keyof Figures, against: (value: number, ezw: number) => number) =>
    Object.fromEntries(
      CODERS.map((name, coder) => [
        name.toUpperCase(),
        meansOf(key, coder).map((value, rate) => against(value, meansOf(key, 1)[rate])),
      ]),
    );
  const less = (value: number, ezw: number): number => value - ezw;
  const percent = (value: number, ezw: number): number => 100 * (value / ezw - 1);
  const panels = [
    { title: 'PSNR against EZW, dB', lines: { ...linesOf('psnr', less), Claimed: RATES.map(() => 0.22) } },
    { title: 'Largest error against EZW', lines: { ...linesOf('largestError', less), Claimed: RATES.map(() => -2) } },
    { title: 'Time against EZW, %', lines: linesOf('milliseconds', percent) },
    { title: "Encoder's memory against EZW, %", lines: linesOf('encoderMemory', percent) },
  ];
  writeFileSync(PLOT, plot(panels, RATES.map(String), 'Bits a pixel'));
}
