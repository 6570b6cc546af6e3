import * as plain from '../reference/mpeg4-decode.js';
import { halfSample } from '../reference/mpeg4-motion.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'mpeg4-decode-kernels';
const levels = (setup: Setup) => {
  const most = setup.random.pick([2, 40, 2047]);
  return setup.words(setup.values(64, -most - 1, most));
};
/** B-VOPs, which alone average, always round up. */
const roundingAndAveraging = ({ random }: Setup) => random.pick([[0, 0], [1, 0], [0, 1]]); // prettier-ignore

export default [
  {
    module,
    kernel: 'dequantiseUniform',
    prepare: (setup) => [levels(setup), setup.random.int(1, 31)],
    twin: plain.dequantiseUniform,
  },
  {
    module,
    kernel: 'dequantiseWeighted',
    prepare: (setup) => [
      levels(setup),
      setup.words(setup.values(64, 1, 255)),
      setup.random.int(1, 31),
      setup.random.int(0, 1),
    ],
    twin: plain.dequantiseWeighted,
  },
  {
    module,
    kernel: 'gatherClamped',
    prepare(setup) {
      const { random } = setup;
      const [width, height] = [8 * random.int(1, 5), 8 * random.int(1, 5)];
      const place = [0, 1].map(() => random.pick([random.int(-20, 45), random.int(-2048, 2048)]));
      return [setup.allocate(17 * 32), setup.pixels(width * height), width, height, ...place, random.pick([9, 17])];
    },
    twin: plain.gatherClamped,
  },
  ...[8, 16].map((size): KernelCase => ({
    module,
    kernel: 'predictQuarter',
    variant: `${size}×${size}`,
    prepare(setup) {
      // Its working space lies before the arena.
      setup.ignored.push([0, setup.end]);
      const planes = [setup.allocate(16 * 32), 32, setup.pixels(18 * 40) + setup.random.int(0, 15), 40];
      return [...planes, size, setup.random.int(0, 3), setup.random.int(0, 3), ...roundingAndAveraging(setup)];
    },
    twin: plain.predictQuarter,
  })),
  {
    module,
    kernel: 'predictChromaPair',
    prepare: (setup) => [
      ...[setup.allocate(2 * 8 * 24), 8 * 24, 24, setup.pixels(2 * 10 * 40) + setup.random.int(0, 15), 10 * 40, 40],
      ...[setup.random.int(0, 3), ...roundingAndAveraging(setup)],
    ],
    twin(memory, cb, targetToCr, targetStride, source, toCr, stride, phase, rounding, averages) {
      for (const plane of [0, 1]) {
        const block = { target: cb + plane * targetToCr, targetStride, source: source + plane * toCr, stride };
        halfSample(memory, { ...block, width: 8, rows: 8 }, 1, phase, rounding, averages === 1);
      }
    },
  },
  {
    module,
    kernel: 'fillPlane',
    prepare(setup) {
      const { random } = setup;
      const [columns, rows, size] = [random.int(1, 4), random.int(1, 6), random.pick([8, 16])];
      const shape = setup.allocate(columns * rows);
      const holes = random.int(1, 4);
      for (let index = 0; index < columns * rows; index++) setup.memory.u8[shape + index] = +(random.int(0, 4) < holes);
      return [setup.pixels(columns * rows * size * size), shape, columns, rows, size];
    },
    twin: plain.fillPlane,
  },
  {
    module,
    kernel: 'packRows',
    prepare(setup) {
      const [width, rows] = [setup.random.int(1, 48), setup.random.int(1, 9)];
      const target = setup.allocate(width * rows + 15);
      setup.ignored.push([target + width * rows, target + width * rows + 15]);
      return [target, setup.pixels(48 * rows), 48, width, rows];
    },
    twin({ u8 }, target, source, stride, width, rows) {
      for (let y = 0; y < rows; y++)
        u8.copyWithin(target + y * width, source + y * stride, source + y * stride + width);
      return target + width * rows;
    },
  },
] satisfies KernelCase[];
