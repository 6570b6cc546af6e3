import { expect, it } from 'vitest';
import { hashesOf } from '../pinned/case.js';
import { PINNED } from '../pinned/index.js';

const PLACES = [
  ['plain', 'runHere'],
  ['isolated', 'runInWorker'],
  ['plain', 'runInWorker'],
  ['isolated', 'runHere'],
];

let decodedInNode: Promise<string[]>;

export function testPinnedBytes(browser, name: string) {
  it.each(name === 'chromium' ? PLACES : PLACES.slice(0, 2))(
    "gives the pinned bytes, and decodes to Node's samples: %s, %s",
    async (page, run) => {
      decodedInNode ??= Promise.all(PINNED.map(async (pinned) => (await hashesOf(pinned, 'single')).decoded));
      const [decoded, isolated] = [await decodedInNode, page === 'isolated'];
      const hashes = PINNED.map(({ name, hash, threaded }, index) => [
        name,
        Array(isolated && threaded ? 2 : 1).fill({ output: hash, decoded: decoded[index] }),
      ]);
      await browser.go(page);
      const results = await browser.evaluate(`import('/pinned.js').then((app) => app.${run}())`);
      expect(results).toEqual({ isolated, hashes: Object.fromEntries(hashes) });
    },
  );
}
