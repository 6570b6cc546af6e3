import { largestError, scoreWindows, squaredError, sumBlocks } from '../reference/compare.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'compare-kernels';
const BLOCKS = 32;
const STRIDE = 4 * BLOCKS + 3;
const PITCH = 4 * BLOCKS;

const planes = (bits: number) => (setup: Setup) => {
  const plane = () => (bits === 8 ? setup.pixels(1024) : setup.words(setup.values(512, 0, 65535)));
  return [plane(), plane(), 1024];
};

function blockRow(setup: Setup) {
  return [setup.pixels(4 * STRIDE), setup.pixels(4 * STRIDE), STRIDE, BLOCKS, setup.allocate(4 * PITCH), PITCH];
}

function summedRow(setup: Setup) {
  const [a, b, stride, blocks, sums, pitch] = blockRow(setup);
  sumBlocks(setup.memory, a, b, stride, blocks, sums, pitch);
  return sums;
}

export default [
  ...[8, 16].flatMap((bits) => [
    { module, kernel: `squaredError${bits}`, prepare: planes(bits), twin: squaredError(bits) },
    { module, kernel: `largestError${bits}`, prepare: planes(bits), twin: largestError(bits) },
  ]),
  { module, kernel: 'sumBlocks8', prepare: blockRow, twin: sumBlocks },
  {
    module,
    kernel: 'scoreWindows8',
    prepare: (setup) => [summedRow(setup), summedRow(setup), PITCH, BLOCKS - 4, setup.allocate(PITCH)],
    twin: scoreWindows,
  },
] satisfies KernelCase[];
