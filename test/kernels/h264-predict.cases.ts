import * as twins from '../reference/h264-predict.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'h264-kernels';
const STRIDE = 96;

const fourSamples = (setup: Setup) => new Int32Array(Uint8Array.from(setup.values(4, 0, 255)).buffer)[0];

function intraCases(kernel: 'predictLuma16x16' | 'predictChroma', modes: string[]) {
  return modes.map((variant, mode): KernelCase => ({
    module,
    kernel,
    variant,
    prepare(setup) {
      const edge = setup.pixels(80);
      // The steepest plane: each side dark for half its length and then bright, or the other way.
      if (setup.pattern === 'constant')
        for (const at of [24, 56]) setup.memory.u8.fill(255 - setup.memory.u8[edge], edge + at, edge + at + 8);
      return [setup.allocate(256), edge, mode, setup.random.int(0, 7)];
    },
    twin: twins[kernel],
  }));
}

export default [
  ...intraCases('predictLuma16x16', ['vertical', 'horizontal', 'DC', 'plane']),
  ...intraCases('predictChroma', ['DC', 'horizontal', 'vertical', 'plane']),
  {
    module,
    kernel: 'chooseBlockMode',
    prepare(setup) {
      const { random } = setup;
      const edge = Array.from({ length: 4 }, () => fourSamples(setup));
      return [
        setup.allocate(144),
        setup.pixels(16),
        ...edge,
        random.pick([0, 1, 2, 3, 11]),
        random.int(0, 8),
        random.int(0, 220),
      ];
    },
    twin: twins.chooseBlockMode,
  },
  {
    module,
    kernel: 'swapPacking',
    prepare: (setup) => [setup.allocate(256), setup.pixels(256)],
    twin({ u8 }, to, from) {
      for (let i = 0; i < 256; i++) u8[to + (i & 0xc3) + ((i & 0x0c) << 2) + ((i & 0x30) >> 2)] = u8[from + i];
    },
  },
  {
    module,
    kernel: 'interpolateHalves',
    prepare(setup) {
      const planes = setup.pixels(4 * 6 * STRIDE);
      // The largest centre sample: the sign of every tap, in both directions.
      if (setup.pattern === 'constant') {
        const peak = setup.memory.u8[planes];
        const isPositive = (i: number) => i % 6 !== 1 && i % 6 !== 4;
        for (let i = 0; i < 6 * STRIDE; i++)
          setup.memory.u8[planes + i] = isPositive(i) === isPositive(Math.floor(i / STRIDE)) ? peak : 255 - peak;
      }
      return [planes + 2 * STRIDE + 16, STRIDE, 6 * STRIDE, 64, setup.scratch(160)];
    },
    twin: twins.interpolateHalves,
  },
  ...[16, 8].flatMap((width): KernelCase[] => [
    {
      module,
      kernel: 'predictLuma',
      variant: `${width} wide`,
      prepare(setup) {
        const { random } = setup;
        const planes = setup.pixels(4 * 24 * 32) + 3 * 32 + 4;
        const block = [random.int(-9, 9), random.int(-9, 9), width, random.pick([8, 16])];
        return [setup.allocate(256), planes, 32, 24 * 32, ...block, setup.scratch(256)];
      },
      twin: twins.predictLuma,
    },
    {
      module,
      kernel: 'interpolateChroma',
      variant: `${width / 2} wide`,
      prepare(setup) {
        const { random } = setup;
        const fraction = () => Math.max(0, random.int(-1, 7));
        return [setup.allocate(128), setup.pixels(10 * 32) + 2, 32, fraction(), fraction(), width, random.pick([4, 8])];
      },
      twin: twins.interpolateChroma,
    },
  ]),
] satisfies KernelCase[];
