import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeWavelet, encodeWavelet, readWaveletHeader } from '../../bindings/wavelet/index.js';
import { errorsOf } from '../jpeg/encode/oracle.js';
import { decodeRecord } from '../reference/fcw/record.js';
import { Random } from '../support/random.js';
import { SCENES } from '../support/scenes.js';
import { bytesOf, CODERS, decodeSequence, expectSameSamples, picture, randomPicture } from './support.js';

const hashOf = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex').slice(0, 16);

async function expectAgreement(file: Uint8Array, where = '') {
  const { data, bitDepth = 8 } = await decodeWavelet(file);
  const { max, rms } = errorsOf(decodeRecord(file), data);
  expect(max, where).toBeLessThanOrEqual(readWaveletHeader(file).lossless ? 0 : 1);
  // Single precision tips a rounding now and then: seldom, unless the samples are deep or few.
  if (bitDepth === 8 && data.length > 1000) expect(rms, where).toBeLessThan(0.1);
}

describe('a decoder written from the format page', () => {
  it.each(CODERS)('agrees on %s, whole or cut', async (coder) => {
    for (let seed = 0; seed < 36; seed++) {
      const random = new Random(seed);
      const region = () => ({
        x: random.int(-5, 20),
        y: random.int(-5, 20),
        width: 15,
        height: 9,
        strength: random.int(1, 4) / 4,
      });
      const file = await encodeWavelet(randomPicture(random, 48), {
        ...random.pick([
          { lossless: true },
          { maxBytes: random.int(130, 3000), regions: random.pick([[], [region(), region()]]) },
        ]),
        coder,
        fieldCoding: seed % 3 === 0,
      });
      const length = seed % 2 ? file.length : random.int(readWaveletHeader(file).headerBytes, file.length);
      await expectAgreement(file.subarray(0, length), `seed ${seed}`);
    }
  });

  it('agrees where bands fill several batches, and crops several lists of parents', async () => {
    const paint = (x, y, time, plane) => (x < 40 ? SCENES.moving(x, y, time, plane) : 128 + 9 * ((x ^ y) & 1));
    await expectAgreement(await encodeWavelet(picture('GRAY8', 560, 500, { paint }), { bpp: 0.6 }));
  });
});

// Written once by this library, and never again: whatever a later release changes, this file must still open.
it('opens the kept file of version 1', async () => {
  const { frames, warnings } = await decodeSequence(readFileSync(new URL('fixtures/version-1.fcw', import.meta.url)));
  expect(warnings).toEqual([]);
  expect(frames.map(({ timestamp }) => timestamp)).toEqual([0, 1, 2, 3, 4, 5].map((index) => 40_000 * index));
  for (const frame of frames.slice(0, 3)) expectSameSamples(frame, picture('RGB', 13, 9, { bitDepth: 10 }));
  expect(frames.slice(3).map((frame) => hashOf(bytesOf(frame)))).toMatchInlineSnapshot(`
    [
      "c5a59ac8af2ad845",
      "d2904a9da0a8fb4a",
      "ff08125766acb656",
    ]
  `);
});
