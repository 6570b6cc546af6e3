import { describe, expect, it } from 'vitest';
import type { Frame } from '../../../bindings/core/frame.js';
import { decodeJpeg, encodeJpeg, JpegStripEncoder } from '../../../bindings/jpeg/index.js';
import { hasCorpus, hasProgram } from '../../support/environment.js';
import { Random } from '../../support/random.js';
import { readSirst } from './corpus.js';
import { contrastOf, decodeGrey, decodePlanes, errorsOf } from './oracle.js';
import { makeCounts, makeFrame, plantTargets } from './pictures.js';

/** The largest share of its contrast that a target gains or loses. */
function worstChange({ data, width }: Frame, decoded: ArrayLike<number>, masks: number[][]) {
  return Math.max(
    ...masks.map((mask) => Math.abs(contrastOf(decoded, width, mask) / contrastOf(data, width, mask) - 1)),
  );
}

describe('protectTargets', () => {
  it.each([
    ['8-bit grey', () => makeFrame('GRAY8', 251, 197, 8, 55), 40],
    ['counts', () => makeCounts(251, 197, 17000, 9000), 700],
  ] as const)('keeps the contrast of planted targets in %s, where plain coding does not', async (_, make, rise) => {
    const frame = make();
    const masks = plantTargets(frame, 9, rise, 1);
    const changeWith = async (protectTargets) =>
      worstChange(frame, await decodeGrey(await encodeJpeg(frame, { ratio: 35, protectTargets })), masks);
    expect(await changeWith(true)).toBeLessThan(0.1);
    expect(await changeWith(false)).toBeGreaterThan(0.15);
  });

  it('keeps single pixels in corners, bright and dark, in colour too', async () => {
    const [width, height] = [61, 45];
    const spots = new Map([
      [0, 170],
      [width - 1, 70],
      [width * height - 1, 175],
      [20 * width + 31, 65],
      [16 * width + 8, 180],
    ]);
    const data = new Uint8Array(width * height * 3).map((_, at) => spots.get(Math.floor(at / 3)) ?? 120);
    const luma = await decodePlanes(
      await encodeJpeg({ format: 'RGB', width, height, data }, { quality: 70, protectTargets: true }),
    );
    for (const [at, value] of spots) expect(Math.abs(luma[at] - value), `pixel ${at}`).toBeLessThanOrEqual(5);
  });

  it('takes pictures too small or plain to hold a target', async () => {
    for (const [width, height] of [
      [1, 1],
      [2, 40],
      [40, 2],
      [3, 3],
      [40, 40],
    ]) {
      const data = new Uint8Array(width * height).fill(77);
      const file = await encodeJpeg({ format: 'GRAY8', width, height, data }, { protectTargets: true });
      expect(errorsOf(await decodeGrey(file), data).max).toBeLessThanOrEqual(1);
    }
  });

  it.skipIf(!hasCorpus() || !hasProgram('ffmpeg'))(
    'keeps every SIRST target within 10% at 25:1',
    { timeout: 60_000 },
    async () => {
      for (const { name, frame, targets } of readSirst()) {
        const file = await encodeJpeg(frame, { ratio: 25, protectTargets: true });
        expect(file.length).toBeLessThanOrEqual(frame.data.length / 25);
        expect(worstChange(frame, await decodeGrey(file), targets), name).toBeLessThan(0.1);
      }
    },
  );
});

describe('regions', () => {
  const frame = makeCounts(192, 128, 4000, 4000);
  const region = { x: 70, y: 40, width: 40, height: 30 };
  const isInside = (_, at) => at % 192 >= 70 && at % 192 < 110 && at >= 40 * 192 && at < 70 * 192;
  const errorInside = async (file) =>
    errorsOf((await decodeGrey(file)).filter(isInside), frame.data.filter(isInside)).rms;
  const inStrips = async (options) =>
    (await JpegStripEncoder.create({ format: 'GRAY16', width: 192, height: 128, bitDepth: 14, ...options })).push(
      frame,
    );

  it.each([
    ['a frame at a ratio', (regions) => encodeJpeg(frame, { ratio: 12, regions })],
    ['a frame at a quality', (regions) => encodeJpeg(frame, { quality: 60, regions })],
    ['strips at a ratio', (regions) => inStrips({ ratio: 10, regions })],
    ['strips at a quality', (regions) => inStrips({ quality: 80, regions })],
  ])('get finer with their strength in %s', async (_, encode) => {
    const plain = await errorInside(await encode(undefined));
    const usual = await errorInside(await encode([region]));
    expect(usual).toBeLessThan(plain * 0.7);
    expect(await errorInside(await encode([{ ...region, strength: 1 }]))).toBeLessThan(usual);
  });

  it('change nothing when they are empty, outside or of no strength', async () => {
    const regions = [
      { ...region, x: 500 },
      { ...region, width: 0 },
      { ...region, strength: 0 },
    ];
    expect(await encodeJpeg(frame, { regions })).toEqual(await encodeJpeg(frame, { regions: [] }));
  });
});

describe('maxError', () => {
  it('holds on every pixel in FFmpeg and in our decoder', async () => {
    const random = new Random(5);
    for (let run = 0; run < 40; run++) {
      const [width, height] = [random.int(1, 90), random.int(1, 70)];
      const span = random.pick([0, 500, 3000, 7000, 30000]);
      const frame = span ? makeCounts(width, height, 17000, span, run) : makeFrame('GRAY8', width, height, 8, 95);
      // Saturated patches, which make decoders clip.
      if (run % 3 === 0)
        frame.data.fill(span ? 17000 + span : 255, 0, width * 12).fill(span ? 17000 : 0, width * 20, width * 33);
      const maxError = 1 + Math.ceil(span / 1500) + random.pick([0, 0, 1, 5, 40, 900]);
      const file = await encodeJpeg(frame, {
        maxError,
        protectTargets: run % 5 === 0,
        quality: random.pick([undefined, 50]),
      });
      expect(errorsOf(await decodeGrey(file), frame.data).max, `run ${run}`).toBeLessThanOrEqual(maxError);
      expect(errorsOf((await decodeJpeg(file)).data, frame.data).max, `run ${run}`).toBeLessThanOrEqual(maxError);
    }
  });

  it('is used up rather than met with needless bytes', async () => {
    const frame = makeFrame('GRAY8', 128, 128, 8, 90);
    const file = await encodeJpeg(frame, { maxError: 6 });
    expect(errorsOf(await decodeGrey(file), frame.data).rms).toBeGreaterThan(2);
  });

  it('can be 0 for counts of a narrow span', async () => {
    const frame = makeCounts(80, 60, 20000, 700);
    expect(await decodeGrey(await encodeJpeg(frame, { maxError: 0 }))).toEqual(frame.data);
  });

  it.each([1, 4])('of %i holds on each channel of RGB, and each plane of full-range YUV', async (maxError) => {
    const rgb = makeFrame('RGB', 45, 37, 8, 90);
    const decoded = await decodePlanes(await encodeJpeg(rgb, { maxError }), 'rgb24');
    expect(errorsOf(decoded, rgb.data).max).toBeLessThanOrEqual(maxError);
    const yuv = { ...makeFrame('I420', 45, 37, 8, 90), colorSpace: { fullRange: true } };
    expect(errorsOf(await decodePlanes(await encodeJpeg(yuv, { maxError })), yuv.data).max).toBeLessThanOrEqual(
      maxError,
    );
  });

  it.each([
    [makeFrame('GRAY8', 16, 16), { maxError: 0 }, /no less than 1/],
    [makeCounts(128, 128, 0, 60000), { maxError: 4 }, /no less than \d\d/],
    [makeFrame('I420', 16, 16), { maxError: 4 }, /converted samples/],
    [makeFrame('RGB', 16, 16), { maxError: 4, subsampling: '4:2:0' }, /frame's own, 4:4:4/],
    [makeFrame('RGB', 16, 16, 10), { maxError: 4 }, /10-bit colour/],
    [makeCounts(64, 64, 0, 3000), { maxError: 9, range: [0, 10] }, /outside the range/],
    [makeFrame('GRAY8', 64, 64, 8, 100), { maxError: 1, ratio: 10 }, /409 bytes.*needs/],
  ] as const)('is refused where it cannot be promised (%#)', async (frame, options, message) => {
    await expect(encodeJpeg(frame, options)).rejects.toThrow(message);
  });
});
