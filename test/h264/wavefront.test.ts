import { expect, it } from 'vitest';
import { H264Encoder } from '../../bindings/h264/index.js';
import { moving, paintFrames, SCENES } from '../support/scenes.js';
import { encodeFrames } from './support.js';

const withCut = (x, y, time, plane) => (time < 13 ? SCENES.surveillance : moving(4))(x, y, time, plane);
const frames = paintFrames(withCut, 336, 170, 24);

it.each([
  {},
  { preset: 'fastest', qp: 24 },
  { preset: 'best', bitrate: 150_000, buffer: 40_000 },
  { preset: 'fast', bitrate: 400_000, bitrateMode: 'constant', maxSliceBytes: 300, intraRefresh: true, gop: 8 },
] as const)('gives the same packets and pictures on any number of threads with %j', async (options) => {
  const regions = (index: number) => ({ regions: [{ x: 9 * index, y: 30, width: 50, height: 40 }] });
  const single = await encodeFrames(frames, options, regions);
  for (const threads of [2, 5]) {
    const threaded = await encodeFrames(frames, { ...options, threads, schedule: 'wavefront' }, regions);
    expect(threaded.stream.equals(single.stream)).toBe(true);
    expect(Buffer.concat(threaded.pictures).equals(Buffer.concat(single.pictures))).toBe(true);
  }
});

it.each([
  [16, 16],
  [16, 100],
  [200, 16],
])('runs on %i×%i, which has too little work for its workers', async (width, height) => {
  const small = paintFrames(SCENES.moving, width, height, 10);
  expect((await encodeFrames(small, { threads: 8 })).stream).toEqual((await encodeFrames(small)).stream);
});

it('tells its schedule', async () => {
  for (const [options, schedule] of [
    [{ threads: 2 }, 'wavefront'],
    [{ threads: 1 }, 'single'],
    [{ threads: 2, schedule: 'single' }, 'single'],
  ] as const) {
    const encoder = await H264Encoder.create({ width: 64, height: 64, ...options });
    expect(encoder.schedule).toBe(schedule);
    encoder.close();
  }
});

it('rejects pending calls when it is aborted', async () => {
  const controller = new AbortController();
  const encoder = await H264Encoder.create({ width: 336, height: 170, threads: 2, signal: controller.signal });
  const calls = Promise.all([...frames.map((frame) => encoder.encode(frame)), encoder.flush()]);
  controller.abort();
  await expect(calls).rejects.toMatchObject({ code: 'aborted' });
});
