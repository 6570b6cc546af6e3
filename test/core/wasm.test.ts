import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { exportNames } from '../../bindings/core/wasm-binary.js';
import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { decodeJpeg, encodeJpeg } from '../../bindings/jpeg/index.js';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { decodeWavelet, encodeWavelet } from '../../bindings/wavelet/index.js';

const binaryOf = (name: string) => readFileSync(new URL(`../../.cache/wasm/${name}.wasm`, import.meta.url));
const size = { width: 16, height: 16 };
const frame = { format: 'GRAY8', ...size, data: new Uint8Array(256) } as const;

const USERS = {
  'h264-encode': async (module) => (await H264Encoder.create({ ...size, module })).close(),
  'h264-decode': async (module) => (await H264Decoder.create({ module })).close(),
  'mpeg4-encode': async (module) => (await Mpeg4Encoder.create({ ...size, module })).close(),
  'mpeg4-decode': async (module) => (await Mpeg4Decoder.create({ module })).close(),
  'jpeg-encode': (module) => encodeJpeg(frame, { module }),
  'jpeg-decode': async (module) => decodeJpeg(await encodeJpeg(frame), { module }),
  'wavelet-encode': (module) => encodeWavelet(frame, { lossless: true, module }),
  'wavelet-decode': async (module) => decodeWavelet(await encodeWavelet(frame, { lossless: true }), { module }),
};
const modules = Object.fromEntries(Object.keys(USERS).map((name) => [name, new WebAssembly.Module(binaryOf(name))]));
const empty = new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0));

it.each(Object.entries(USERS))('%s takes its own module and no other', async (own, use) => {
  for (const [name, module] of Object.entries({ ...modules, empty })) {
    if (name !== own)
      await expect(use(module), name).rejects.toMatchObject({ name: 'CodecError', code: 'invalid-option' });
  }
  await use(modules[own]);
});

it("reads a binary's exports as the engine does", () => {
  for (const [name, module] of Object.entries(modules)) {
    expect(exportNames(binaryOf(name))).toEqual(WebAssembly.Module.exports(module).map((entry) => entry.name));
  }
});
