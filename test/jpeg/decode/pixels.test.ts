import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { describe, expect, it, onTestFinished } from 'vitest';
import { COUNTS_MARKER, writeCountsSegment } from '../../../bindings/jpeg/counts-segment.js';
import { decodeJpeg, readJpegHeader } from '../../../bindings/jpeg/index.js';
import { countOf } from '../../reference/jpeg-counts.js';
import { clamp, exactDct, exactIdct } from '../../reference/idct.js';
import { firstDifference } from '../../support/bytes.js';
import { hasProgram } from '../../support/environment.js';
import { Random } from '../../support/random.js';
import { writePlainJpeg } from './plain-writer.js';
import {
  cjpeg,
  djpeg,
  join,
  largestDifference,
  offsetsOf,
  Sampling,
  segment,
  turboDecode,
  turboEncode,
  withSegments,
} from './support.js';

async function expectPixels(file: Uint8Array, expected: Uint8Array, label?: string) {
  const warnings: string[] = [];
  const { data } = await decodeJpeg(file, { onWarning: (message) => warnings.push(message) });
  expect(firstDifference(data as Uint8Array, expected), label).toBe(-1);
  expect(warnings, label).toEqual([]);
}

describe("8-bit files give libjpeg-turbo's very pixels", () => {
  it.each(Object.keys(Sampling))('in %s, at any size and quality, sequential or progressive', async (sampling) => {
    const random = new Random(sampling.length + Sampling[sampling]);
    for (let seed = 0; seed < 60; seed++) {
      const [width, height] = [random.int(1, random.pick([6, 90])), random.int(1, random.pick([6, 70]))];
      const options = { sampling, progressive: seed % 2 === 1, quality: random.pick([5, 50, 90, 100]), seed };
      const file = turboEncode(width, height, options);
      await expectPixels(file, turboDecode(file), `${width}×${height} ${JSON.stringify(options)}`);
    }
  });

  it.skipIf(!hasProgram('cjpeg'))('with odd sampling, restart intervals and fitted tables', async () => {
    const random = new Random(1);
    const samplings = ['2x2', '1x1,2x2,1x1', '3x1', '1x3', '4x2', '2x4', '3x2,1x2,1x1', '2x2,2x1,1x2', '4x1,2x1,1x1'];
    for (let seed = 0; seed < 90; seed++) {
      const flags = ['-sample', samplings[seed % samplings.length], '-quality', `${random.int(1, 100)}`];
      flags.push(...random.pick([[], ['-progressive'], ['-optimize'], ['-rgb']]));
      flags.push(...random.pick([[], ['-restart', '1'], ['-restart', `${random.int(1, 7)}B`]]));
      const file = cjpeg(random.int(1, 100), random.int(1, 100), flags, seed);
      await expectPixels(file, djpeg(file).pixels, `seed ${seed}: ${flags.join(' ')}`);
    }
  });

  it
    .skipIf(!hasProgram('cjpeg'))
    .each([
      '0; 1 2;',
      '2; 0; 1;',
      '0:0-0,0,2; 1 2:0-0,0,0; 0:0-0,2,1; 0:0-0,1,0; 0:40-63,0,0; 0:1-39,0,3; 0:1-39,3,2; 0:1-9,2,1; 0:10-39,2,1;' +
        '0:1-39,1,0; 1:1-63,0,1; 1:1-63,1,0; 2:1-63,0,0;',
    ])('with the scans %s', async (script) => {
    const folder = mkdtempSync(`${tmpdir()}/fieldcodec-`);
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(`${folder}/scans`, script);
    const file = cjpeg(83, 71, ['-quality', '100', '-restart', '5B', '-scans', `${folder}/scans`]);
    await expectPixels(file, djpeg(file).pixels);
  });

  it('without Huffman tables, as Motion JPEG cameras send them', async () => {
    const file = turboEncode(40, 30);
    const bare = join(file.subarray(0, offsetsOf(file, 0xc4)[0]), file.subarray(offsetsOf(file, 0xda)[0]));
    await expectPixels(bare, turboDecode(file));
  });

  it('with the height in a DNL segment', async () => {
    const file = turboEncode(40, 30);
    const late = join(file.subarray(0, -2), segment(0xdc, [0, 30]), [0xff, 0xd9]);
    late[offsetsOf(file, 0xc0)[0] + 6] = 0;
    expect(readJpegHeader(late).height).toBe(30);
    await expectPixels(late, turboDecode(file));
  });
});

it('repeats samples where the sampling factors do not divide, with any number of blocks an MCU', async () => {
  const sampling: [number, number][] = [
    [4, 4],
    [3, 3],
    [1, 3],
  ];
  const level = (component: number, x: number, y: number) => 20 * component + 9 * x - 11 * y;
  const file = writePlainJpeg({ width: 45, height: 70, sampling, blockAt: (...place) => [8 * level(...place)] });
  const asRgb = withSegments(file, segment(0xee, join(Buffer.from('Adobe'), [0, 100, 0, 0, 0, 0, 0])));
  const expected = Uint8Array.from({ length: 45 * 70 * 3 }, (_, index) => {
    const [component, x, y] = [index % 3, Math.floor(index / 3) % 45, Math.floor(index / 135)];
    return 128 + level(component, (x * sampling[component][0]) >> 5, (y * sampling[component][1]) >> 5);
  });
  await expectPixels(asRgb, expected);
});

describe('12-bit files', () => {
  /** A row of blocks from black to white, with ringing past both. */
  function deepFile(step: number, codeBits: number) {
    const random = new Random(step);
    const blocks = Array.from({ length: 40 }, (_, x) => {
      const [level, spread] = [random.pick([-2048, 2047, random.int(-2048, 2047)]), [0, 30, 4000][x % 3]];
      const samples = Array.from({ length: 64 }, () => clamp(level + random.int(-spread, spread), -2048, 2047));
      return exactDct(samples).map((value) => Math.round(value / step));
    });
    const exact = blocks.map((block) => exactIdct(block.map((value) => value * step)));
    const samples = Array.from({ length: 320 * 8 }, (_, index) => {
      const [x, y] = [index % 320, Math.floor(index / 320)];
      return clamp(exact[x >> 3][8 * y + (x & 7)] + 2048, 0, 4095);
    });
    const picture = { width: 320, height: 8, precision: 12, step, codeBits, blockAt: (_, x: number) => blocks[x] };
    return { file: writePlainJpeg(picture), samples };
  }

  it.each([
    [1, 9],
    [1, 16],
    [13, 10],
    [300, 11],
    [20000, 12],
  ])('equal the exact transform, rounded (step %i, %i-bit codes)', async (step, codeBits) => {
    const { file, samples } = deepFile(step, codeBits);
    const frame = await decodeJpeg(file);
    expect(frame).toMatchObject({ format: 'GRAY16', bitDepth: 12, data: expect.any(Uint16Array) });
    expect(largestDifference(frame.data, samples)).toBeLessThan(0.502);
  });

  it('give sensor counts back, in every format', async () => {
    const { file } = deepFile(3, 9);
    const counts = { bitDepth: 16, offset: 21000, scale: 11.25 };
    const tagged = withSegments(file, segment(COUNTS_MARKER, writeCountsSegment(counts)));
    const expected = [...(await decodeJpeg(file)).data].map((sample) => countOf(sample, counts));
    expect(readJpegHeader(tagged).counts).toEqual(counts);
    expect(await decodeJpeg(tagged)).toMatchObject({
      format: 'GRAY16',
      bitDepth: 16,
      data: Uint16Array.from(expected),
    });
    const { data } = await decodeJpeg(tagged, { format: 'RGBA' });
    expect([...data]).toEqual(expected.flatMap((count) => [count, count, count, 65535]));
  });

  it("in colour follow JFIF's formula", async () => {
    const [luma, cb, cr] = [300, -700, 900];
    const sampling: [number, number][] = [
      [2, 2],
      [1, 1],
      [1, 1],
    ];
    const blockAt = (component: number) => [8 * [luma, cb, cr][component]];
    const frame = await decodeJpeg(writePlainJpeg({ width: 21, height: 19, precision: 12, sampling, blockAt }));
    const pixel = [1.402 * cr, -0.344136 * cb - 0.714136 * cr, 1.772 * cb].map((value) =>
      Math.round(2048 + luma + value),
    );
    expect(frame).toMatchObject({ format: 'RGB', bitDepth: 12 });
    expect([...frame.data]).toEqual(
      Array(21 * 19)
        .fill(pixel)
        .flat(),
    );
  });
});
