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
  const gainsOver = (coder: number): string[] => [
    `Gain over ${CODERS[coder].toUpperCase()}, dB: mean (least)`,
    ...results.map((rate) => {
      const gains = rate.map((picture) => picture[0].psnr - picture[coder].psnr);
      return `${mean(gains).toFixed(2)} (${Math.min(...gains).toFixed(2)})`;
    }),
  ];
  printTable(
    ['PSWTC / EZW / SPIHT', ...RATES.map((bpp) => `${bpp} bpp, ${8 / bpp}:1`)],
    [
      row('PSNR, dB', 'psnr', 2),
      gainsOver(1),
      gainsOver(2),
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
