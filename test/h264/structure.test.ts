// The order of frames, the delay, slices and intra refresh.
import { describe, expect, it } from 'vitest';
import { readRegionPayload } from '../../bindings/core/region-payload.js';
import { H264Encoder } from '../../bindings/h264/index.js';
import { firstDifference } from '../support/bytes.js';
import { Random } from '../support/random.js';
import { moving, paintFrames, psnr, SCENES } from '../support/scenes.js';
import { decodeWithFfmpeg, decodeWithOurs, encodeFrames, expectDecodersAgree, unitsOf } from './support.js';

const size = { width: 96, height: 80 };
const clip = (paint, count: number) => paintFrames(paint, size.width, size.height, count);
const displayOrder = (packets) => packets.map(({ timestamp }) => timestamp / 40_000);

describe('B frames', () => {
  const still = clip(SCENES.surveillance, 30);

  it('follow the frame that they precede, halving each gap', async () => {
    const { packets, config } = await encodeFrames(still.slice(0, 12), { qp: 26 });
    expect(displayOrder(packets)).toEqual([0, 8, 4, 2, 1, 3, 6, 5, 7, 11, 9, 10]);
    expect(config).toMatchObject({ codec: expect.stringMatching(/^avc1\.6400/), optimizeForLatency: false });
  });

  it('never reach across a key frame, wherever key frames and flushes fall', async () => {
    const random = new Random(5);
    const results = [];
    for (let round = 0; round < 25; round++) {
      const [packets, pictures] = [[], []];
      const encoder = await H264Encoder.create({
        ...size,
        threads: 1,
        gop: random.int(1, 20),
        lookahead: random.pick([undefined, 0, 1, 3, 12]),
        preset: random.pick(['balanced', 'best']),
        onReconstruction: ({ data }) => pictures.push(data),
      });
      for (const frame of round % 2 ? still : clip(SCENES.moving, 30)) {
        packets.push(...(await encoder.encode(frame, { keyFrame: !random.int(0, 15) })));
        if (!random.int(0, 12)) packets.push(...(await encoder.flush()));
      }
      packets.push(...(await encoder.flush()));
      const order = displayOrder(packets);
      expect(order.toSorted((a, b) => a - b)).toEqual(still.map((_, index) => index));
      for (const [index, { type }] of packets.entries()) if (type === 'key') expect(order[index]).toBe(index);
      results.push({ stream: Buffer.concat(packets.map(({ data }) => data)), pictures });
    }
    await expectDecodersAgree(results);
  });

  it('give better pictures than P frames alone of at least their size', async () => {
    const frames = clip(SCENES.moving, 33);
    const quality = ({ pictures }) => psnr(Buffer.concat(pictures), Buffer.concat(frames.map(({ data }) => data)));
    const withB = await encodeFrames(frames, { qp: 26 });
    let qp = 32;
    let without;
    do without = await encodeFrames(frames, { qp: qp--, latency: 'realtime' });
    while (without.stream.length < withB.stream.length);
    expect(quality(withB)).toBeGreaterThan(quality(without));
  });
});

it.each([{}, { bitrate: 100_000 }, { preset: 'best', qp: 30 }, { preset: 'fastest', threads: 2 }, { threads: 3 }])(
  'gives each frame its own packet in real time with %j',
  async (options) => {
    const encoder = await H264Encoder.create({ ...size, threads: 1, latency: 'realtime', ...options });
    for (const [index, frame] of clip(SCENES.moving, 12).entries())
      expect(displayOrder(await encoder.encode(frame))).toEqual([index]);
    expect(await encoder.flush()).toEqual([]);
    expect(encoder.decoderConfig.optimizeForLatency).toBe(true);
    encoder.close();
  },
);

describe.each(['baseline', 'high'] as const)('in the %s profile', (profile) => {
  it.each([100, 257, 1200])('no slice is larger than %i bytes', async (maxSliceBytes) => {
    const random = new Random(maxSliceBytes);
    const results = [];
    for (const scene of [SCENES.moving, SCENES.screen, SCENES.flat, SCENES.saturatedNoise]) {
      for (const rate of [{ qp: 2 }, { qp: 24, preset: 'fast' }, { bitrate: 80_000 }] as const) {
        const qpOffsets = () => Int8Array.from({ length: 30 }, () => random.pick([0, 0, 0, -9, 7]));
        results.push(
          await encodeFrames(clip(scene, 6), { profile, maxSliceBytes, ...rate }, () => ({ qpOffsets: qpOffsets() })),
        );
      }
    }
    const sizes = results.flatMap(({ stream }) => unitsOf(stream).map(({ bytes }) => bytes.length));
    expect(Math.max(...sizes)).toBeLessThanOrEqual(maxSliceBytes);
    expect(Math.max(...sizes)).toBeGreaterThan(maxSliceBytes - 20);
    await expectDecodersAgree(results);
  });

  it.each([3, 4, 12])('intra refresh mends any loss within a sweep, with a period of %i', async (gop) => {
    // The picture moves upward, so that prediction wants what is not refreshed yet.
    const frames = clip((x, y, time, plane) => moving()(x, y + 7 * time, time, plane), 3 * gop + 2);
    const { packets, pictures, keyFrames, ...result } = await encodeFrames(frames, {
      profile,
      gop,
      intraRefresh: true,
      qp: 30,
    });
    expect(keyFrames).toEqual([0]);
    await expectDecodersAgree([{ ...result, pictures }]);

    const starts = packets.flatMap(({ data }, index) => (unitsOf(data).some(({ type }) => type === 6) ? [index] : []));
    expect(starts).toEqual([gop, 2 * gop, 3 * gop]);
    const mended = Buffer.concat(pictures.slice(gop + Math.min(gop, 4) - 1));
    const endOf = ({ output }) => output.subarray(output.length - mended.length);
    const join = (kept) => Buffer.concat(kept.map(({ data }) => data));
    expect(firstDifference(endOf(await decodeWithOurs(join(packets.toSpliced(1, 1)))), mended)).toBe(-1);
    // A late joiner needs nothing from before the sweep.
    const late = await decodeWithFfmpeg(join(packets.slice(gop)), [], ['-f', 'h264']);
    expect(firstDifference(endOf(late), mended)).toBe(-1);
  });
});

it('keeps filler and regions within the limit on slices too', async () => {
  const regions = Array.from({ length: 250 }, (_, x) => ({ x, y: 0, width: 1, height: 1 }));
  const options = { bitrate: 2_000_000, bitrateMode: 'constant', maxSliceBytes: 300 } as const;
  const result = await encodeFrames(clip(SCENES.flat, 4), options, () => ({ regions }));
  const units = unitsOf(result.stream);
  expect(units.map(({ type }) => type)).toEqual(expect.arrayContaining([6, 12]));
  expect(Math.max(...units.map(({ bytes }) => bytes.length))).toBeLessThanOrEqual(300);
  await expectDecodersAgree([result]);
});

it.each([{}, { gop: 1 }, { threads: 2, qp: 20 }])(
  'gives the same bytes when nobody asks for pictures, with %j',
  async (options) => {
    const frames = clip(
      (x, y, time, plane) => (time % 3 === 1 && x > 20 ? SCENES.screen : SCENES.moving)(x, y, time, plane),
      12,
    );
    const blind = await encodeFrames(frames, { ...options, onReconstruction: undefined });
    expect(blind.stream).toEqual((await encodeFrames(frames, options)).stream);
  },
);

it("sends each frame's regions in that frame's packet", async () => {
  const regionsOf = (index: number) => (index % 3 ? [{ x: index, y: 4, width: 20, height: 10, strength: 0.5 }] : []);
  const result = await encodeFrames(clip(SCENES.moving, 10), {}, (index) => ({ regions: regionsOf(index) }));
  for (const { data, timestamp } of result.packets) {
    const message = unitsOf(data).find(({ type }) => type === 6);
    expect(message ? readRegionPayload(message.bytes.subarray(7, -1)) : []).toEqual(regionsOf(timestamp / 40_000));
  }
  await expectDecodersAgree([result]);
});

it('finds a pan too long for its own search when told of it', async () => {
  const frames = paintFrames((x, y, time, plane) => SCENES.noise(x + 70 * time, y, 0, plane), 320, 32, 4);
  for (const preset of ['fastest', 'balanced'] as const) {
    const options = { preset, qp: 30, sceneCut: false, latency: 'realtime' } as const;
    const told = await encodeFrames(frames, options, () => ({ globalMotion: { x: -70, y: 0 } }));
    expect(told.stream.length).toBeLessThan(0.6 * (await encodeFrames(frames, options)).stream.length);
  }
});
