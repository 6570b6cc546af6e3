// FFmpeg decodes every stream with no warning, to exactly the encoder's reconstruction.
import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { hasProgram } from '../../support/environment.js';
import { ffmpegNative } from '../../support/ffmpeg.js';
import { Random } from '../../support/random.js';
import { landscape, moving, paintFrames, psnr, SCENES } from '../../support/scenes.js';
import { encodeFrames, expectFfmpegAgrees, RAW_OUTPUT, STRICT_INPUT } from './support.js';

const PRESETS = ['fast', 'best'] as const;

/** A pan of `across` and `down` quarter pixels a frame, over hills broad enough for a search to follow. */
const pan = (across: number, down: number) => (x, y, time, plane) => {
  const [u, v] = [4 * x + across * time + 9000, 4 * y + down * time + 9000];
  return (3 * landscape(u >> 3, v >> 3, plane) + landscape(u, v, plane + 3)) >> 2;
};

describe.each(PRESETS)('%s', (preset) => {
  it.each(Object.keys(SCENES))('codes the scene %s at fine and coarse quantisers', async (name) => {
    const frames = paintFrames(SCENES[name], 80, 48, 10);
    for (const qp of [1, 2, 7, 31]) await expectFfmpegAgrees(await encodeFrames(frames, { preset, qp }), `qp ${qp}`);
  });

  it.each([
    [17, 1],
    [32, 16],
    [70, 9],
    [17, 17],
    [100, 50],
    [41, 57],
    [8191, 2],
    [18, 2050],
  ])('codes the size %i×%i', async (width, height) => {
    await expectFfmpegAgrees(await encodeFrames(paintFrames(SCENES.moving, width, height, 6), { preset, qp: 3 }));
  });

  it('stays exact through 250 frames without a key frame', async () => {
    const frames = paintFrames(SCENES.moving, 100, 50, 250);
    const result = await encodeFrames(frames, { preset, qp: 2, gop: 250 });
    expect(result.keyFrames).toEqual([0]);
    await expectFfmpegAgrees(result);
    expect(psnr(result.pictures[249], frames[249].data as Uint8Array)).toBeGreaterThan(40);
  });

  it.each([
    [90, -50],
    [-190, 130],
  ])('follows a fast pan of %i, %i quarter pixels past the edges', async (across, down) => {
    const frames = paintFrames(pan(across, down), 330, 250, 5);
    const [wide, still] = await Promise.all(
      [128, 0].map((searchRange) => encodeFrames(frames, { preset, searchRange })),
    );
    await expectFfmpegAgrees(wide);
    expect(wide.stream.length).toBeLessThan(0.75 * still.stream.length);
  });
});

it('codes every quantiser', async () => {
  const frames = paintFrames(SCENES.moving, 48, 32, 31);
  const offsets = (index) => ({ qpOffsets: new Int8Array(6).fill(index), keyFrame: index % 2 === 0 });
  await expectFfmpegAgrees(await encodeFrames(frames, { qp: 1 }, offsets));
  await expectFfmpegAgrees(await encodeFrames(frames, { qp: 1, gop: 1 }, offsets));
});

it.each([1, 16, 17, 40, 100, 512])('finds the same pan by an exhaustive search of ±%i', async (searchRange) => {
  const frames = paintFrames(pan(4 * Math.min(searchRange, 24) - 2, 0), 112, 48, 3);
  const result = await encodeFrames(frames, { search: 'exhaustive', searchRange, sceneCut: false });
  await expectFfmpegAgrees(result);
  expect(result.packets[1].data.length).toBeLessThan(0.5 * result.packets[0].data.length);
});

it.each(Array.from({ length: 16 }, (_, seed) => seed))(
  'codes random settings alike on both schedules (%i)',
  async (seed) => {
    const random = new Random(seed);
    const [width, height] = [random.int(17, 150), random.int(1, 200)];
    const macroblocks = Math.ceil(width / 16) * Math.ceil(height / 16);
    const painters = [random.pick(Object.values(SCENES)), pan(random.int(-99, 99), random.int(-99, 99)), moving(seed)];
    const frames = paintFrames((x, y, time, plane) => painters[(time >> 2) % 3](x, y, time, plane), width, height, 14);
    const options = {
      preset: random.pick(PRESETS),
      gop: random.pick([1, 2, 5, 99]),
      searchRange: random.pick([0, 1, 15, 16, 33, 64, 512]),
      ...(seed % 2 ? { qp: random.int(1, 31) } : { bitrate: 25 * (200 + macroblocks * random.pick([30, 100, 1000])) }),
    };
    const perFrame = frames.map(() =>
      random.pick([
        {},
        { keyFrame: true },
        { qpOffsets: Int8Array.from({ length: macroblocks }, () => random.int(-20, 20)) },
        { regions: [{ x: random.int(-9, width), y: random.int(-9, height), width: 30, height: 20, strength: 1 }] },
      ]),
    );
    const single = await encodeFrames(frames, options, (index) => perFrame[index]);
    const pipeline = await encodeFrames(frames, { ...options, schedule: 'pipeline' }, (index) => perFrame[index]);
    await expectFfmpegAgrees(single);
    expect(pipeline.stream.equals(single.stream)).toBe(true);
    expect(Buffer.concat(pipeline.pictures).equals(Buffer.concat(single.pictures))).toBe(true);
  },
);

it.skipIf(!hasProgram('ffmpeg')).each(PRESETS)("agrees with the system's FFmpeg (%s)", async (preset) => {
  const decode = async (stream) =>
    ffmpegNative([...STRICT_INPUT, '-idct', 'simple', '-i', '-', ...RAW_OUTPUT, '-'], stream);
  // @ffmpeg/core cannot decode pictures of 16 pixels across or fewer. FFmpeg warns of raw output below 1 kbit/s.
  for (const [width, height] of [
    [150, 90],
    [1, 1],
    [2, 1],
    [3, 3],
    [16, 16],
    [9, 70],
  ]) {
    const result = await encodeFrames(paintFrames(SCENES.moving, width, height, 12), { preset, frameRate: 100 });
    await expectFfmpegAgrees(result, `${width}×${height}`, decode);
  }
});

// A change that alters these alters every user's output. Update them only together with the figures in docs/benchmarks.
it.each([
  [{ preset: 'fast', qp: 4 }, '37a98b29f0dc1c47'],
  [{ preset: 'best', qp: 4 }, '4d361c943a516fa5'],
  [{ preset: 'fast', bitrate: 200_000, buffer: 60_000, gop: 12 }, '501e48bb0983e1e9'],
] as const)('writes the pinned bytes for %j', async (options, hash) => {
  const { stream } = await encodeFrames(paintFrames(SCENES.moving, 176, 144, 30), options);
  expect(createHash('sha256').update(stream).digest('hex').slice(0, 16)).toBe(hash);
});
