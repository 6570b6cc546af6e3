import * as twins from '../reference/tracker.js';
import type { KernelCase, Setup } from './harness.js';

const COUNT = 64;
const STRIDE = 2 * (COUNT + 16);

/** An address well inside a plane of 16-bit samples. */
const inPlane = (setup: Setup, rows = 8) => setup.words(setup.values((rows * STRIDE) / 2, 0, 65535)) + 3 * STRIDE + 8;

function floats(setup: Setup, count: number, least = -4000) {
  const address = setup.allocate(4 * count);
  setup.memory.f32.set(
    setup.values(count, least, 4000).map((value) => value / 7),
    address / 4,
  );
  return address;
}

const inputs: Record<keyof typeof twins, (setup: Setup) => number[]> = {
  halveBytes: (setup) => [setup.allocate(2 * COUNT), setup.pixels(2 * COUNT), setup.pixels(2 * COUNT), COUNT],
  halveWords: (setup) => [setup.allocate(2 * COUNT), inPlane(setup), inPlane(setup), COUNT],
  rgbToLuma8: (setup) => [setup.pixels(4 * COUNT), COUNT, setup.random.int(3, 4)],
  extractDetail: (setup) => [setup.allocate(COUNT), inPlane(setup), STRIDE, COUNT, setup.random.int(0, 12)],
  detailSad: (setup) => [setup.pixels(16 * 21), setup.pixels(16 * 21), 21],
  sumFlowTerms: (setup) => [setup.allocate(72), inPlane(setup, 20), inPlane(setup, 20), STRIDE],
  ringContrast: (setup) => [setup.allocate(2 * COUNT), inPlane(setup), STRIDE, COUNT, setup.random.pick([0, 2, 900])],
  limitChanges(setup) {
    const offsets = [setup.random.pick([0, 2]), setup.random.pick([0, STRIDE])];
    return [inPlane(setup), inPlane(setup), inPlane(setup), STRIDE, ...offsets, setup.random.int(-900, 900), COUNT];
  },
  mixRows: (setup) => [setup.allocate(4 * COUNT), inPlane(setup), inPlane(setup), COUNT, 0.3, setup.random.int(0, 1)],
  mixColumns(setup) {
    const [row, addresses] = [floats(setup, 100), setup.allocate(4 * COUNT)];
    for (let x = 0; x < COUNT; x++) setup.memory.i32[addresses / 4 + x] = row + 4 * setup.random.int(0, 98);
    return [setup.allocate(4 * COUNT), addresses, floats(setup, COUNT), COUNT];
  },
  blendFloats: (setup) => [floats(setup, 256), floats(setup, 256), 256, 0.06],
  dotFloats: (setup) => [floats(setup, 256), floats(setup, 256), 256],
  computeFeatures(setup) {
    const top = setup.random.int(0, 30);
    return [
      setup.allocate(5 * 4096),
      floats(setup, 68 * 68),
      setup.scratch(1280),
      setup.random.int(1, 900),
      top,
      top + 2,
    ];
  },
  applyWindow: (setup) => [floats(setup, 6 * 1024), floats(setup, 32, 1), floats(setup, 32, 1)],
  centralGradient: (setup) => [floats(setup, 68 * 68), setup.random.int(3, 26), setup.random.int(3, 26)],
  correlate: (setup) => [
    floats(setup, 2048),
    floats(setup, 2048),
    floats(setup, 2048),
    floats(setup, 1024),
    setup.random.int(0, 1),
  ],
};

export default Object.entries(inputs).map(([kernel, prepare]) => ({
  module: 'tracker-kernels',
  kernel,
  prepare,
  twin: twins[kernel as keyof typeof twins],
})) satisfies KernelCase[];
