import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { encodeJpeg } from '../../../bindings/jpeg/index.js';
import { hashOf } from '../../pinned/case.js';
import { JPEG_CASES } from '../../pinned/jpeg.js';
import { decodeGrey, errorsOf } from './oracle.js';
import { makeCounts, makeFrame } from './pictures.js';

const grey = makeFrame('GRAY8', 120, 90, 8, 70);
const counts = makeCounts(160, 136, 17000, 6000);

it('gives the pinned bytes whatever came before and whatever runs alongside', async () => {
  const check = async ({ name, hash, run }) => expect(await hashOf((await run()).output), name).toBe(hash);
  await Promise.all([...JPEG_CASES, ...JPEG_CASES].map(check));
  for (const pinned of JPEG_CASES.toReversed()) {
    await expect(encodeJpeg(counts, { maxBytes: 50 })).rejects.toThrow();
    await check(pinned);
  }
});

it('may be called again from a warning', async () => {
  const range = [18000, 19000] as const;
  const [outer, inner] = [await encodeJpeg(counts, { range }), await encodeJpeg(grey)];
  let nested;
  expect(await encodeJpeg(counts, { range, onWarning: () => (nested = encodeJpeg(grey)) })).toEqual(outer);
  expect(await nested).toEqual(inner);
});

it('takes a precompiled module', async () => {
  const module = new WebAssembly.Module(readFileSync('.cache/wasm/jpeg-encode.wasm'));
  expect(await encodeJpeg(grey, { module })).toEqual(await encodeJpeg(grey));
});

it.each([
  [65500, 9],
  [3, 65500],
])('codes %i×%i', async (width, height) => {
  const data = new Uint8Array(width * height).map((_, at) => 60 + ((at * 7) % 100));
  const file = await encodeJpeg({ format: 'GRAY8', width, height, data }, { quality: 100 });
  expect(errorsOf(await decodeGrey(file), data).max).toBeLessThanOrEqual(2);
});

it('refuses sizes past the limits', async () => {
  const wide = { format: 'GRAY8', width: 65501, height: 1, data: new Uint8Array(65501) } as const;
  await expect(encodeJpeg(wide)).rejects.toMatchObject({
    code: 'limit-exceeded',
    message: expect.stringContaining('65500'),
  });
  const huge = { format: 'GRAY8', width: 16400, height: 16400, data: new Uint8Array(16400 ** 2) } as const;
  await expect(encodeJpeg(huge, { ratio: 10 })).rejects.toMatchObject({ code: 'limit-exceeded' });
});

it.each([
  [null, /options is null/],
  [{ qualty: 80 }, /unknown key "qualty"/],
  [{ quality: 0.8 }, /quality is 0.8; it must be a whole number from 1 to 100/],
  [{ quality: 80, ratio: 10 }, /quality and ratio are both given/],
  [{ ratio: 0 }, /ratio is 0/],
  [{ maxBytes: NaN }, /maxBytes is NaN/],
  [{ subsampling: '420' }, /one of 4:2:0, 4:2:2, 4:4:4/],
  [{ huffman: 'fitted' }, /huffman is "fitted"/],
  [{ restartInterval: 65536 }, /restartInterval is 65536/],
  [{ range: [0, 255] }, /range is for GRAY16/],
  [{ regions: [{ x: 0 }] }, /regions\[0\].y/],
  [{ maxError: -1 }, /maxError is -1/],
  [{ protectTargets: 'yes' }, /true or false/],
  [{ onWarning: 1 }, /a function/],
])('refuses the options %o', async (options, message) => {
  const error = await encodeJpeg(grey, options as never).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'invalid-option', message: expect.stringMatching(message) });
});
