import * as twins from '../reference/tiles.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'common-kernels';
const COUNT = 3;
const tiles = (setup: Setup) => [setup.allocate(384 * COUNT), COUNT];
const SUBSAMPLINGS = { 420: [1, 1], 422: [1, 2], 444: [2, 2] };
const RANGES = { 'same range': [1, 1], 'to full range': [0, 1], 'to limited range': [1, 0] };

export default [
  ...Object.entries(RANGES).map(([variant, ranges]): KernelCase => ({
    module,
    kernel: 'importLuma',
    variant,
    prepare: (setup) => [...tiles(setup), setup.pixels(256 * COUNT), ...ranges],
    twin: twins.importLuma,
  })),
  {
    module,
    kernel: 'importNv12Chroma',
    prepare: (setup) => [...tiles(setup), setup.pixels(128 * COUNT)],
    twin: (memory, to, count, pairs) => twins.importChroma(memory, to, count, [pairs, pairs + 1], 1, 1, 2),
  },
  {
    module,
    kernel: 'importGrayChroma',
    prepare: tiles,
    twin({ u8 }, to, count) {
      for (let tile = to; tile < to + 384 * count; tile += 384) u8.fill(128, tile + 256, tile + 384);
    },
  },
  ...Object.entries(SUBSAMPLINGS).map(([name, [across, down]]): KernelCase => ({
    module,
    kernel: `import${name}Chroma`,
    prepare: (setup) => [...tiles(setup), setup.pixels(256 * COUNT), setup.pixels(256 * COUNT)],
    twin: (memory, to, count, cb, cr) => twins.importChroma(memory, to, count, [cb, cr], across, down),
  })),
  ...[4, 3].map((pixelBytes): KernelCase => ({
    module,
    kernel: 'importRgb',
    variant: `${pixelBytes} bytes a pixel`,
    prepare(setup) {
      const { random } = setup;
      const matrix = setup.allocate(128);
      const shares = random.pick([
        [0.299, 0.114],
        [0.2126, 0.0722],
      ]);
      setup.exports.setRgbMatrix(matrix, ...shares, random.int(0, 1), random.int(0, 1));
      return [...tiles(setup), setup.pixels(256 * COUNT * pixelBytes), pixelBytes, matrix];
    },
    twin: twins.importRgb,
  })),
  {
    module,
    kernel: 'reduceDepth',
    prepare(setup) {
      const bitDepth = setup.random.int(9, 16);
      // Files do hold values past their stated depth.
      const greatest = setup.random.pick([2 ** bitDepth - 1, 65535]);
      return [setup.words(setup.values(256, 0, greatest)), 256, bitDepth, setup.random.int(0, 1)];
    },
    twin: twins.reduceDepth,
  },
  {
    module,
    kernel: 'shrinkTiles',
    prepare: (setup) => [setup.allocate(80), 18, setup.pixels(384 * COUNT), COUNT],
    twin: twins.shrinkTiles,
  },
  {
    module,
    kernel: 'storeTile',
    prepare: (setup) => [setup.pixels(384), setup.allocate(16 * 24), setup.allocate(8 * 24), 24],
    twin: twins.storeTile,
  },
  {
    module,
    kernel: 'padSides',
    prepare: (setup) => [setup.pixels(8 * 96) + 32, 96, 16, 8, setup.random.int(1, 2)],
    twin: twins.padSides,
  },
  {
    module,
    kernel: 'splitChroma',
    prepare: (setup) => [setup.allocate(200), setup.allocate(200), setup.pixels(400), setup.random.int(1, 200)],
    twin: twins.splitChroma,
  },
] satisfies KernelCase[];
