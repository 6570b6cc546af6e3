// What the twins cannot show: that the kernels compute the standard's transform and codes.
import { expect, it } from 'vitest';
import { optimalTable } from '../../../bindings/jpeg/encode/huffman-tables.js';
import { LUMINANCE_AC, LUMINANCE_DC, ZIGZAG } from '../../../bindings/jpeg/standard-tables.js';
import { prepareRun, type Setup } from '../../kernels/harness.js';
import { exactDct } from '../../reference/forward-dct.js';
import { codesOf } from '../../reference/jpeg-encode.js';
import { Random } from '../../support/random.js';
import { errorsOf } from './oracle.js';

/** Calls `work` with the kernels and their memory. */
async function withKernels(work: (setup: Setup) => void) {
  const prepare = (setup: Setup) => (work(setup), []);
  await prepareRun({ module: 'jpeg-encode-kernels', kernel: 'arenaStart', prepare, twin() {} }, 0);
}

it('the forward DCT is within 2 of the exact one, even where each coefficient is greatest', () =>
  withKernels((setup) => {
    const impulses = Array.from({ length: 64 }, (_, at) => exactDct(new Array(64).fill(0).with(at, 1)));
    const extremes = impulses.flatMap((_, coefficient) =>
      [1, -1].map((sign) => impulses.map((spectrum) => (spectrum[coefficient] * sign > 0 ? 2047 : -2048))),
    );
    const noise = Array.from({ length: 300 }, () => setup.values(64, -2048, 2047));
    for (const block of [...extremes, ...noise]) {
      const address = setup.words(block);
      setup.exports.forwardDct(address, 16, address);
      expect(errorsOf(setup.memory.i16.subarray(address / 2, address / 2 + 64), exactDct(block)).max).toBeLessThan(2);
    }
  }));

it('a block that the fit accepts is within its bounds by the exact inverse DCT', () =>
  withKernels((setup) => {
    const { exports, memory } = setup;
    const impulses = Array.from({ length: 64 }, (_, at) => exactDct(new Array(64).fill(0).with(at, 1)));
    const [step, error] = [20, 12];
    const [quantiser, workspace, levels] = [640, 4096, 128].map((bytes) => setup.allocate(bytes));
    exports.setSteps(quantiser, setup.words(new Array(64).fill(step)), 2);
    exports.prepareWorkspace(workspace);
    let accepted = 0;
    for (let run = 0; run < 100; run++) {
      const block = setup.values(64, -2048, 2047);
      const coefficients = setup.words(exactDct(block).map(Math.round));
      memory.f32.set(
        [-error, error].flatMap((offset) => block.map((sample) => sample + offset)),
        workspace / 4,
      );
      exports.quantise(coefficients, quantiser, levels, 0);
      if (!exports.fitBlock(coefficients, quantiser, levels, workspace, 40)) continue;
      const decoded = impulses.map((spectrum) =>
        spectrum.reduce((sum, weight, at) => sum + (weight * memory.i16[levels / 2 + at] * step) / 2, 0),
      );
      expect(errorsOf(decoded, block).max).toBeLessThan(error + 0.01);
      accepted++;
    }
    // Plain rounding would leave nine blocks in ten outside.
    expect(accepted).toBeGreaterThan(90);
  }));

it('codes the worked example of Qi et al. (2012), with its misprints corrected', () =>
  withKernels((setup) => {
    const levels = new Array(64).fill(0);
    [32, 15, 0, 0, -16, 0, 0, 0, 0, 0, 8, 0, 0, 0, -5].forEach((level, at) => (levels[ZIGZAG[at + 1]] = level));
    const [book, output] = [setup.allocate(16384), setup.allocate(64)];
    const tables = [LUMINANCE_DC, LUMINANCE_AC].map(({ counts, symbols }) => setup.bytes([...counts, ...symbols]));
    setup.exports.setCodes(book, ...tables);
    const length = setup.exports.codeBlocks(
      setup.words(levels),
      1,
      book,
      setup.allocate(16),
      setup.allocate(128) + 96,
      output,
    );

    const bytes = [...setup.memory.u8.subarray(output, output + length)];
    const unstuffed = bytes.filter((_, at) => bytes[at - 1] !== 0xff);
    const ac = '1111000 100000  1011 1111  1111111110001001 01111  1111111110011111 1000  111111110101 010  1010';
    const [zeroDc, padding] = ['00', '11111'];
    expect(unstuffed.map((byte) => byte.toString(2).padStart(8, '0')).join('')).toBe(
      zeroDc + ac.replaceAll(' ', '') + padding,
    );
  }));

it('optimal tables are prefix codes of at most 16 bits, none all ones, shortest for the commonest', () => {
  const random = new Random(1);
  const doubling = Array.from({ length: 31 }, (_, symbol) => 2 ** symbol);
  const drawn = Array.from({ length: 50 }, () =>
    Array.from({ length: random.int(1, 256) }, (_, symbol) => (random.next() >>> random.int(4, 31)) + +(symbol === 0)),
  );
  for (const frequencies of [[5], [1, 1], doubling, new Array(256).fill(1), ...drawn]) {
    const table = optimalTable(frequencies);
    const codes = codesOf(table);
    expect(Object.keys(codes).map(Number)).toEqual([...frequencies.keys()].filter((symbol) => frequencies[symbol] > 0));
    expect(table.counts.reduce((sum, count, at) => sum + count / 2 ** (at + 1), 0)).toBeLessThan(1);
    const ordered = table.symbols.map((symbol) => frequencies[symbol]);
    expect(ordered).toEqual(ordered.toSorted((a, b) => b - a));
  }
  expect(optimalTable([8, 1, 4, 2]).counts.slice(0, 5)).toEqual([1, 1, 1, 1, 0]);
});
