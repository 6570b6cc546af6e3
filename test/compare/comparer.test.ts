import { describe, expect, it } from 'vitest';
import { Comparer } from '../../bindings/compare/comparer.js';
import { packedSize } from '../../bindings/core/frame.js';
import { parseRawFormat } from '../../bindings/formats/raw.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { Random } from '../support/random.js';
import { wavyFrames } from '../support/streams.js';

async function compare(a, b, options = {}) {
  const comparer = await Comparer.create(options);
  comparer.add(a, b);
  return comparer.result();
}

const flat = (format, values: number[], more = {}) => ({
  format,
  width: 1,
  height: 1,
  data: Uint8Array.from(values),
  ...more,
});

describe('Comparer', () => {
  it.each([
    ['yuv420p', 64, 48],
    ['yuv420p', 71, 37],
    ['yuv422p', 38, 21],
    ['yuv444p', 9, 8],
    ['yuv420p10le', 50, 30],
    ['gray', 131, 17],
    ['gray16le', 33, 33],
    ['rgb24', 29, 23],
  ])("agrees with FFmpeg's psnr and ssim filters on %s at %i×%i", async (name, width, height) => {
    const shape = { ...parseRawFormat(name), width, height };
    const samples = packedSize(shape) / (shape.bitDepth > 8 ? 2 : 1);
    const [a, b] = [2, 20].map((noise) => wavyFrames(3, samples, { bitDepth: shape.bitDepth, noise, seed: noise }));
    const comparer = await Comparer.create();
    a.forEach((data, index) => comparer.add({ ...shape, data }, { ...shape, data: b[index] }));
    const result = comparer.result();

    const input = (file) => ['-f', 'rawvideo', '-pix_fmt', name, '-s', `${width}x${height}`, '-i', file];
    const args = [
      '-v',
      'info',
      ...input('a'),
      ...input('b'),
      '-lavfi',
      '[0][1]psnr[p];[p][1]ssim',
      '-f',
      'rawvideo',
      'out',
    ];
    const { log } = await ffmpegWasm(args, { a: Buffer.concat(a), b: Buffer.concat(b) });
    const reported = (filter, label) => Number(new RegExp(`${filter}.* ${label}:([\\d.]+)`).exec(log)[1]);
    expect(result.psnr).toBeCloseTo(reported('PSNR', 'average'), 5);
    expect(result.ssim).toBeCloseTo(reported('SSIM', 'All'), 5);
    for (const [plane, { psnr, ssim }] of Object.entries(result.planes)) {
      expect(psnr).toBeCloseTo(reported('PSNR', plane), 5);
      expect(ssim).toBeCloseTo(reported('SSIM', plane.toUpperCase()), 5);
    }
  });

  it('sees an error only inside the region', async () => {
    for (let seed = 0; seed < 100; seed++) {
      const random = new Random(seed);
      const shape = { format: 'GRAY8', width: random.int(1, 40), height: random.int(1, 40) };
      const point = () => ({ x: random.int(0, shape.width - 1), y: random.int(0, shape.height - 1) });
      const [spot, area] = [point(), { ...point(), width: random.int(1, 50), height: random.int(1, 50) }];
      const data = random.bytes(shape.width * shape.height);
      const changed = data.map((value, index) => (index === spot.y * shape.width + spot.x ? value ^ 128 : value));
      const inside =
        spot.x >= area.x && spot.x < area.x + area.width && spot.y >= area.y && spot.y < area.y + area.height;
      const { maxError } = await compare({ ...shape, data }, { ...shape, data: changed }, { area });
      expect(maxError, `seed ${seed}`).toBe(inside ? 128 : 0);
    }
  });

  it('does not overflow on the largest errors', async () => {
    const plane = (value) => ({
      format: 'GRAY8',
      width: 2048,
      height: 1024,
      data: new Uint8Array(2 ** 21).fill(value),
    });
    expect(await compare(plane(0), plane(255))).toMatchObject({ psnr: 0, rmsError: 255, maxError: 255 });
  });

  it.each([
    ['RGB and BGRA', flat('RGB', [1, 2, 3]), flat('BGRA', [3, 2, 1, 0])],
    ['I420 and NV12', flat('I420', [1, 2, 3]), flat('NV12', [1, 2, 3])],
    ['8-bit and 10-bit video', flat('I420', [16, 32, 63]), flat('I420', [64, 0, 128, 0, 252, 0], { bitDepth: 10 })],
    ['8-bit and 16-bit grey', flat('GRAY8', [200]), flat('GRAY16', [200, 200])],
    ['counts in 14 and 16 bits', flat('GRAY16', [9, 9], { bitDepth: 14 }), flat('GRAY16', [9, 9])],
    ['red and its BT.601 luma', flat('RGB', [255, 0, 0]), flat('I420', [81, 90, 240])],
    [
      'red and its BT.709 luma',
      flat('RGB', [255, 0, 0]),
      flat('I420', [63, 0, 0], { colorSpace: { matrix: 'bt709' } }),
    ],
    ['an odd size and its rounding', flat('GRAY8', [5]), flat('GRAY8', [5, 6, 7, 8], { width: 2, height: 2 })],
  ])('finds %s equal', async (_, a, b) => {
    expect(await compare(a, b)).toMatchObject({ psnr: Infinity, maxError: 0 });
    expect(await compare(b, a)).toMatchObject({ psnr: Infinity, maxError: 0 });
  });

  it('matches ranges only when asked to', async () => {
    const [limited, full] = [
      flat('I420', [235, 128, 16]),
      flat('I420', [255, 128, 0], { colorSpace: { fullRange: true } }),
    ];
    expect((await compare(limited, full)).maxError).toBe(20);
    expect((await compare(limited, full, { matchRanges: true })).maxError).toBe(0);
  });

  it('takes untagged high-definition video as BT.709', async () => {
    const size = { width: 1280, height: 1 };
    const [red, video] = [
      flat('RGB', Array(1280).fill([255, 0, 0]).flat(), size),
      flat('I420', Array(2560).fill(63), size),
    ];
    expect((await compare(red, video)).maxError).toBe(0);
  });

  it('refuses different sizes', async () => {
    await expect(compare(flat('GRAY8', [1]), flat('GRAY8', [1, 2, 3], { width: 3 }))).rejects.toThrow('1×1 and 3×1');
  });
});
