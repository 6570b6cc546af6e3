import * as twins from '../reference/h264-encode.js';
import type { KernelCase, Setup } from './harness.js';

const { RECORD } = twins;

const picks = (setup: Setup, length: number, values: number[]) =>
  Array.from({ length }, () => setup.random.pick(values));

/** A macroblock's record. Most of its neighbours' motion agrees with it, so that one difference can show. */
export function record(setup: Setup, isOutside = false) {
  const address = setup.allocate(RECORD.bytes);
  const { i8, i16 } = setup.memory;
  i16.set(picks(setup, 16, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, -1, 2, 3, 4, -2048, 2047]), address / 2);
  i8.set(picks(setup, 8, [0, 0, 0, 0, 0, 0, -1, -1, 1]), address + RECORD.references);
  i8.set(picks(setup, 16, [0, 0, 0, 0, 1, 16]), address + RECORD.lumaCounts);
  i8.set(picks(setup, 16, isOutside ? [-128] : [0, 1, 2, 2, 3, 4, 5, 6, 7, 8]), address + RECORD.blockModes);
  return address;
}

const counts = (setup: Setup) => setup.bytes(picks(setup, 16, [0, 0, 1, 16, 0x80]));

const ARGUMENTS: Record<string, (setup: Setup) => number[]> = {
  transform8x8: (setup) => [
    setup.allocate(128),
    setup.pixels(128),
    setup.pixels(128),
    setup.words(picks(setup, 24, [0, 5, 40, 900])),
  ],
  hadamardCost8x8: (setup) => [setup.pixels(128), setup.pixels(128)],
  mirrorBlock: (setup) => [setup.allocate(256), setup.pixels(256), setup.pixels(256), setup.random.pick([8, 16])],
  halveTile: (setup) => [setup.allocate(128), setup.allocate(8 * 24), 24, setup.pixels(256)],
  directVectors: (setup) => [setup.allocate(16), setup.random.next() | 0, record(setup)],
  listBlockModes: (setup) => [
    setup.allocate(16),
    record(setup),
    ...[0, 1].map(() => record(setup, !setup.random.int(0, 3))),
  ],
  chooseCodedContexts: (setup) => [setup.allocate(16), counts(setup), counts(setup), setup.random.int(0, 1)],
};

export default Object.entries(ARGUMENTS).map(([kernel, prepare]): KernelCase => ({
  module: 'h264-kernels',
  kernel,
  prepare,
  twin: twins[kernel],
}));
