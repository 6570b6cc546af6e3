import { expect, it } from 'vitest';
import { hashesOf } from './case.js';
import { PINNED } from './index.js';

it.each(PINNED.map((pinned) => [pinned.name, pinned] as const))('gives the pinned bytes for %s', async (_, pinned) => {
  const hashes = await hashesOf(pinned, 'single');
  expect(hashes.output).toBe(pinned.hash);
  if (pinned.threaded) expect(await hashesOf(pinned, pinned.threaded)).toEqual(hashes);
});
