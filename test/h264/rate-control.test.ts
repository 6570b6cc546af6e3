import { describe, expect, it } from 'vitest';
import { moving, paintFrames, psnr, SCENES } from '../support/scenes.js';
import { encodeFrames, expectFfmpegAgrees } from './support.js';

const [WIDTH, HEIGHT] = [176, 144];
const clip = (paint, count: number) => paintFrames(paint, WIDTH, HEIGHT, count);
const bitsOf = (packets) => 8 * packets.reduce((sum, { data }) => sum + data.length, 0);

/** The largest error of any ten seconds, as a share of the bitrate. */
function worstError(packets, bitrate: number, frameRate: number) {
  const count = 10 * frameRate;
  const starts = Array.from({ length: packets.length - count + 1 }, (_, start) => start);
  return Math.max(...starts.map((start) => Math.abs(bitsOf(packets.slice(start, start + count)) / (10 * bitrate) - 1)));
}

describe('bitrate', () => {
  const steady = clip(SCENES.moving, 520);
  const scenes = [moving(1), SCENES.screen, moving(20), SCENES.surveillance];
  const cuts = clip((x, y, time, plane) => scenes[Math.floor(time / 45) % 4](x, y, time, plane), 250);

  it.each([
    { bitrate: 40_000 },
    { bitrate: 200_000 },
    { bitrate: 1_500_000, preset: 'fastest' },
    { bitrate: 200_000, gop: 25 },
    { bitrate: 300_000, gop: 3 },
    { bitrate: 600_000, gop: 1 },
    { bitrate: 200_000, frameRate: 30, gop: 250 },
    { bitrate: 30_000, frameRate: 5 },
  ])('holds within a twentieth over any ten seconds with %j', async (options) => {
    const { packets } = await encodeFrames(steady, options);
    expect(worstError(packets, options.bitrate, options.frameRate ?? 25)).toBeLessThan(0.05);
  });

  it.each([60_000, 300_000])('holds %i through scene cuts', async (bitrate) => {
    expect(worstError((await encodeFrames(cuts, { bitrate })).packets, bitrate, 25)).toBeLessThan(0.05);
  });

  it('holds with regions and forced key frames', async () => {
    const regions = [{ x: 30, y: 30, width: 60, height: 60, strength: 1 }];
    const { packets } = await encodeFrames(steady.slice(0, 250), { bitrate: 200_000 }, (i) => ({
      regions,
      keyFrame: i % 20 === 9,
    }));
    expect(worstError(packets, 200_000, 25)).toBeLessThan(0.05);
  });

  it('repeats frames where even the coarsest QP is too much', async () => {
    const result = await encodeFrames(clip(SCENES.saturatedNoise, 250), { bitrate: 300_000 });
    expect(result.packets).toHaveLength(250);
    expect(worstError(result.packets, 300_000, 25)).toBeLessThan(0.05);
    await expectFfmpegAgrees([result]);
  });

  it('costs little quality against a constant QP of the same size', async () => {
    const frames = steady.slice(0, 250);
    const source = Buffer.concat(frames.map(({ data }) => data));
    const constant = await encodeFrames(frames, { qp: 30 });
    const controlled = await encodeFrames(frames, { bitrate: bitsOf(constant.packets) / 10 });
    expect(psnr(Buffer.concat(controlled.pictures), source)).toBeGreaterThan(
      psnr(Buffer.concat(constant.pictures), source) - 0.4,
    );
  });

  it('does not spend in a burst what a blank scene left unused', async () => {
    const frames = [...clip(() => 128, 200), ...steady.slice(0, 100)];
    const { packets } = await encodeFrames(frames, { bitrate: 200_000 });
    expect(bitsOf(packets.slice(200))).toBeLessThan(4.5 * 200_000);
  });
});

describe('key frames', () => {
  const cutAt = (first: number, second = Infinity) =>
    clip((x, y, time, plane) => moving(time < first ? 0 : time < second ? 30 : 60)(x, y, time, plane), 30);

  it('come at the start of each GOP and when forced, which restarts the count', async () => {
    const { keyFrames } = await encodeFrames(clip(SCENES.moving, 30), { gop: 10 }, (index) => ({
      keyFrame: index === 14,
    }));
    expect(keyFrames).toEqual([0, 10, 14, 24]);
  });

  it('come at scene cuts, unless that is turned off', async () => {
    expect((await encodeFrames(cutAt(9, 21))).keyFrames).toEqual([0, 9, 21]);
    expect((await encodeFrames(cutAt(9, 21), { sceneCut: false })).keyFrames).toEqual([0]);
  });

  it.each(['noise', 'screen', 'surveillance'])('are not set off by %s', async (scene) => {
    expect((await encodeFrames(clip(SCENES[scene], 30))).keyFrames).toEqual([0]);
  });

  it('decode on their own', async () => {
    const { packets, pictures } = await encodeFrames(cutAt(9));
    await expectFfmpegAgrees([
      { stream: Buffer.concat(packets.slice(9).map(({ data }) => data)), pictures: pictures.slice(9) },
    ]);
  });
});

it('codes regions finer and leaves the rest as it was', async () => {
  const frames = clip(SCENES.moving, 8);
  const rows = (picture, top: number, bottom: number) => picture.subarray(top * WIDTH, bottom * WIDTH);
  const quality = ({ pictures }, top: number, bottom: number) =>
    psnr(rows(pictures[7], top, bottom), rows(frames[7].data, top, bottom));
  const plain = await encodeFrames(frames, { qp: 36 });
  const focused = await encodeFrames(frames, { qp: 36 }, () => ({
    regions: [{ x: -5, y: 3.5, width: 999, height: 40 }],
  }));
  expect(quality(focused, 0, 48) - quality(plain, 0, 48)).toBeGreaterThan(4);
  expect(Math.abs(quality(focused, 64, 144) - quality(plain, 64, 144))).toBeLessThan(0.5);
});

it('does not skip a faint target of four pixels that appears in a still scene', async () => {
  const target = (x, y, time, plane) => (plane ? 128 : 60 + (time >= 5 && x >> 1 === 20 && y >> 1 === 20 ? 40 : 0));
  for (const preset of ['fastest', 'fast'] as const) {
    const { pictures } = await encodeFrames(clip(target, 6), { preset });
    expect(pictures[5][40 * WIDTH + 40]).toBeGreaterThan(85);
  }
});
