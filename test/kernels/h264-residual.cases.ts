import * as twins from '../reference/h264-transform.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'h264-kernels';
const { LAYOUTS } = twins;
const SAFE_PEAK = 27000;
const FIRST_RISKY_QP = 36;

let isBuilt = false;

function quantiserFor(setup: Setup, qp: number, kind: number) {
  if (!isBuilt) setup.exports.buildQuantisers(0);
  isBuilt = true;
  return setup.exports.quantiserFor(qp, kind);
}

/** Levels as the quantiser leaves them for some residual, and a QP. Those that would overflow are halved. */
function legalLevels(setup: Setup, layout: typeof LAYOUTS.luma, kind: number) {
  const { memory } = setup;
  const qp = setup.random.int(0, 51);
  const quantiser = quantiserFor(setup, qp, kind);
  const [levels, report] = [setup.allocate(64), setup.allocate(96)];
  const masks = twins.quantise(memory, layout, levels, setup.pixels(64), setup.pixels(64), quantiser, report);
  const dc = kind < 2 ? [0, 0] : [4 * memory.i32[report / 4], 4 * memory.i32[report / 4 + 1]];
  while (twins.reconstruct(memory, layout, setup.allocate(64), levels, masks, dc, qp) > 32767) {
    for (let at = levels / 2; at < levels / 2 + 32; at++) memory.i16[at] = Math.trunc(memory.i16[at] / 2);
  }
  return { qp, quantiser, levels, masks, dc };
}

const overflows = (peak: number, qp: number) => Number(qp >= FIRST_RISKY_QP && peak > SAFE_PEAK);

// The twins take the QP as one more argument, which the kernels ignore.
export default [
  ...Object.entries({
    quantiseLumaPair: LAYOUTS.luma,
    quantiseChromaPair: LAYOUTS.chroma,
    quantisePackedBlock: LAYOUTS.packed,
  }).map(([kernel, layout]): KernelCase => ({
    module,
    kernel,
    prepare(setup) {
      const quantiser = quantiserFor(setup, setup.random.int(0, 51), setup.random.int(0, 3));
      const source = setup.pixels(128);
      // Within one buffer the smooth pattern gives small differences, which test the dead zone.
      return [
        setup.allocate(64),
        source,
        setup.random.int(0, 3) ? source + 64 : setup.pixels(64),
        quantiser,
        setup.allocate(96),
      ];
    },
    twin: (memory, levels, source, prediction, quantiser, report) =>
      twins.quantise(memory, layout, levels, source, prediction, quantiser, report),
  })),
  ...Object.entries({ reconstructLumaPair: LAYOUTS.luma, reconstructChromaPair: LAYOUTS.chroma }).map(
    ([kernel, layout]): KernelCase => ({
      module,
      kernel,
      prepare(setup) {
        const { qp, quantiser, levels, masks, dc } = legalLevels(setup, layout, setup.random.int(0, 3));
        const kept = setup.random.pick([-1, -1, 0xffff, 0xffff0000, 0]);
        return [setup.pixels(64), levels, masks & kept, ...dc, quantiser, qp];
      },
      twin: (memory, pixels, levels, masks, first, second, _, qp) =>
        overflows(twins.reconstruct(memory, layout, pixels, levels, masks, [first, second], qp), qp),
    }),
  ),
  {
    module,
    kernel: 'reconstructPackedBlock',
    prepare(setup) {
      const { qp, quantiser, levels, masks } = legalLevels(setup, LAYOUTS.packed, 1);
      if (masks === 0) setup.memory.u8.fill(0, levels, levels + 64);
      return [setup.pixels(16), levels, quantiser, qp];
    },
    twin: (memory, pixels, levels, _, qp) =>
      overflows(twins.reconstruct(memory, LAYOUTS.packed, pixels, levels, 1, [0], qp), qp),
  },
  {
    module,
    kernel: 'quantiseLumaDc',
    prepare(setup) {
      const qp = setup.random.int(0, 51);
      const dc = setup.bytes(new Uint8Array(Int32Array.from(setup.values(16, -4080, 4080)).buffer));
      return [setup.allocate(64), dc, quantiserFor(setup, qp, 3), qp];
    },
    twin: (memory, levels, dc, _, qp) => twins.quantiseLumaDc(memory, levels, dc, qp),
  },
  {
    module,
    kernel: 'transformChromaDc',
    prepare: (setup) => [setup.allocate(16), setup.pixels(384), setup.pixels(384)],
    twin: twins.transformChromaDc,
  },
  {
    module,
    kernel: 'chooseTokenTables',
    prepare(setup) {
      const counts = () => setup.bytes(setup.values(16, -4, 16).map((count) => (count < 0 ? 128 : count)));
      return [setup.allocate(16), counts(), counts()];
    },
    twin({ u8 }, to, left, above) {
      for (let i = 0; i < 16; i++) {
        const [a, b] = [u8[left + i], u8[above + i]];
        const context = a < 128 && b < 128 ? (a + b + 1) >> 1 : (a & 127) + (b & 127);
        u8[to + i] = context < 2 ? 0 : context < 4 ? 1 : context < 8 ? 2 : 3;
      }
    },
  },
  {
    module,
    kernel: 'escapeBytes',
    prepare(setup) {
      const length = setup.random.int(200, 256);
      const from = setup.bytes(setup.values(length, 0, setup.random.pick([1, 5, 40, 255])));
      const to = setup.allocate(416);
      // What follows the last byte is not part of the result.
      const end = escapeBytes(setup.memory, to, from, from + length);
      setup.memory.u8.fill(255, to, end);
      setup.ignored.push([end, end + 16]);
      return [to, from, from + length];
    },
    twin: escapeBytes,
  },
] satisfies KernelCase[];

function escapeBytes({ u8 }, to: number, from: number, end: number) {
  for (let zeros = 0; from < end; from++) {
    if (zeros === 2 && u8[from] < 4) {
      u8[to++] = 3;
      zeros = 0;
    }
    u8[to++] = u8[from];
    zeros = u8[from] ? 0 : zeros + 1;
  }
  return to;
}
