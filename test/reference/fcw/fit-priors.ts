// Fits the chances that PSWTC's models start from, and rewrites them in assembly/wavelet/pswtc/priors.ts and in
// docs/fcw-format.md. They are part of the format, so new ones need a new version of it.
//
//   npm run build:wasm && npx tsx test/reference/fcw/fit-priors.ts PICTURE...
//
// Each picture's luma is coded, the plain decoder reports every decision, and each kind of model gets a logistic
// regression on a few terms. Early decisions weigh more, because later ones meet models that have already learnt.
import { readFileSync, writeFileSync } from 'node:fs';
import { encodeWavelet } from '../../../bindings/wavelet/index.js';
import { readPicture } from '../../jpeg/encode/corpus.js';
import type { Model } from './arithmetic.js';
import { FORMAT_PAGE, signTerms, testTerms } from './pswtc.js';
import { decodeRecord } from './record.js';

const SOURCE = new URL('../../../assembly/wavelet/pswtc/priors.ts', import.meta.url);
const BPP = 0.5;
const TIERS = 4;
/** Holds weights near 0 where there is little evidence. */
const RIDGE = 0.5;
const NEWTON_STEPS = 12;
/** From natural logarithms to the format's 256ths of a bit. */
const SCALE = 256 / Math.LN2;

interface Tally {
  terms: number[];
  /** The weights of the 0s and of the 1s. */
  seen: [number, number];
}

/** Solves equations, each a row that ends in its right-hand side. They are positive definite, so need no pivoting. */
function solve(rows: number[][]): number[] {
  rows.forEach((pivot, column) => {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[column] / pivot[column];
      pivot.forEach((value, index) => (row[index] -= factor * value));
    }
  });
  return rows.map((row, column) => row[rows.length] / row[column]);
}

function regress(tallies: Tally[], termCount: number): number[] {
  let weights = new Array<number>(termCount).fill(0);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const rows = weights.map((weight, row) => [
      ...weights.map((_, column) => (column === row ? RIDGE : 0)),
      -RIDGE * weight,
    ]);
    for (const { terms, seen } of tallies) {
      const chance = 1 / (1 + Math.exp(-terms.reduce((sum, term, index) => sum + term * weights[index], 0)));
      const total = seen[0] + seen[1];
      rows.forEach((row, index) => {
        terms.forEach((term, column) => (row[column] += terms[index] * term * total * chance * (1 - chance)));
        row[termCount] += terms[index] * (seen[1] - total * chance);
      });
    }
    weights = solve(rows).map((change, index) => weights[index] + change);
  }
  return weights.map((weight) => Math.round(weight * SCALE));
}

const blankTable = (rowsEach: number): Map<string, Tally>[] =>
  Array.from({ length: TIERS * rowsEach }, () => new Map());
const [tests, signs] = [blankTable(9), blankTable(4)];

function observe({ context = [] }: Model, bit: number, position: number): void {
  const [row, ...grades] = context;
  if (grades.length === 0) return;
  const [tallies, terms] =
    grades.length === 2 ? [tests[row], testTerms(grades[0], grades[1])] : [signs[row], signTerms(grades[0])];
  const tally = tallies.get(grades.join()) ?? { terms, seen: [0, 0] };
  tallies.set(grades.join(), tally);
  tally.seen[bit] += 1 / Math.sqrt(1 + position / 1000);
}

const paths = process.argv.slice(2);
if (paths.length === 0) throw new Error('name the pictures to fit to');
for (const path of paths) decodeRecord(await encodeWavelet(readPicture(path, 'GRAY8'), { bpp: BPP }), observe);

const [testRows, signRows] = [tests, signs].map((table) =>
  table.map((tallies) => regress([...tallies.values()], table === tests ? 6 : 2)),
);
const columnsOf = (numbers: number[]): string[] => numbers.map((number) => `${number}`.padStart(6));
const sourceOf = (rows: number[][]): string => rows.map((row) => `${columnsOf(row).join(',')},`).join('\n');
const blockOf = (rows: number[][]): string => {
  const each = rows.length / TIERS;
  return rows.map((row, index) => `${Math.floor(index / each)} ${index % each}${columnsOf(row).join('')}`).join('\n');
};

writeFileSync(
  SOURCE,
  `// Where PSWTC's models start, as log₂ of the odds of a 1 in 256ths. test/reference/fcw/fit-priors.ts writes this file.

/** For each tier and kind of test: the weights of 1, h, c, hc, h² and c², for the grades of heat and company. */
// prettier-ignore
export const TEST_PRIORS = memory.data<i16>([\n${sourceOf(testRows)}\n]);

/** For each tier and orientation: the weights of the clues across and down. */
// prettier-ignore
export const SIGN_PRIORS = memory.data<i16>([\n${sourceOf(signRows)}\n]);\n`,
);
const page = readFileSync(FORMAT_PAGE, 'utf8')
  .replace(/(?<=```test-priors\n)[^`]*/, `${blockOf(testRows)}\n`)
  .replace(/(?<=```sign-priors\n)[^`]*/, `${blockOf(signRows)}\n`);
writeFileSync(FORMAT_PAGE, page);
