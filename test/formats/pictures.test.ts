import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { FRAME_FORMATS } from '../../bindings/formats/output-formats.js';
import { ffmpegPicture, ffmpegSamples, readPictures, samplesOf } from '../support/pictures.js';
import { Random } from '../support/random.js';
import { memorySink } from '../support/streams.js';
import { tiffFile } from '../support/tiff.js';

const latin1 = (text: string) => Buffer.from(text, 'latin1');
const tiffOptions = (compression: string) => ['-compression_algo', compression];

describe('pictures that FFmpeg wrote', () => {
  it.each([
    ['a.png', 'rgb24', [], 'rgb24'],
    ['a.png', 'rgba64be', ['-flags', '+ildct'], 'rgb48le'],
    ['a.png', 'gray16be', [], 'gray16le'],
    ['a.png', 'pal8', [], 'rgb24'],
    ['a.png', 'monob', [], 'gray'],
    ['a.pbm', 'monow', [], 'gray'],
    ['a.pgm', 'gray16be', [], 'gray16le'],
    ['a.ppm', 'rgb48be', [], 'rgb48le'],
    ['a.tif', 'rgb48le', tiffOptions('lzw'), 'rgb48le'],
    ['a.tif', 'gray16le', tiffOptions('deflate'), 'gray16le'],
    ['a.tif', 'rgba', tiffOptions('packbits'), 'rgb24'],
    ['a.tif', 'pal8', tiffOptions('lzw'), 'rgb24'],
    ['a.tif', 'monow', tiffOptions('raw'), 'gray'],
  ])('%s of %s %j reads as FFmpeg reads it, and is refused when cut off', async (name, stored, options, format) => {
    const file = await ffmpegPicture(name, stored, options, '67x45');
    const [frame] = await readPictures(file, { random: new Random(1) });
    expect(frame.data.equals(await ffmpegSamples(file, format))).toBe(true);

    await expect(readPictures(file.subarray(0, file.length >> 1))).rejects.toMatchObject({ code: 'truncated' });
  });
});

describe('PNM', () => {
  it.each([
    ['comments anywhere', 'P5#a\n2#b\n#c\n 1\t255#d\n\n#', [10, 35]],
    ['Windows line ends', 'P5\r\n2 1\r\n255\r\n\x01\x02', [1, 2]],
    ['a line feed as the first sample', 'P5\n2 1\n255\r\n\x02', [10, 2]],
    ['plain text with a byte-order mark', '\xef\xbb\xbfP2\r\n2 1\r\n255\r\n7 # seven\r\n08', [7, 8]],
    ['a small maxval', 'P3 1 1 100 0 50 100\n', [0, 128, 255]],
    ['a plain bitmap', 'P1 3 1 10\n1', [0, 255, 0]],
    ['counts', 'P5 2 1 1000 \x03\xe8\x00\x07', [1000, 7]],
    ['two pictures', 'P5 1 1 255 a\nP2 1 1 255 3', [97, 3]],
  ])('reads %s', async (_, text, samples) => {
    expect((await readPictures(latin1(text))).flatMap(samplesOf)).toEqual(samples);
  });

  it('keeps counts, and their maxval for video to show as white', async () => {
    const [frame] = await readPictures(latin1('P2 2 1 300 300 0'), { asVideo: true });
    expect([frame.bitDepth, frame.peak, samplesOf(frame)]).toEqual([9, 300, [300, 0]]);
  });

  it.each([
    ['P5 99999 99999 255 a', /past the limit/],
    ['P5 0 1 255 a', /size is 0×1/],
    ['P5 1 1 0 a', /maxval is 0/],
    ['P5 1 1 70000 aa', /maxval is 70000/],
    ['P5 1 1 50 a', /sample is 97, above/],
    ['P2 1 1 50 51', /above 50/],
    ['P2 2 1 50 1.5 2', /found "\."/],
    ['P5 1 -1 255 a', /found "-"/],
    ['P5 2 2 255 abc', /cut off/],
  ])('refuses %j', (text, message) => expect(readPictures(latin1(text))).rejects.toThrow(message));
});

describe('PNG', () => {
  /** The checks in question come before those of the checksums. */
  function pngOf(width: number, height: number, rows: Uint8Array) {
    const word = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
    const chunk = (type: string, ...data: Uint8Array[]) => [
      word(Buffer.concat(data).length),
      latin1(type),
      ...data,
      word(0),
    ];
    const header = chunk('IHDR', word(width), word(height), Buffer.of(8, 0, 0, 0, 0));
    return Buffer.concat([
      latin1('\x89PNG\r\n\x1a\n'),
      ...header,
      ...chunk('IDAT', deflateSync(rows)),
      ...chunk('IEND'),
    ]);
  }

  it.each([
    ['a huge size', pngOf(60000, 60000, Buffer.alloc(9)), /past the limit/],
    ['too few rows', pngOf(2, 2, Buffer.alloc(3)), /does not fit its size/],
    ['far too many', pngOf(2, 2, Buffer.alloc(1 << 24)), /does not fit its size/],
    ['a wrong checksum', pngOf(2, 2, Buffer.alloc(6)), /damaged/],
  ])('refuses %s', (_, file, message) => expect(readPictures(file)).rejects.toThrow(message));
});

describe('TIFF', () => {
  it('reads any mix of depth, byte order, tiles, planes and prediction', async () => {
    for (let seed = 0; seed < 150; seed++) {
      const random = new Random(seed);
      const flip = () => random.pick([true, false]);
      const [width, height, channels] = [random.int(1, 40), random.int(1, 20), random.int(1, 4)];
      const bits = random.pick([8, 10, 12, 14, 16, 16]);
      const samples = Array.from({ length: width * height * channels }, () => random.int(0, 2 ** bits - 1));
      const layout = flip() ? { tile: [16, 16] as [number, number] } : { rowsPerStrip: random.int(1, 25) };
      const page = { width, height, channels, bits, samples, planar: flip(), predicted: flip(), ...layout };
      const frames = await readPictures(tiffFile([page, { ...page, tags: { 254: [1] } }, page], flip()));
      const expected = samples.filter((_, index) => index % channels < (channels > 2 ? 3 : 1));
      expect(frames.map(samplesOf), `seed ${seed}`).toEqual([expected, expected]);
    }
  });

  const pixel = { width: 1, height: 1, channels: 1, bits: 16, samples: [40000] };

  it('reads big-endian prediction as FFmpeg does', async () => {
    const file = tiffFile([{ ...pixel, width: 3, samples: [255, 256, 40000], predicted: true }], false);
    expect((await readPictures(file))[0].data.equals(await ffmpegSamples(file, 'gray16le'))).toBe(true);
  });

  it.each([
    [{ 339: [3] }, /floating-point/],
    [{ 339: [2] }, /negative/],
    [{ 258: [32] }, /32-bit/],
    [{ 259: [7] }, /JPEG compression/],
    [{ 262: [5] }, /CMYK/],
    [{ 256: [60000], 257: [60000] }, /past the limit/],
    [{ 257: [9] }, /too few/],
  ])('refuses %j by name', (tags, message) =>
    expect(readPictures(tiffFile([{ ...pixel, tags }]))).rejects.toThrow(message),
  );

  it('refuses a height that is no whole number', async () => {
    const file = tiffFile([{ width: 1, height: 1, bits: 8, channels: 1, samples: [0] }]);
    const float = 11;
    file[file.indexOf(Buffer.of(1, 1, 4, 0)) + 2] = float;
    await expect(readPictures(file)).rejects.toThrow(/ImageLength does not hold whole numbers/);
  });

  it('refuses pages in a loop', async () => {
    const file = tiffFile([pixel]);
    file.copy(file, file.length - 4, 4, 8);
    await expect(readPictures(file)).rejects.toThrow(/loop/);
  });
});

describe('written pictures', () => {
  async function write(extension: string, frame) {
    const sink = memorySink();
    const writer = await FRAME_FORMATS.find(({ extensions }) => extensions.includes(extension)).open(sink, {
      video: {},
    });
    await writer.write(frame);
    return sink.bytes;
  }

  it.each([
    ['png', 'GRAY8', 8, 'gray'],
    ['png', 'GRAY16', 16, 'gray16le'],
    ['png', 'RGB', 8, 'rgb24'],
    ['png', 'RGB', 16, 'rgb48le'],
    ['pgm', 'GRAY16', 16, 'gray16le'],
    ['ppm', 'RGB', 16, 'rgb48le'],
    ['y4m', 'GRAY16', 14, 'gray16le'],
  ])('.%s of %s at %i bits gives FFmpeg every sample', async (extension, format, bitDepth, pixelFormat) => {
    const data = new Random(3).bytes(13 * 7 * (format === 'RGB' ? 3 : 1) * (bitDepth > 8 ? 2 : 1));
    const file = await write(extension, { format, width: 13, height: 7, bitDepth, data });
    expect((await ffmpegSamples(file, pixelFormat)).equals(data)).toBe(true);
  });

  it.each([
    ['ppm', 'I420', [81, 90, 240], {}, [254, 0, 0]],
    ['ppm', 'NV12', [173, 42, 26], { matrix: 'bt709' }, [0, 255, 1]],
    ['ppm', 'I422', [29, 255, 107], { fullRange: true }, [0, 0, 254]],
    ['ppm', 'BGRA', [1, 2, 3, 4], {}, [3, 2, 1]],
    ['ppm', 'GRAY8', [9], {}, [9, 9, 9]],
    ['pgm', 'I420', [235, 128, 128], {}, [255]],
    ['pgm', 'RGB', [255, 0, 0], {}, [76]],
    ['yuv', 'RGB', [255, 0, 0], {}, [76, 85, 255]],
  ])('.%s converts %s %j %j', async (extension, format, values, colorSpace, expected) => {
    const file = await write(extension, { format, width: 1, height: 1, colorSpace, data: Uint8Array.from(values) });
    expect([...file.subarray(-expected.length)]).toEqual(expected);
  });

  it('puts each chroma sample under its own pixels', async () => {
    const data = Uint8Array.of(...Array(9).fill(100), ...Array(4).fill(128), 128, 138, 148, 158);
    const file = await write('ppm', { format: 'I420', width: 3, height: 3, colorSpace: { fullRange: true }, data });
    expect([...file.subarray(-27)].filter((_, index) => index % 3 === 0)).toEqual([
      100, 100, 114, 100, 100, 114, 128, 128, 142,
    ]);
  });
});
