import { activity, sad, satd, ssd } from '../reference/metrics.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'common-kernels';
const STRIDE = 40;
const tile = (setup: Setup) => setup.pixels(384);
const block = (setup: Setup) => setup.pixels(17 * STRIDE) + setup.random.int(0, 15);

export default [
  {
    module,
    kernel: 'tileSad',
    prepare: (setup) => [tile(setup), tile(setup), 16],
    twin: (memory, a, b, rows) => sad(memory, a, b, b, 16, 16, rows),
  },
  {
    module,
    kernel: 'tileSsd',
    prepare: (setup) => [tile(setup), tile(setup), 8],
    twin: (memory, a, b, rows) => ssd(memory, a, b, 16, rows),
  },
  {
    module,
    kernel: 'ssdQuadrants',
    prepare: (setup) => [setup.allocate(16), tile(setup), tile(setup)],
    twin(memory, to, a, b) {
      [0, 8, 128, 136].forEach((offset, i) => (memory.i32[to / 4 + i] = ssd(memory, a + offset, b + offset, 8, 8)));
    },
  },
  { module, kernel: 'tileActivity', prepare: (setup) => [tile(setup)], twin: activity },
  {
    module,
    kernel: 'sadOfFourMeans',
    prepare(setup) {
      const addresses = new Int32Array(8).map(() => block(setup));
      return [setup.allocate(32), tile(setup), setup.bytes(new Uint8Array(addresses.buffer)), STRIDE];
    },
    twin(memory, to, source, addresses, stride) {
      const { i32 } = memory;
      for (let i = 0; i < 8; i++) {
        const left = 8 * (i >> 2);
        const list = addresses / 4 + (i & 3);
        i32[to / 4 + i] = sad(memory, source + left, i32[list] + left, i32[list + 4] + left, stride, 8, 8);
      }
    },
  },
  {
    module,
    kernel: 'tileSatd',
    prepare: (setup) => [tile(setup), tile(setup)],
    twin: (memory, a, b) => satd(memory, a, b, b, 16, 16, 16),
  },
  ...[16, 8].flatMap((width) =>
    [16, 8].map((height): KernelCase => ({
      module,
      kernel: `satdAveraged${width}`,
      variant: `${width}×${height}`,
      prepare: (setup) => [tile(setup), block(setup), block(setup), STRIDE, height],
      twin: (memory, source, first, second, stride) => satd(memory, source, first, second, stride, width, height),
    })),
  ),
] satisfies KernelCase[];
