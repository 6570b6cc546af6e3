import { expect, it } from 'vitest';
import { encodeJpeg } from '../../../bindings/jpeg/index.js';
import { Random } from '../../support/random.js';
import { decodeGrey, errorsOf } from './oracle.js';
import { makeCounts, makeFrame } from './pictures.js';

it('never passes a budget, and comes within 3% of it', async () => {
  const random = new Random(3);
  for (let run = 0; run < 80; run++) {
    const format = random.pick(['GRAY8', 'GRAY16', 'RGB', 'I420'] as const);
    const bitDepth = format === 'GRAY16' ? 14 : random.pick(format === 'RGB' ? [8, 10] : [8]);
    const frame = makeFrame(format, random.int(90, 200), random.int(70, 200), bitDepth, random.int(55, 100));
    const options = {
      huffman: random.pick([undefined, undefined, 'standard', 'infrared'] as const),
      trellis: random.pick([true, false]),
      restartInterval: random.pick([0, 0, 5]),
      protectTargets: random.pick([false, false, true]),
    };
    const maxBytes = random.int(1500, 1500 + (frame.width * frame.height) / 5);
    const { length } = await encodeJpeg(frame, { ...options, maxBytes });
    expect(length, `run ${run}`).toBeLessThanOrEqual(maxBytes);
    expect(length / maxBytes, `run ${run}`).toBeGreaterThan(0.97);
  }
});

it.each([
  ['GRAY16', 14, 14],
  ['GRAY8', 8, 8],
  ['I420', 8, 12],
  ['RGBA', 8, 24],
] as const)('counts the ratio of %s at %i bits against %i bits a pixel', async (format, bitDepth, bits) => {
  const { length } = await encodeJpeg(makeFrame(format, 160, 120, bitDepth, 80), { ratio: 10 });
  const ratio = (160 * 120 * bits) / 8 / length;
  expect(ratio).toBeGreaterThanOrEqual(10);
  expect(ratio).toBeLessThan(10.3);
});

it('gives the finest file where the budget is larger', async () => {
  const frame = makeFrame('GRAY8', 100, 80);
  const finest = await encodeJpeg(frame, { quality: 100, huffman: 'optimal' });
  expect(await encodeJpeg(frame, { maxBytes: 1e9 })).toEqual(finest);
});

it.each([8, 14])('names the least size at %i bits, which it then meets', async (bitDepth) => {
  const frame = makeFrame(bitDepth > 8 ? 'GRAY16' : 'GRAY8', 200, 160, bitDepth, 100);
  const error = await encodeJpeg(frame, { maxBytes: 100 }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'invalid-option', message: expect.stringMatching(/is 100 bytes.* needs \d+$/) });
  const maxBytes = Number(/\d+$/.exec(error.message)[0]);
  expect((await encodeJpeg(frame, { maxBytes })).length).toBeLessThanOrEqual(maxBytes);
});

it('has less error for the size with the trellis, and with the infrared tables', async () => {
  const frame = makeCounts(256, 192, 8000, 3000);
  const errorWith = async (options) =>
    errorsOf(await decodeGrey(await encodeJpeg(frame, { ratio: 14, ...options })), frame.data).rms;
  const usual = await errorWith({});
  expect(usual).toBeLessThan(await errorWith({ trellis: false }));
  expect(usual).toBeLessThan(await errorWith({ tables: 'standard' }));
});
