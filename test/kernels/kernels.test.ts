import { expect, it } from 'vitest';
import { firstDifference } from '../support/bytes.js';
import { loadCases, nameOf, prepareRun } from './harness.js';

const RUNS = 200;

for (const kernelCase of await loadCases()) {
  it(`${nameOf(kernelCase)} equals its plain twin`, async () => {
    for (let seed = 0; seed < RUNS; seed++) {
      const run = await prepareRun(kernelCase, seed);
      const where = `seed ${seed}, arguments ${run.args.join(' ')}`;
      expect(run.runKernel(), `result, ${where}`).toBe(run.runTwin());
      expect(firstDifference(...run.memories()), `first differing address, ${where}`).toBe(-1);
    }
  });
}
