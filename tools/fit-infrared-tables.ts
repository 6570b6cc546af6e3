// Fits the infrared tables to 16-bit frames, and rewrites bindings/jpeg/encode/infrared-tables.ts.
//
//   npm run build:wasm && npx tsx tools/fit-infrared-tables.ts FRAME... && npm run format
//
// The steps have few parameters, so that they learn what infrared scenes share rather than the frames themselves.
// Coordinate descent moves them to the least error at the ratios below. The codes are optimal for the symbols met.
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type Frame, resolveFrame } from '../bindings/core/frame.js';
import { copySamples } from '../bindings/formats/picture.js';
import { Coder, Keep } from '../bindings/jpeg/encode/coder.js';
import { isLegalSymbol, optimalTable } from '../bindings/jpeg/encode/huffman-tables.js';
import { createInstance } from '../bindings/jpeg/encode/module.js';
import { resolveSettings } from '../bindings/jpeg/encode/settings.js';
import { encodeWholeFrame } from '../bindings/jpeg/encode/whole-frame.js';
import { decodeJpeg } from '../bindings/jpeg/index.js';
import type { HuffmanTable } from '../bindings/jpeg/standard-tables.js';
import { openInput } from '../bindings/node/input.js';

const OUTPUT = new URL('../bindings/jpeg/encode/infrared-tables.ts', import.meta.url);
const RATIOS = [10, 16, 25];
/** The mean step at quality 50, near Annex K's. */
const MEAN_STEP = 50;
/** The diagonals whose steps are free; those between are interpolated. The first is DC. */
const KNOTS = [0, 1, 3, 6, 9, 14];
const STRIDES = [1.16, 1.08, 1.04];
/** The error falls by about this share of a small growth in size. It takes each file's shortfall out of the score. */
const ERROR_PER_SIZE = 0.55;
/** A gain in the mean log error below this is noise. */
const LEAST_GAIN = 2e-4;
/** The share given to a symbol that never came up, so that other pictures can still be coded. */
const UNSEEN_SHARE = { dc: 2 ** -10, ac: 2 ** -17 };

function stepsFrom(knots: number[]): number[] {
  const shape = Array.from({ length: 64 }, (_, index) => {
    const diagonal = (index >> 3) + (index & 7);
    const upper = Math.max(
      1,
      KNOTS.findIndex((knot) => knot >= diagonal),
    );
    const along = (diagonal - KNOTS[upper - 1]) / (KNOTS[upper] - KNOTS[upper - 1]);
    return knots[upper - 1] * (1 - along) + knots[upper] * along;
  });
  const mean = shape.reduce((sum, step) => sum + step) / 64;
  return shape.map((step) => Math.round((step * MEAN_STEP) / mean));
}

/** The ratios count against this depth. */
const SENSOR_BITS = 14;

async function readCounts(path: string): Promise<Frame> {
  const input = await openInput(path, { onWarning: console.warn, pipeCommand: 'the fitting' });
  const frame = await input.read().finally(() => input.close());
  if (frame?.format !== 'GRAY16') throw new Error(`${path} is not 16-bit grey`);
  return { ...frame, bitDepth: SENSOR_BITS, data: copySamples(frame) };
}

function rmsError({ data }: Frame, original: Frame): number {
  let squares = 0;
  for (let at = 0; at < data.length; at++) squares += (data[at] - original.data[at]) ** 2;
  return Math.sqrt(squares / data.length);
}

const instance = await createInstance();

/** The mean log error with these steps, and how often each symbol comes up, with every file weighing the same. */
async function evaluate(frames: Frame[], steps: number[]): Promise<{ score: number; shares: number[][] }> {
  const files = frames.length * RATIOS.length;
  const shares = [new Array<number>(16).fill(0), new Array<number>(256).fill(0)];
  let score = 0;
  for (const frame of frames) {
    for (const ratio of RATIOS) {
      const checked = resolveFrame(frame);
      const settings = { ...resolveSettings(checked, { ratio }, false), baseTables: [steps] };
      const coder = new Coder(instance, settings, Keep.coefficients);
      const file = encodeWholeFrame(coder, checked, []);
      const rms = rmsError(await decodeJpeg(file), frame);
      score += (Math.log(rms) + ERROR_PER_SIZE * Math.log(file.length / (settings.maxBytes ?? NaN))) / files;

      coder.stages.startScan();
      for (let strip = 0; strip < coder.stripCount; strip++) coder.stages.countStrip(strip);
      coder.takeFrequencies()[0].forEach((counts, isAc) => {
        const total = counts.reduce((sum, count) => sum + count);
        counts.forEach((count, symbol) => (shares[isAc][symbol] += count / total / files));
      });
    }
  }
  return { score, shares };
}

async function fitSteps(frames: Frame[]): Promise<number[]> {
  let knots = KNOTS.map(() => 1);
  let { score: best } = await evaluate(frames, stepsFrom(knots));
  const flat = best;
  for (const stride of STRIDES) {
    for (const index of knots.keys()) {
      for (const factor of [stride, 1 / stride]) {
        const trial = knots.with(index, knots[index] * factor);
        const { score } = await evaluate(frames, stepsFrom(trial));
        if (score < best - LEAST_GAIN) [knots, best] = [trial, score];
      }
    }
    console.log(`Error against equal steps: ${((Math.exp(best - flat) - 1) * 100).toFixed(2)}%`);
  }
  return stepsFrom(knots);
}

function fitCodes(shares: number[], isAc: boolean): HuffmanTable {
  const floor = UNSEEN_SHARE[isAc ? 'ac' : 'dc'];
  return optimalTable(shares.map((share, symbol) => (isLegalSymbol(symbol, isAc, 12) ? share + floor : 0)));
}

function inRows(values: readonly number[], length: number, indent: string, show: (value: number) => string): string {
  const rows = Array.from({ length: Math.ceil(values.length / length) }, (_, row) =>
    values.slice(row * length, (row + 1) * length).map(show),
  );
  return rows.map((row) => `${indent}${row.join(', ')},`).join('\n');
}

const showCodes = (name: string, { counts, symbols }: HuffmanTable): string => `// prettier-ignore
export const ${name}: HuffmanTable = {
  counts: [${counts.join(', ')}],
  symbols: [
${inRows(symbols, 18, '    ', (symbol) => `0x${symbol.toString(16).padStart(2, '0')}`)}
  ],
};`;

const paths = process.argv.slice(2);
if (paths.length === 0) {
  console.error('Name the 16-bit PGM or PNG frames to fit to.');
  process.exit(2);
}
const frames = await Promise.all(paths.map(readCounts));
const steps = await fitSteps(frames);
const { shares } = await evaluate(frames, steps);
writeFileSync(
  OUTPUT,
  `// Written by tools/fit-infrared-tables.ts, from:
${paths.map((path) => `//   ${JSON.stringify(basename(path))}`).join('\n')}
import type { HuffmanTable } from '../standard-tables.js';

/** The steps of quality 50, row by row. */
// prettier-ignore
export const INFRARED_QUANTISATION: readonly number[] = [
${inRows(steps, 8, '  ', String)}
];

${showCodes('INFRARED_DC', fitCodes(shares[0], false))}

${showCodes('INFRARED_AC', fitCodes(shares[1], true))}
`,
);
