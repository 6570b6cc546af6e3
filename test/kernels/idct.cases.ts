import { IDCT_ORDER, idctToPixels, idctToResidual } from '../reference/idct.js';
import type { KernelCase, Setup } from './harness.js';

/** A block with coefficients only in its first `size` rows and columns; now and then, just one of them. */
function block(setup: Setup, size: number) {
  const limit = setup.random.pick([4, 300, 32767]);
  const lone = setup.random.int(0, 3) === 0 ? setup.random.int(0, 63) : undefined;
  const words = new Int16Array(64);
  setup.values(64, -limit - 1, limit).forEach((value, index) => {
    if (index >> 3 < size && (index & 7) < size && index === (lone ?? index)) words[IDCT_ORDER[index]] = value;
  });
  return setup.words(words);
}

export default [1, 4, 8].flatMap((size): KernelCase[] => [
  {
    module: 'common-kernels',
    kernel: 'idctToPixels',
    variant: `${size}×${size} coefficients`,
    prepare: (setup) => [
      block(setup, size),
      setup.random.pick([0, setup.words(setup.values(64, 1, setup.random.pick([8, 255])))]),
      setup.random.pick([0, 128]),
      setup.allocate(8 * 24) + setup.random.int(0, 15),
      24,
    ],
    twin: idctToPixels,
  },
  {
    module: 'common-kernels',
    kernel: 'idctToResidual',
    variant: `${size}×${size} coefficients`,
    prepare: (setup) => [block(setup, size), setup.allocate(128)],
    twin: idctToResidual,
  },
]);
