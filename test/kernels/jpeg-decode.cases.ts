import * as twins from '../reference/jpeg-decode.js';
import type { KernelCase, Setup } from './harness.js';

const WIDTH = 256;

const kernelCase = (kernel: keyof typeof twins, variant: string | undefined, prepare: KernelCase['prepare']) =>
  ({ module: 'jpeg-decode-kernels', kernel, variant, prepare, twin: twins[kernel] }) satisfies KernelCase;

/** A row with a sample on each side. */
const row = (setup: Setup, deep: number) =>
  deep ? setup.words(setup.values(WIDTH + 2, 0, 4095)) + 2 : setup.pixels(WIDTH + 2) + 1;

function rowCases(deep: number) {
  const depth = deep ? '12 bits' : '8 bits';
  const doubled = (setup: Setup) => setup.allocate((2 * WIDTH) << deep);
  const twoRows = (setup: Setup) => [deep, row(setup, deep), row(setup, deep), doubled(setup), WIDTH];
  const conversions = ['RGB', 'YCbCr', 'CMYK', 'YCCK'].map((model) =>
    kernelCase('convertRow', `${model}, ${depth}`, (setup) => {
      const packing = setup.random.int(0, 2);
      const rows = [row(setup, deep), row(setup, deep), row(setup, deep), model.endsWith('K') ? row(setup, deep) : 0];
      const bytes = (WIDTH * (packing === 0 ? 3 : 4)) << deep;
      const target = setup.allocate(bytes);
      // The last vector of three-channel pixels is only three quarters full.
      if (packing === 0) setup.ignored.push([target + bytes, target + bytes + 4]);
      return [deep, ...rows, target, WIDTH, Number(model.startsWith('Y')), packing];
    }),
  );
  return [
    kernelCase('doubleAcross', depth, (setup) => [deep, row(setup, deep), doubled(setup), WIDTH]),
    kernelCase('doubleDown', depth, (setup) => [...twoRows(setup), setup.random.int(1, 2)]),
    kernelCase('doubleBothWays', depth, twoRows),
    ...conversions,
  ];
}

export default [
  ...rowCases(0),
  ...rowCases(1),
  kernelCase('restoreCounts', undefined, (setup) => {
    const maxCount = 2 ** setup.random.int(9, 16) - 1;
    const scale = setup.random.int(1, setup.random.pick([1, 4, 17]) * 65536 - 1);
    return [row(setup, 1), WIDTH, setup.random.int(0, maxCount >> setup.random.int(0, 8)), scale, maxCount];
  }),
  kernelCase('idctToSamples12', undefined, (setup) => {
    const limit = setup.random.pick([20, 2000]);
    const [block, steps] = [setup.words(setup.values(64, -limit, limit)), setup.words(setup.values(64, 1, 16))];
    return [block, steps, setup.allocate(8 * 48), 48, setup.scratch(512)];
  }),
  kernelCase('unstuff', undefined, (setup) => {
    const stuffed = () =>
      setup.random.pick([
        [0xff, 0],
        [0xff, 0],
        [0xff, 0xff, 0],
      ]);
    const data = setup.values(setup.random.int(0, 600), 0, 255).flatMap((byte) => (byte === 0xff ? stuffed() : byte));
    const source = setup.bytes([...data, ...setup.random.pick([[], [0xff]]), 0xff, 0xd9]);
    return [source, setup.allocate(1024) + 1024, setup.allocate(8)];
  }),
];
