import type { KernelCase, Memory, Setup } from './harness.js';

const module = 'convert';
const STRIDE = 128;
const ROWS = 40;

/** Either plane may run upward. */
function planes(setup: Setup) {
  const { random } = setup;
  const direct = (start: number) => (random.int(0, 1) ? [start, STRIDE] : [start + (ROWS - 1) * STRIDE, -STRIDE]);
  const [target, source] = [setup.allocate(ROWS * STRIDE), setup.bytes(random.bytes(ROWS * STRIDE))];
  return [...direct(target), ...direct(source), random.int(1, ROWS), random.int(1, ROWS), random.pick([1, 1, 2, 3])];
}

const moving =
  (place: (x: number, y: number, width: number) => number[]) =>
  ({ u8 }: Memory, target, targetStride, source, stride, width, height, pixelBytes) => {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const [column, row] = place(x, y, width);
        const from = source + y * stride + x * pixelBytes;
        u8.copyWithin(target + row * targetStride + column * pixelBytes, from, from + pixelBytes);
      }
    }
  };

export default [
  { module, kernel: 'transposePlane', prepare: planes, twin: moving((x, y) => [y, x]) },
  { module, kernel: 'mirrorPlane', prepare: planes, twin: moving((x, y, width) => [width - 1 - x, y]) },
  {
    module,
    kernel: 'blendRows',
    prepare(setup) {
      const cuts = [0, ...setup.values(setup.random.int(0, 5), 0, 256), 256].sort((a, b) => a - b);
      const weights = cuts.slice(1).map((cut, index) => cut - cuts[index]);
      return [setup.allocate(64), setup.pixels(6 * 70), 70, 64, setup.words(weights), weights.length];
    },
    twin({ u8, u16 }, target, source, stride, width, weights, count) {
      for (let x = 0; x < width; x++) {
        let sum = 128;
        for (let row = 0; row < count; row++) sum += u16[weights / 2 + row] * u8[source + row * stride + x];
        u8[target + x] = sum >> 8;
      }
    },
  },
] satisfies KernelCase[];
