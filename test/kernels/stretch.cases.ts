import type { KernelCase } from './harness.js';

const COUNT = 256;

export default [
  {
    module: 'convert',
    kernel: 'stretchCounts',
    prepare(setup) {
      const span = setup.random.pick([1, 255, 65535, setup.random.int(1, 65535)]);
      const low = setup.random.int(0, 65535 - span);
      const reach = setup.random.pick([0, 9]);
      const counts = setup.values(COUNT, Math.max(0, low - reach), Math.min(65535, low + span + reach));
      return [setup.allocate(COUNT), setup.words(counts), COUNT, low, span];
    },
    twin({ u8, u16 }, to, from, count, low, span) {
      const counts = u16.subarray(from / 2, from / 2 + count);
      const gain = Math.floor((255 * 2 ** 24) / span) / 2 ** 24;
      counts.forEach((value, at) => (u8[to + at] = Math.round(Math.max(0, Math.min(span, value - low)) * gain)));
      return Number(counts.some((value) => value < low || value > low + span));
    },
  },
] satisfies KernelCase[];
