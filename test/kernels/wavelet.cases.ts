import * as twins from '../reference/wavelet.js';
import type { KernelCase, Setup } from './harness.js';

/** Samples in a row of a case. Counts stay 16 below it, which leaves room for rounding up. */
const ROW = 96;
const SAMPLE = 65535;

const count = ({ random }: Setup, least = 1) => random.int(least, ROW - 16);
const flag = ({ random }: Setup) => random.int(0, 1);
const integers = (setup: Setup, min = -SAMPLE, max = SAMPLE, rows = 1) =>
  setup.bytes(new Uint8Array(Int32Array.from(setup.values(rows * ROW, min, max)).buffer));
const floats = (setup: Setup, limit = SAMPLE, rows = 1) =>
  setup.bytes(new Uint8Array(Float32Array.from(setup.values(rows * ROW, -6 * limit, 6 * limit), (n) => n / 6).buffer));
const three = (make: () => number) => [make(), make(), make()];

/** The kernel may leave anything in these bytes. */
const spare = (setup: Setup, from: number, bytes: number) => setup.ignored.push([from, from + bytes]);

const PREPARE: Record<keyof typeof twins, KernelCase['prepare']> = {
  lift97: (setup) => [...three(() => floats(setup)), count(setup), setup.random.int(0, 3), flag(setup)],
  lift53: (setup) => [...three(() => integers(setup)), count(setup), flag(setup), flag(setup)],
  liftSixRows(setup) {
    const [outer, inner] = [0, 1].map(() => floats(setup, SAMPLE, 3) + 8 * ROW);
    return [outer, inner, 4 * ROW, count(setup), flag(setup)];
  },
  synthesiseRow(setup) {
    const [low, high, row, width] = [floats(setup), floats(setup) + 16, setup.allocate(4 * ROW), count(setup, 6)];
    spare(setup, low + 4 * ((width + 1) >> 1), 8);
    spare(setup, high + 4 * (width >> 1), 8);
    spare(setup, high - 4, 4);
    spare(setup, row + 4 * width, 28);
    return [low, high, row, width];
  },
  splitRow: (setup) => [...three(() => integers(setup)), count(setup, 2) >> 1],
  mergeRow: (setup) => [...three(() => integers(setup)), count(setup, 2) >> 1],
  unpackChannel(setup) {
    const [channels, sampleBytes] = [setup.random.int(1, 4), setup.random.int(1, 2)];
    const first = sampleBytes * setup.random.int(0, channels - 1);
    return [
      integers(setup),
      setup.pixels(8 * ROW) + flag(setup),
      count(setup),
      channels * sampleBytes,
      first,
      sampleBytes,
    ];
  },
  bitsInUse: (setup) => [integers(setup, 0), setup.random.int(1, 11)],
  separateColors: (setup) => [...three(() => integers(setup, 0)), count(setup), flag(setup)],
  mixColors(setup) {
    const isReversible = flag(setup);
    return [...three(() => (isReversible ? integers : floats)(setup)), count(setup), isReversible];
  },
  toFloats: (setup) => [integers(setup), count(setup)],
  scaleFloats: (setup) => [floats(setup), count(setup), setup.random.int(1, 99) / 100],
  quantiseFloats: (setup) => [floats(setup, 2 ** 26), count(setup), setup.random.int(50, 1130) / 100],
  quantiseIntegers: (setup) => [integers(setup, -(2 ** 20), 2 ** 20), count(setup), setup.random.int(0, 7)],
  gatherRow(setup) {
    const row = integers(setup, 0, 2 ** setup.random.int(1, 30) - 1);
    for (let x = 0; x < ROW; x++) setup.memory.i32[row / 4 + x] |= flag(setup) << 31;
    return [integers(setup, 0, 3), row, count(setup, 2) >> 1, flag(setup)];
  },
  limitSamples(setup) {
    const [areFloats, limit] = [flag(setup), setup.random.pick([300, 2 ** 28])];
    const line = areFloats ? floats(setup, limit) : integers(setup, -limit, limit);
    return [line, count(setup), setup.random.pick([255, 1023, SAMPLE]), areFloats];
  },
  floatsToBytes: (setup) => [setup.allocate(ROW), floats(setup, setup.random.pick([300, 2 ** 28])), count(setup)],
  packPixels(setup) {
    const [channels, sampleBytes, length] = [setup.random.int(1, 4), setup.random.int(1, 2), count(setup)];
    const pixels = setup.allocate(8 * ROW);
    spare(setup, pixels + length * channels * sampleBytes, 32);
    return [
      pixels,
      ...[0, 1, 2, 3].map(() => integers(setup, 0, 256 ** sampleBytes - 1)),
      length,
      channels,
      sampleBytes,
    ];
  },
  applyStamp: (setup) => [setup.pixels(3 * 48) + 52 + 2 * setup.random.int(0, 9), 48, setup.pixels(32)],
  dealGroups(setup) {
    const { random } = setup;
    const [groups, tier] = [4, random.int(0, 2)];
    const [heats, companies] = [setup.values(64 * groups, 0, 72), setup.values(64 * groups, 0, tier ? 44 : 12)];
    const isOpen = (node: number) => node >= 64 && flag(setup);
    const cells = heats.flatMap((heat, node) => [
      heat + (isOpen(node) ? 128 : 0),
      companies[node] + 64 * random.int(0, 3),
    ]);
    return [setup.bytes(cells), setup.bytes([1, 1, 0, 1]), setup.allocate(5 * 40), 40, groups, tier];
  },
};

export default Object.entries(PREPARE).map(([kernel, prepare]): KernelCase => ({
  module: 'wavelet-kernels',
  kernel,
  prepare,
  twin: twins[kernel],
}));
