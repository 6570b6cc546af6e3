import { describe, expect, it } from 'vitest';
import { Random } from '../support/random.js';
import { moving, paintFrames, psnr, SCENES } from '../support/scenes.js';
import { encodeFrames, expectDecodersAgree, expectFfmpegAgrees, unitsOf } from './support.js';

const [WIDTH, HEIGHT] = [176, 144];
const clip = (paint, count: number) => paintFrames(paint, WIDTH, HEIGHT, count);
const bitsOf = (packets) => 8 * packets.reduce((sum, { data }) => sum + data.length, 0);

/** Pours each packet into a bucket that the link drains. Gives the fullest it gets, and the bits of idle link. */
function leakyBucket(packets, rateAt: (index: number) => number, frameRate = 25) {
  let [fill, peak, idle] = [0, 0, 0];
  for (const [index, { data }] of packets.entries()) {
    peak = Math.max(peak, (fill += 8 * data.length));
    fill -= rateAt(index) / frameRate;
    idle -= Math.min(0, fill);
    fill = Math.max(0, fill);
  }
  return { peak, idle };
}

function expectKeepsTo({ packets }, { bitrate, buffer = bitrate, frameRate = 25 }) {
  expect(leakyBucket(packets, () => bitrate, frameRate).peak).toBeLessThanOrEqual(buffer);
  expect(Math.abs(bitsOf(packets) / ((bitrate * packets.length) / frameRate) - 1)).toBeLessThan(0.02);
}

const steady = clip(SCENES.moving, 300);
const scenes = [moving(1), SCENES.screen, moving(20), moving(40)];
const cuts = clip((x, y, time, plane) => scenes[Math.floor(time / 45) % 4](x, y, time, plane), 250);
const source = (frames) => Buffer.concat(frames.map(({ data }) => data));
const qualityOf = ({ pictures }, frames) => psnr(Buffer.concat(pictures), source(frames));

describe('bitrate', () => {
  it.each([
    { bitrate: 40_000 },
    { bitrate: 200_000, buffer: 100_000 },
    { bitrate: 200_000, buffer: 32_000, latency: 'realtime' },
    { bitrate: 1_500_000, preset: 'fastest' },
    { bitrate: 200_000, gop: 25 },
    { bitrate: 300_000, gop: 3, preset: 'fast' },
    { bitrate: 600_000, gop: 1, preset: 'fast' },
    { bitrate: 200_000, frameRate: 30, preset: 'fast', intraRefresh: true, gop: 30, maxSliceBytes: 500 },
    { bitrate: 30_000, frameRate: 5 },
    { bitrate: 30_000, frameRate: 2, buffer: 75_000, latency: 'realtime' },
  ])('is met within a fiftieth over ten seconds, inside the buffer, with %j', async (options) => {
    expectKeepsTo(await encodeFrames(steady.slice(0, 10 * (options.frameRate ?? 25)), options), options);
  });

  it.each([
    { bitrate: 60_000 },
    { bitrate: 300_000, buffer: 150_000 },
    { bitrate: 100_000, buffer: 20_000, preset: 'fast' },
  ])('is met through scene cuts with %j', async (options) => {
    expectKeepsTo(await encodeFrames(cuts, options), options);
  });

  it('is met with regions and forced key frames', async () => {
    const regions = [{ x: 30, y: 30, width: 60, height: 60, strength: 1 }];
    const options = { bitrate: 200_000, buffer: 100_000 };
    expectKeepsTo(
      await encodeFrames(steady.slice(0, 250), options, (i) => ({ regions, keyFrame: i % 20 === 9 })),
      options,
    );
  });

  it('never breaks the buffer, whatever the pictures and options', async () => {
    const random = new Random(11);
    const pool = [SCENES.saturatedNoise, SCENES.flat, SCENES.screen, SCENES.moving].map((paint) => clip(paint, 8));
    const results = [];
    for (let round = 0; round < 24; round++) {
      const bitrate = random.pick([30_000, 200_000, 2_000_000]);
      const buffer = Math.max(4000, (bitrate / 25) * random.pick([1, 2, 5, 25]));
      const options = {
        ...{ bitrate, buffer, gop: random.pick([4, 250]), preset: random.pick(['fastest', 'balanced'] as const) },
        bitrateMode: random.pick(['variable', 'constant'] as const),
        maxSliceBytes: random.pick([undefined, undefined, 1400]),
      };
      const frames = [0, 1, 2].flatMap(() => random.pick(pool));
      const regions = [{ x: 0, y: 0, width: 90, height: 90, strength: 1 }];
      const result = await encodeFrames(frames, options, () => (random.int(0, 2) ? {} : { regions }));
      expect(leakyBucket(result.packets, () => bitrate).peak, JSON.stringify(options)).toBeLessThanOrEqual(buffer);
      results.push(result);
    }
    await expectDecodersAgree(results);
  });

  it('keeps a constant link busy with filler, even for a blank scene', async () => {
    const options = { bitrate: 200_000, buffer: 60_000, bitrateMode: 'constant' } as const;
    const result = await encodeFrames([...clip(() => 128, 100), ...steady.slice(0, 150)], options);
    expectKeepsTo(result, options);
    expect(leakyBucket(result.packets, () => options.bitrate).idle).toBe(0);
    expect(unitsOf(result.packets[50].data).map(({ type }) => type)).toEqual([1, 12]);
    await expectDecodersAgree([result]);
  });

  it.each([{}, { latency: 'realtime' }] as const)('follows a change in mid-stream with %j', async (options) => {
    const rateAt = (index: number) => (index < 100 ? 400_000 : index < 200 ? 80_000 : 240_000);
    const { packets } = await encodeFrames(steady, { bitrate: rateAt(0), buffer: 80_000, ...options }, (index) =>
      index % 100 ? {} : { bitrate: rateAt(index) },
    );
    expect(leakyBucket(packets, rateAt).peak).toBeLessThanOrEqual(80_000);
    for (const start of [0, 100, 200]) {
      expect(Math.abs(bitsOf(packets.slice(start, start + 100)) / (4 * rateAt(start)) - 1)).toBeLessThan(0.12);
    }
  });

  it.each([undefined, 500_000])(
    'keeps the picture when the rate drops just after a key frame, with buffer %s',
    async (buffer) => {
      const frames = steady.slice(0, 260);
      const options = { preset: 'fast', latency: 'realtime', buffer } as const;
      const requests = (index: number) => ({ keyFrame: index === 60, bitrate: index === 10 ? 100_000 : undefined });
      const dropped = await encodeFrames(frames, { ...options, bitrate: 1_000_000 }, requests);
      const level = await encodeFrames(frames, { ...options, bitrate: 100_000 }, requests);
      const afterKey = ({ pictures }) => qualityOf({ pictures: pictures.slice(60, 70) }, frames.slice(60, 70));
      expect(afterKey(dropped)).toBeGreaterThan(afterKey(level) - 1.5);
      // A fixed buffer also has its backlog to send.
      expect(bitsOf(dropped.packets.slice(10)) / 1_000_000).toBeGreaterThan(buffer ? 0.85 : 0.93);
    },
  );

  it('refuses a rate too low for its key frames', async () => {
    for (const options of [
      { gop: 1, bitrate: 20_000 },
      { gop: 5, bitrate: 8000, intraRefresh: true },
    ]) {
      await expect(encodeFrames(steady, { preset: 'fast', ...options })).rejects.toThrow(
        /bitrate.*at least \d+ at this size/,
      );
    }
  });

  it('leaves detail out where even the coarsest QP is too much', async () => {
    const options = { bitrate: 100_000, preset: 'fast' } as const;
    const result = await encodeFrames(clip(SCENES.saturatedNoise, 250), options);
    expect(leakyBucket(result.packets, () => options.bitrate).peak).toBeLessThanOrEqual(options.bitrate);
    await expectFfmpegAgrees([result]);
  });

  it('costs little quality against a constant QP of the same size', async () => {
    const frames = steady.slice(0, 250);
    const constant = await encodeFrames(frames, { qp: 30 });
    const controlled = await encodeFrames(frames, { bitrate: bitsOf(constant.packets) / 10 });
    expect(qualityOf(controlled, frames)).toBeGreaterThan(qualityOf(constant, frames) - 0.4);
  });

  it('does not spend in a burst what a blank scene left unused', async () => {
    const { packets } = await encodeFrames([...clip(() => 128, 200), ...steady.slice(0, 100)], { bitrate: 200_000 });
    expect(bitsOf(packets.slice(200))).toBeLessThan(4.6 * 200_000);
  });
});

describe('constant quality', () => {
  const frames = clip(SCENES.surveillance, 60);

  it('is the default, and gets better and larger as crf falls', async () => {
    const results = await Promise.all([30, 23, 16].map((crf) => encodeFrames(frames, { crf })));
    expect((await encodeFrames(frames)).stream.equals(results[1].stream)).toBe(true);
    for (const step of [1, 2]) {
      expect(results[step].stream.length).toBeGreaterThan(results[step - 1].stream.length);
      expect(qualityOf(results[step], frames)).toBeGreaterThan(qualityOf(results[step - 1], frames) + 1);
    }
  });

  it('beats a constant QP of at least its size, by looking ahead', async () => {
    const adaptive = await encodeFrames(frames, { crf: 30 });
    let qp = 36;
    let constant;
    do constant = await encodeFrames(frames, { qp: qp-- });
    while (constant.stream.length < 0.95 * adaptive.stream.length);
    expect(qualityOf(adaptive, frames)).toBeGreaterThan(qualityOf(constant, frames));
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
  for (const preset of ['fastest', 'fast', 'balanced'] as const) {
    const { pictures } = await encodeFrames(clip(target, 6), { preset });
    expect(pictures[5][40 * WIDTH + 40]).toBeGreaterThan(85);
  }
});
