import { fixedTables } from '../../bindings/jpeg/encode/huffman-tables.js';
import { forwardDct } from '../reference/forward-dct.js';
import * as twins from '../reference/jpeg-encode.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'jpeg-encode-kernels';
/** Samples in a row. */
const COUNT = 64;
const BLOCKS = 8;
const [[DC, AC]] = fixedTables('standard', 12);
const [DC_CODES, AC_CODES] = [DC, AC].map(twins.codesOf);

const samples = (setup: Setup, count: number) => setup.words(setup.values(count, -2048, 2047));

const SHIFTS = { '4:2:0': [1, 1], '4:2:2': [1, 0], '4:4:4': [0, 0] };

const colourCases = Object.entries(SHIFTS).flatMap(([variant, shifts]): KernelCase[] => [
  {
    module,
    kernel: 'convertRgbRows',
    variant,
    prepare(setup) {
      const step = setup.random.pick([3, 4]);
      const red = setup.random.pick([0, 2]);
      const order = setup.allocate(32);
      setup.exports.setPixelOrder(order, step, red, 2 - red);
      const [upper, lower] = [setup.pixels(COUNT * step), setup.pixels(COUNT * step)];
      const [luma, cb, cr] = [4, 2, 2].map((bytes) => setup.allocate(COUNT * bytes));
      return [upper, lower, step, order, COUNT, luma, COUNT * 2, cb, cr, ...shifts];
    },
    twin: twins.convertRgbRows,
  },
  {
    module,
    kernel: 'changeMatrix',
    variant,
    prepare(setup) {
      const matrix = setup.words(Array.from({ length: 6 }, () => setup.random.int(-17000, 17000)));
      const fromGbr = shifts[0] ? 0 : setup.random.int(0, 1);
      const [luma, cb, cr] = [4, 1, 1].map((rows) => samples(setup, COUNT * rows));
      return [luma, COUNT * 4, cb, cr, COUNT, ...shifts, matrix, fromGbr, setup.random.pick([2032, 2047])];
    },
    twin: twins.changeMatrix,
  },
]);

export default [
  {
    module,
    kernel: 'forwardDct',
    prepare: (setup) => [samples(setup, 8 * 24), 48, setup.allocate(128)],
    twin: forwardDct,
  },
  ...colourCases,
  ...[1, 2, 3].map((step) => ({
    module,
    kernel: 'scaleBytes',
    variant: `step ${step}`,
    prepare(setup: Setup) {
      const levels = setup.random.pick([
        [0, 16, -2048],
        [16, 4080 / 219, -2048],
        [128, 4080 / 224, 0],
      ]);
      return [setup.pixels(COUNT * step), step, setup.allocate(COUNT * 2), COUNT, ...levels, 2032];
    },
    twin: twins.scaleBytes,
  })),
  ...[2, 6].map((step) => ({
    module,
    kernel: 'scaleWords',
    variant: `step ${step}`,
    prepare(setup: Setup) {
      const source = setup.words(setup.values((COUNT * step) / 2, 0, 65535));
      const gain = setup.random.pick([16, 1, 0.25, 4095 / 65535]);
      return [source, step, setup.allocate(COUNT * 2), COUNT, setup.random.int(0, 65535), gain, -2048, 2047];
    },
    twin: twins.scaleWords,
  })),
  { module, kernel: 'findPeaks', prepare: (setup) => [samples(setup, 5 * 12) + 52, 24], twin: twins.findPeaks },
  {
    module,
    kernel: 'findRange',
    prepare: (setup) => [setup.words(setup.values(400, 0, 65535)), setup.random.int(1, 400)],
    twin: twins.findRange,
  },
  {
    module,
    kernel: 'resampleRows',
    prepare: (setup) => [
      samples(setup, COUNT * 2),
      samples(setup, COUNT * 2),
      setup.allocate(COUNT * 2),
      COUNT,
      setup.random.int(-1, 1),
    ],
    twin: twins.resampleRows,
  },
  ...['nearest', 'dead zone'].map((variant, deadZone) => ({
    module,
    kernel: 'quantise',
    variant,
    prepare(setup: Setup) {
      const quantiser = setup.allocate(640);
      const steps = Array.from({ length: 64 }, () => setup.random.int(1, setup.random.pick([3, 255, 4095])));
      setup.exports.setSteps(quantiser, setup.words(steps), setup.random.pick([2, 32]));
      setup.exports.setDeadZone(quantiser, setup.random.pick([0.65, 3]));
      const reach = setup.random.pick([300, 32768]);
      return [setup.words(setup.values(64, -reach, reach - 1)), quantiser, setup.allocate(128), deadZone];
    },
    twin: twins.quantise,
  })),
  {
    module,
    kernel: 'codeBlocks',
    prepare(setup) {
      const { random } = setup;
      const book = setup.allocate(16384);
      setup.exports.setCodes(book, ...[DC, AC].map(({ counts, symbols }) => setup.bytes([...counts, ...symbols])));
      const sparseness = random.pick([0, 3, 40]);
      const levels = setup.values(BLOCKS * 64, -16383, 16383).map((level) => (random.int(0, sparseness) ? 0 : level));
      const stackBytes = BLOCKS * 256;
      const top = setup.scratch(stackBytes + 64) + stackBytes + 32;
      const [input, output] = [setup.words(levels), setup.allocate(stackBytes * 2 + 32)];
      // The kernel may leave up to 16 stray bytes after its output.
      const end = output + twins.codeBlocks(setup.memory, input, BLOCKS, DC_CODES, AC_CODES, output);
      setup.memory.u8.fill(0x55, output, end);
      setup.ignored.push([end, end + 16]);
      return [input, BLOCKS, book, setup.scratch(16), top, output];
    },
    twin: (memory, levels, count, ...[, , , output]) =>
      twins.codeBlocks(memory, levels, count, DC_CODES, AC_CODES, output),
  },
] satisfies KernelCase[];
