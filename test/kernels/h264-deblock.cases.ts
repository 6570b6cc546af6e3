import { deblockEdge, deriveStrengths } from '../reference/h264-deblock.js';
import { record } from './h264-encode.cases.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'h264-kernels';
const STRIDE = 32;

/** Two regions that meet at the edge, so that the step between them varies apart from their texture. */
function edgeBetween(setup: Setup, isLeft: boolean) {
  const samples = setup.values(24 * STRIDE, 0, 255);
  const step = setup.random.pick([0, 3, 12, 60, 200]) * setup.random.pick([-1, 1]);
  const isBeyond = (at: number) => (isLeft ? at % STRIDE >= 8 : at >= 4 * STRIDE);
  return (
    setup.bytes(Uint8ClampedArray.from(samples, (sample, at) => sample + (isBeyond(at) ? step : 0))) + 4 * STRIDE + 8
  );
}

export default [
  ...['LumaAbove', 'LumaLeft', 'ChromaAbove', 'ChromaLeft'].flatMap((name) =>
    ['bS 0 to 3', 'bS 4'].map((variant): KernelCase => ({
      module,
      kernel: `deblock${name}`,
      variant,
      prepare(setup) {
        const { random } = setup;
        const strengths = variant === 'bS 4' ? 0x04040404 : random.next() & 0x03030303;
        const indexA = random.int(14, 51);
        const indexB = Math.min(51, indexA + random.int(-2, 12));
        return [edgeBetween(setup, name.endsWith('Left')), STRIDE, strengths, indexA, indexB, setup.scratch(128)];
      },
      twin: (memory, edge, stride, strengths, indexA, indexB) =>
        deblockEdge(memory, name.startsWith('Luma'), name.endsWith('Left'), edge, stride, strengths, indexA, indexB),
    })),
  ),
  {
    module,
    kernel: 'deriveStrengths',
    prepare: (setup) => [setup.allocate(32), record(setup), record(setup), record(setup)],
    twin: deriveStrengths,
  },
] satisfies KernelCase[];
