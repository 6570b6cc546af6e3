import { afterAll, expect, it } from 'vitest';
import { Fuzzer } from './fuzzer.js';

const fuzzer = await Fuzzer.create(false);
afterAll(() => fuzzer.close());

/** A case of these creates an encoder, which costs far more than reading a file. */
const isCostly = (target: string) => /Encoder|tracker/.test(target);

it.each(fuzzer.targets)('%s gives a result or a refusal in every case', async (target) => {
  const cases = isCostly(target) ? 100 : 600;
  const { taken, faults } = await fuzzer.run({ target, from: 0, cases });
  expect(faults).toEqual([]);
  // Otherwise the cases get no further than a header.
  expect(taken).toBeGreaterThan(cases / 40);
});
