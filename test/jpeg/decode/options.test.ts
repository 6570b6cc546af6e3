import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { packedPlanes, resolveFrame } from '../../../bindings/core/frame.js';
import type { Frame } from '../../../bindings/core/index.js';
import { decodeJpeg, readJpegHeader } from '../../../bindings/jpeg/index.js';
import { firstDifference } from '../../support/bytes.js';
import { projectRoot } from '../../support/environment.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { writePlainJpeg } from './plain-writer.js';
import { exifSegment, join, largestDifference, segment, turboDecode, turboEncode, withSegments } from './support.js';

describe('format', () => {
  it.each(['4:2:0', 'grey'])('packs a %s file as RGB, RGBA or BGRA', async (sampling) => {
    const file = turboEncode(37, 21, { sampling });
    const plain = [...turboDecode(file)];
    const pixels = Array.from({ length: 37 * 21 }, (_, n) =>
      sampling === 'grey' ? Array(3).fill(plain[n]) : plain.slice(3 * n, 3 * n + 3),
    );
    const decode = async (format) => [...(await decodeJpeg(file, { format })).data];
    expect(await decode('RGB')).toEqual(pixels.flat());
    expect(await decode('RGBA')).toEqual(pixels.flatMap(([r, g, b]) => [r, g, b, 255]));
    expect(await decode('BGRA')).toEqual(pixels.flatMap(([r, g, b]) => [b, g, r, 255]));
  });

  it.each([
    ['4:2:0', 'I420'],
    ['4:2:2', 'I422'],
    ['4:4:4', 'I444'],
  ])('gives the planes of a %s file as %s', async (sampling, format) => {
    const file = turboEncode(37, 35, { sampling });
    const frame = await decodeJpeg(file, { format: 'YUV' });
    expect(resolveFrame(frame)).toMatchObject({ format, colorSpace: { matrix: 'smpte170m', fullRange: true } });
    const { output } = await ffmpegWasm(['-i', 'in.jpg', '-f', 'rawvideo', 'out'], { 'in.jpg': file });
    expect(largestDifference(frame.data, output)).toBeLessThanOrEqual(1);
  });

  it.each([
    ['grey', 32, 1, 'GRAY8'],
    ['4:1:1', 32, 1, 'RGB'],
    ['4:2:2', 32, 6, 'RGB'],
    ['4:4:0', 32, 6, 'I422'],
    ['4:2:0', 33, 2, 'RGB'],
    ['4:2:0', 33, 6, 'I420'],
  ])('YUV of a %s file %i wide with orientation %i is %s', async (sampling, width, orientation, format) => {
    const file = withSegments(turboEncode(width, 16, { sampling }), exifSegment(orientation));
    expect((await decodeJpeg(file, { format: 'YUV' })).format).toBe(format);
  });
});

describe('EXIF orientation', () => {
  /** EXIF names the sides of the upright picture on which the first stored row and column lie. */
  const SIDES = [
    'top left',
    'top right',
    'bottom right',
    'bottom left',
    'left top',
    'right top',
    'right bottom',
    'left bottom',
  ];

  function upright(frame: Frame, orientation: number) {
    const [rowSide, columnSide] = SIDES[orientation - 1].split(' ');
    const isTurned = orientation > 4;
    const stored = new Uint8Array(frame.data.buffer);
    const result: number[] = [];
    for (const { offset, stride, bytesPerPixel, ...plane } of packedPlanes(frame)) {
      const [width, height] = isTurned ? [plane.height, plane.width] : [plane.width, plane.height];
      for (let n = 0; n < width * height; n++) {
        const [x, y] = [n % width, Math.floor(n / width)];
        const distance = { top: y, bottom: height - 1 - y, left: x, right: width - 1 - x };
        const at = offset + distance[rowSide] * stride + distance[columnSide] * bytesPerPixel;
        result.push(...stored.subarray(at, at + bytesPerPixel));
      }
    }
    return {
      size: isTurned ? [frame.height, frame.width] : [frame.width, frame.height],
      bytes: Uint8Array.from(result),
    };
  }

  const deep = writePlainJpeg({
    width: 35,
    height: 41,
    precision: 12,
    blockAt: (_, x, y) => [900 * x - 700 * y, 500, 0, 0, 0, 0, 0, 0, 300],
  });
  it.each([
    ['RGB', turboEncode(45, 67), undefined],
    ['RGBA', turboEncode(45, 67, { progressive: true }), 'RGBA'],
    ['I420', turboEncode(46, 70), 'YUV'],
    ['GRAY8', turboEncode(45, 67, { sampling: 'grey' }), undefined],
    ['GRAY16', deep, undefined],
    ['12-bit RGB', deep, 'RGB'],
    ['12-bit BGRA', deep, 'BGRA'],
  ] as const)('turns %s all eight ways, unless told not to', async (_, file, format) => {
    const stored = await decodeJpeg(file, { format });
    for (let orientation = 1; orientation <= 8; orientation++) {
      const tagged = withSegments(file, exifSegment(orientation, orientation % 2 === 0));
      const { width, height, data } = await decodeJpeg(tagged, { format });
      const expected = upright(stored, orientation);
      expect([width, height]).toEqual(expected.size);
      expect(firstDifference(new Uint8Array(data.buffer), expected.bytes), `orientation ${orientation}`).toBe(-1);
      const unturned = await decodeJpeg(tagged, { format, applyOrientation: false });
      expect(largestDifference(unturned.data, stored.data)).toBe(0);
    }
  });

  it('ignores broken metadata', () => {
    const file = turboEncode(8, 8);
    const payload = exifSegment(6).subarray(4);
    const cut = Array.from({ length: 28 }, (_, length) => segment(0xe1, payload.subarray(0, length)));
    for (const exif of [exifSegment(0), exifSegment(9), ...cut]) {
      expect(readJpegHeader(withSegments(file, exif)).orientation).toBe(1);
    }
  });
});

it("describes a file from its header alone, not from its thumbnail's", () => {
  const file = withSegments(
    turboEncode(300, 200, { sampling: '4:2:2', progressive: true }),
    exifSegment(8, true, turboEncode(8, 8)),
  );
  expect(readJpegHeader(file.subarray(0, 2000))).toEqual({
    width: 300,
    height: 200,
    precision: 8,
    process: 'progressive',
    entropyCoding: 'huffman',
    colorModel: 'YCbCr',
    components: [
      { id: 1, horizontal: 2, vertical: 1, quantisationTable: 0 },
      { id: 2, horizontal: 1, vertical: 1, quantisationTable: 1 },
      { id: 3, horizontal: 1, vertical: 1, quantisationTable: 1 },
    ],
    orientation: 8,
  });
});

describe('calls', () => {
  const file = turboEncode(20, 10);

  it.each([
    [{ format: 'I420' }, /format is "I420"; it must be one of RGB, RGBA, BGRA, YUV/],
    [{ maxPixels: 0 }, /maxPixels is 0/],
    [{ salvage: 1 }, /salvage is 1/],
    [{ onWarning: true }, /onWarning is true/],
    [{ orientation: false }, /unknown key "orientation"/],
    [{ module: 'x' }, /module is "x"/],
  ])('refuse the options %o', async (options, message) => {
    await expect(decodeJpeg(file, options)).rejects.toMatchObject({
      code: 'invalid-option',
      message: expect.stringMatching(message),
    });
  });

  it('take an ArrayBuffer or part of one, and nothing else', async () => {
    const expected = await decodeJpeg(file);
    expect(await decodeJpeg(file.buffer)).toEqual(expected);
    expect(await decodeJpeg(join([1, 2, 3], file).subarray(3))).toEqual(expected);
    await expect(decodeJpeg('photo.jpg')).rejects.toThrow(/bytes is "photo.jpg"; it must be a Uint8Array/);
  });

  it('take a precompiled module', async () => {
    const module = await WebAssembly.compile(readFileSync(`${projectRoot}/.cache/wasm/jpeg-decode.wasm`));
    expect((await decodeJpeg(file, { module })).data).toEqual(turboDecode(file));
  });

  it("refuse another codec's module", async () => {
    const module = await WebAssembly.compile(readFileSync(`${projectRoot}/.cache/wasm/common-kernels.wasm`));
    await expect(decodeJpeg(file, { module })).rejects.toMatchObject({ code: 'invalid-option' });
  });

  it('may overlap, failing ones among them', async () => {
    const files = Array.from({ length: 30 }, (_, seed) =>
      turboEncode(10 + 7 * seed, 40, { seed, progressive: seed % 2 === 0 }),
    );
    const results = await Promise.allSettled(
      files.flatMap((each) => [decodeJpeg(each.subarray(0, -40)), decodeJpeg(each)]),
    );
    files.forEach((each, index) => {
      expect(results[2 * index].reason.code).toBe('truncated');
      expect(firstDifference(results[2 * index + 1].value.data, turboDecode(each))).toBe(-1);
    });
  });

  it('share one memory, but let go of it after a huge picture', async () => {
    await decodeJpeg(file);
    const instantiate = vi.spyOn(WebAssembly, 'instantiate');
    await decodeJpeg(file);
    await decodeJpeg(join(file, new Uint8Array(40e6)));
    expect(instantiate).toHaveBeenCalledTimes(0);
    await decodeJpeg(file);
    expect(instantiate).toHaveBeenCalledTimes(1);
    instantiate.mockRestore();
  });
});
