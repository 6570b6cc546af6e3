// Runs the cases, on a thread that can be stopped if one never ends.
import { parentPort, workerData } from 'node:worker_threads';
import { Random } from '../support/random.js';
import type { Batch, Report } from './fuzzer.js';
import * as targets from './targets/index.js';

const currentSeed: Int32Array = workerData;

/** A trap's own stack, at the end of the chain of causes, names the function that strayed. */
const storyOf = (error) => (error.cause ? `${error.message}\n${storyOf(error.cause)}` : error.stack);

async function run({ target, from, cases }: Batch): Promise<Report> {
  const runCase = await targets[target]();
  const report = { taken: 0, faults: [], slowest: { seed: from, milliseconds: 0 } };
  const kinds = new Set<string>();
  for (let seed = from; seed < from + cases; seed++) {
    Atomics.store(currentSeed, 0, seed);
    const start = performance.now();
    try {
      report.taken += Number(await runCase(new Random(seed)));
    } catch (error) {
      const story = storyOf(error);
      const kind = story.replace(/0x\w+|\d+/g, '').slice(0, 400);
      if (!kinds.has(kind)) report.faults.push(`seed ${seed}: ${story}`);
      kinds.add(kind);
    }
    const milliseconds = performance.now() - start;
    if (milliseconds > report.slowest.milliseconds) report.slowest = { seed, milliseconds };
  }
  return report;
}

parentPort.on('message', async (batch: Batch) => {
  const failed = (error) => ({ taken: 0, faults: [`making the originals: ${storyOf(error)}`] });
  parentPort.postMessage(await run(batch).catch(failed));
});
parentPort.postMessage(Object.keys(targets));
