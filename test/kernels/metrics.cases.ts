import { sad } from '../reference/metrics.js';
import type { KernelCase } from './harness.js';

export default [
  {
    module: 'common-kernels',
    kernel: 'sad16',
    prepare: (setup) => [setup.pixels(256), setup.pixels(17 * 40) + setup.random.int(0, 15), 40, 16],
    twin: (memory, source, block, stride, height) => sad(memory, source, block, stride, 16, height),
  },
] satisfies KernelCase[];
