// The worker runtime by itself, on the toy codec. Filters: speed, latency, churn.
import { startRunner } from '../../bindings/schedules/start.js';
import { churn, CODEC_MB } from '../../test/schedules/churn.js';
import { createToy, encodeAll, PIPELINE, toyFrames, toyModule } from '../../test/schedules/toy-codec.js';
import { median, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

const SCHEDULES = ['single', 'pipeline'];
/** As in a picture 1024 lines high. */
const ROWS = 64;
const CHURN_ROUNDS = 1000;

/** Two stages of equal cost, so 2× is the limit. */
async function speed(): Promise<void> {
  const table: string[][] = [];
  for (const rounds of [0, 3000, 12_000, 50_000]) {
    const frames = toyFrames(Math.round(1e6 / (rounds + 1500)), ROWS);
    const shape = { rows: ROWS, slots: 4, searchRounds: rounds, codeRounds: rounds };
    const toys = await Promise.all(SCHEDULES.map((schedule) => createToy({ schedule }, shape)));
    const [single, pipeline] = await race(toys.map((toy) => () => time(() => encodeAll(toy, frames))));
    for (const toy of toys) toy.close();
    const perRow = (seconds: number): string => ((1e6 * seconds) / frames.length / ROWS).toFixed(2);
    table.push([String(rounds), perRow(single), perRow(pipeline), `${(single / pipeline).toFixed(2)}×`]);
  }
  printTable(['Work in a stage', 'µs a row, `single`', 'µs a row, `pipeline`', 'Speed-up'], table);
}

async function latency(): Promise<void> {
  const task = [{ stages: [{ call: 'firstAddress' }] }];
  const table: string[][] = [];
  for (const schedule of SCHEDULES) {
    const start = () => startRunner(toyModule, { schedule }, PIPELINE);
    const [starting] = await race([() => time(async () => (await start()).close())], 9);
    const runner = await start();
    const jobs: number[] = [];
    for (let job = 0; job < 2000; job++) jobs.push(await time(() => runner.run([task, task])));
    runner.close();
    table.push([`\`${schedule}\``, (1e3 * starting).toFixed(1), (1e6 * median(jobs)).toFixed(0)]);
  }
  printTable(['Schedule', 'ms to start', 'µs for an empty job'], table);
}

async function memory(): Promise<void> {
  const quarter = CHURN_ROUNDS / 4;
  const starts = [0, 1, 2, 3].map((index) => index * quarter);
  const table: string[][] = [];
  for (const schedule of SCHEDULES) {
    const { outcomes, megabytes } = await churn(schedule, CHURN_ROUNDS);
    const quarters = starts.map((start) => megabytes.slice(start, start + quarter));
    const cells = quarters.map((values) => `${median(values).toFixed(0)} (${Math.max(...values)})`);
    table.push([`\`${schedule}\``, String(CHURN_ROUNDS - outcomes.finished), ...cells]);
  }
  console.log(`Resident MB, median (peak), with a ${CODEC_MB} MB codec\n`);
  printTable(['Schedule', 'Failed rounds', ...starts.map((start) => `Rounds ${start + 1}–${start + quarter}`)], table);
}

export default async function run(filters: string[]): Promise<void> {
  for (const [name, measure] of Object.entries({ speed, latency, churn: memory })) {
    if (filters.length === 0 || filters.includes(name)) await measure();
  }
}
