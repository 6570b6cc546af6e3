// Each SIMD kernel against its plain JavaScript twin. Both times include one call from JavaScript.
import Benchmark from 'benchmark';
import { loadCases, nameOf, prepareRun } from '../../test/kernels/harness.js';
import { printTable } from '../support/table.js';

/** The harness's pattern of gentle slopes, the nearest to real pictures. */
const SEED = 2;

function nanoseconds(work: () => unknown): number {
  const benchmark = new Benchmark(() => work(), { maxTime: 0.3, minTime: 0.02 }).run();
  if (benchmark.error) throw benchmark.error;
  return benchmark.stats.mean * 1e9;
}

export default async function run(filters: string[]): Promise<void> {
  const rows: string[][] = [];
  for (const kernelCase of await loadCases()) {
    const name = nameOf(kernelCase);
    if (!filters.every((filter) => name.includes(filter))) continue;
    const { runKernel, runTwin } = await prepareRun(kernelCase, SEED);
    const [simd, plain] = [nanoseconds(runKernel), nanoseconds(runTwin)];
    rows.push([name, simd.toFixed(1), plain.toFixed(0), `${(plain / simd).toFixed(1)}×`]);
  }
  printTable(['Kernel', 'SIMD ns', 'JavaScript ns', 'Ratio'], rows);
}
