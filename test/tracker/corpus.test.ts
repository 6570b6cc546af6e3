import { expect, it } from 'vitest';
import { hasCorpus } from '../support/environment.js';
import { INFRARED_SEQUENCES, loadSequence, precision, trackAll } from './support.js';

it.skipIf(!hasCorpus()).each([...INFRARED_SEQUENCES, 'otb_crossing'])('stays on the target in %s', async (name) => {
  const { frames, truth } = await loadSequence(name);
  expect(precision(await trackAll(frames, truth[0]), truth)).toBeGreaterThanOrEqual(0.95);
  if (INFRARED_SEQUENCES.includes(name)) expect(precision(await trackAll(frames), truth)).toBeGreaterThanOrEqual(0.85);
});
