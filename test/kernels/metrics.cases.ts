import { sad } from '../reference/metrics.js';
import type { KernelCase } from './harness.js';

export default [
  {
    module: 'common-kernels',
    kernel: 'tileSad',
    prepare: (setup) => [setup.pixels(256), setup.pixels(256), 16],
    twin: (memory, source, block, height) => sad(memory, source, block, 16, 16, height),
  },
] satisfies KernelCase[];
