import * as twins from '../reference/jpeg-targets.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'jpeg-encode-kernels';

const STRIDE = 96;

/** An encoder that holds a picture's luma, and bounds that something has narrowed already. */
function picture(setup: Setup) {
  const { random } = setup;
  const [width, height, precision] = [random.int(3, 30), random.int(3, 20), random.pick([8, 12])];
  const greatest = precision === 8 ? 2032 : 2047;
  const samples = setup.words(setup.values((STRIDE / 2) * 24, -2048, greatest));
  const bounds = setup.allocate(512);
  const spread = random.pick([30, 1500, 1e6]);
  for (let at = 0; at < 128; at++) setup.memory.f32[bounds / 4 + at] = (at < 64 ? -1 : 1) * random.int(0, spread);
  const encoder = setup.allocate(twins.DESCRIPTION + 24);
  setup.exports.setPicture(encoder, samples, STRIDE, width, height, precision, bounds);
  setup.memory.i32.set([samples, STRIDE, width, height, greatest, bounds], (encoder + twins.DESCRIPTION) / 4);
  const corner = [width, height].map((side) => random.int(0, side - 1) & ~7);
  return { encoder, width, height, corner };
}

export default [
  { module, kernel: 'measureNoise', prepare: (setup) => [picture(setup).encoder], twin: twins.measureNoise },
  {
    module,
    kernel: 'patchMean',
    prepare: (setup) => [picture(setup).encoder, setup.random.int(-2, 32), setup.random.int(-2, 22)],
    twin: twins.patchMean,
  },
  {
    module,
    kernel: 'boundByError',
    prepare(setup) {
      const { encoder, corner } = picture(setup);
      return [encoder, ...corner, setup.random.pick([0.5, 24, 3000])];
    },
    twin: twins.boundByError,
  },
  {
    module,
    kernel: 'boundByTarget',
    prepare(setup) {
      const { random } = setup;
      const { encoder, width, height, corner } = picture(setup);
      const target = setup.allocate(24);
      const place = [random.int(0, width - 1), random.int(0, height - 1), random.pick([5, 7, 14])];
      setup.memory.i32.set([...place, 0, 0, random.int(0, 1)], target / 4);
      setup.memory.f32[target / 4 + 3] = random.int(1, 3000);
      return [encoder, ...corner, target, random.pick([8, 40]), random.pick([1, 1.5, 8])];
    },
    twin: twins.boundByTarget,
  },
] satisfies KernelCase[];
