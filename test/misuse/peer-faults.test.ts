// Faults that users of other WebAssembly codecs run into, tried on every codec. Those of loading are in test/packaging,
// and those of one codec among its own tests.
import { describe, expect, it } from 'vitest';
import { convertFrame } from '../../bindings/formats/convert.js';
import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { decodeJpeg, encodeJpeg } from '../../bindings/jpeg/index.js';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { decodeWavelet, encodeWavelet } from '../../bindings/wavelet/index.js';
import { writePlainJpeg } from '../jpeg/decode/plain-writer.js';
import { segment, withSegments } from '../jpeg/decode/support.js';
import { encodeAll } from '../support/encode-all.js';
import { landscape, paintFrame, psnr } from '../support/scenes.js';

const video = (Encoder, Decoder) => ({
  encode: async (frame) => (await encodeAll(Encoder, [frame], { threads: 1 })).stream,
  async decode(stream) {
    const decoder = await Decoder.create();
    return [...(await decoder.decode(stream)), ...(await decoder.flush())][0];
  },
});

describe.each(
  Object.entries({
    'H.264': video(H264Encoder, H264Decoder),
    'MPEG-4': video(Mpeg4Encoder, Mpeg4Decoder),
    JPEG: { encode: encodeJpeg, decode: (file) => decodeJpeg(file, { format: 'YUV' }) },
    wavelet: { encode: encodeWavelet, decode: decodeWavelet },
  }),
)('%s with its default options', (name, { encode, decode }) => {
  it.each([
    [1920, 1080],
    [1920, 945],
    [3840, 2160],
  ])('gives flat #E43E3E back at %i×%i', async (width, height) => {
    const data = Buffer.alloc(3 * width * height, Buffer.of(0xe4, 0x3e, 0x3e));
    const decoded = await decode(await encode({ format: 'RGB', width, height, data }));
    expect([decoded.width, decoded.height]).toEqual([width, height + (name === 'H.264' ? height % 2 : 0)]);
    const rgb = (await convertFrame(decoded, 'rgb')).data;
    for (const at of [0, 3 * (width * (height >> 1) + 99), rgb.length - 3]) {
      expect(Math.max(...[0, 1, 2].map((channel) => Math.abs(rgb[at + channel] - data[channel])))).toBeLessThan(3);
    }
  });

  it('makes a small file of a good picture', async () => {
    const hills = paintFrame((x, y, _, plane) => landscape(x, y, plane), 320, 240, 0);
    const frame = { ...hills, colorSpace: { fullRange: true } };
    const file = await encode(frame);
    expect(file.length).toBeLessThan(frame.data.length / 5);
    expect(psnr((await decode(file)).data, frame.data as Uint8Array)).toBeGreaterThan(35);
  });

  it('is as sound after a hundred jobs, half of them refused', async () => {
    const frame = paintFrame((x, y, _, plane) => landscape(4 * x, 4 * y, plane), 32, 16, 0);
    const first = await decode(await encode(frame));
    for (let round = 0; round < 50; round++) {
      await expect(decode(Buffer.from('no picture'))).rejects.toMatchObject({ code: 'invalid-data' });
      expect(Buffer.compare((await decode(await encode(frame))).data, first.data)).toBe(0);
    }
  });
});

it("gives the colours of Adobe's CMYK, which is stored inverted", async () => {
  const stored = [0xe4, 0x3e, 0x3e, 0xff];
  const sampling = stored.map((): [number, number] => [1, 1]);
  const file = writePlainJpeg({
    width: 8,
    height: 8,
    sampling,
    blockAt: (component) => [8 * (stored[component] - 128)],
  });
  const adobe = segment(0xee, [...Buffer.from('Adobe'), 0, 100, 0, 0, 0, 0, 0]);
  expect([...(await decodeJpeg(withSegments(file, adobe))).data.subarray(0, 3)]).toEqual([0xe4, 0x3e, 0x3e]);
});
