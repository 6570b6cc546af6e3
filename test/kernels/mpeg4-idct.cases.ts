import { idctAdd, idctPut, idctToResidual, MPEG4_IDCT_ORDER } from '../reference/mpeg4-idct.js';
import type { KernelCase, Setup } from './harness.js';

/** A block with coefficients only in its first `size` rows and columns, where some rows are flat. */
function block(setup: Setup, size: number) {
  const limit = setup.random.pick([4, 300, 2047]);
  const flatRows = setup.random.pick([0, setup.random.int(0, 255)]);
  const words = new Int16Array(64);
  setup.values(64, -limit - 1, limit).forEach((value, index) => {
    const row = index >> 3;
    if (row < size && (index & 7) < ((flatRows >> row) & 1 ? 1 : size)) words[MPEG4_IDCT_ORDER[index]] = value;
  });
  return setup.words(words);
}

export default [1, 4, 8].flatMap((size) =>
  [idctPut, idctAdd, idctToResidual].map((twin): KernelCase => ({
    module: 'mpeg4-kernels',
    kernel: twin.name,
    variant: `${size}×${size} coefficients`,
    prepare: (setup) => [block(setup, size), setup.pixels(8 * 24 + 16) + 2 * setup.random.int(0, 7), 24],
    twin,
  })),
);
