import * as twins from '../reference/mpeg4-encode.js';
import type { KernelCase, Setup } from './harness.js';

const tile = (setup: Setup) => setup.pixels(384);
const block = (setup: Setup, limit: number) => setup.words(setup.values(64, -limit, limit));
const plane = (setup: Setup) => setup.pixels(17 * 40) + setup.random.int(0, 15);

const kernelCase = (twin: KernelCase['twin'], prepare: KernelCase['prepare'], variant?: string): KernelCase => ({
  module: 'mpeg4-encode-kernels',
  kernel: twin.name,
  variant,
  prepare,
  twin,
});

export default [
  kernelCase(twins.averageAcross, (setup) => [setup.allocate(640), plane(setup), 640]),
  kernelCase(twins.measureErrors, (setup) => [setup.allocate(24), tile(setup), plane(setup), plane(setup), 40]),
  kernelCase(twins.sumBlocks, (setup) => {
    const sums = setup.allocate(2 * 80);
    setup.ignored.push([sums + 2 * 73, sums + 2 * 80]);
    return [sums, plane(setup), 80, 40];
  }),
  kernelCase(twins.isAnySadBelow, (setup) => {
    const [source, reference, limits] = [tile(setup), plane(setup), setup.allocate(16)];
    const sads = twins.sadsAlongRow(setup.memory, source, reference, 40);
    const edges = sads.map((sad) => setup.random.pick([-1, sad >> 1, sad, sad, sad, sad + 1]));
    setup.memory.i32.set(edges, limits / 4);
    return [source, reference, 40, limits];
  }),
  kernelCase(twins.lumaVariation, (setup) => [tile(setup)]),
  // The transform keeps energy, so a block's 64 coefficients cannot all be larger than this.
  kernelCase(twins.blockEnergy, (setup) => [block(setup, 16 * 255)]),
  kernelCase(twins.zigzagPlacesAbove, (setup) => [block(setup, 32640), setup.random.pick([0, 99, 20000, 32767])]),
  ...Object.entries({ luma: [0, 3], chroma: [4, 5] }).flatMap(([variant, [first, last]]) => [
    kernelCase(
      twins.transformBlock,
      (setup) => [setup.allocate(128), tile(setup), tile(setup), setup.random.int(first, last)],
      variant,
    ),
    kernelCase(
      twins.addInverse,
      (setup) => [tile(setup), setup.random.int(first, last), block(setup, 200), setup.scratch(128)],
      variant,
    ),
  ]),
];
