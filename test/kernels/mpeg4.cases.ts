import { halfSample } from '../reference/mpeg4-motion.js';
import type { KernelCase, Setup } from './harness.js';

const module = 'mpeg4-kernels';
const planes = (setup: Setup) => [setup.allocate(16 * 32), 32, setup.pixels(18 * 40) + setup.random.int(0, 15), 40];

export default ['whole', 'across', 'down', 'diagonal'].flatMap((variant, phase) =>
  [false, true].flatMap((averages): KernelCase[] => {
    const name = averages ? 'average' : 'predict';
    const rounding = (setup: Setup) => (averages ? 0 : setup.random.int(0, 1));
    return [
      {
        module,
        kernel: `${name}16`,
        variant,
        prepare: (setup) => [
          ...planes(setup),
          setup.random.pick([16, 8, 4]),
          setup.random.int(1, 2),
          phase,
          rounding(setup),
        ],
        twin: (memory, target, targetStride, source, stride, rows, pixelBytes, phase, rounding) =>
          halfSample(
            memory,
            { target, targetStride, source, stride, width: 16, rows },
            pixelBytes,
            phase,
            rounding,
            averages,
          ),
      },
      {
        module,
        kernel: `${name}8`,
        variant,
        prepare: (setup) => [...planes(setup), phase, rounding(setup)],
        twin: (memory, target, targetStride, source, stride, phase, rounding) =>
          halfSample(memory, { target, targetStride, source, stride, width: 8, rows: 8 }, 1, phase, rounding, averages),
      },
    ];
  }),
);
