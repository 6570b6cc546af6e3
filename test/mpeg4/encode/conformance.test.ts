// FFmpeg decodes every stream with no warning, to exactly the encoder's reconstruction.
import { describe, expect, it } from 'vitest';
import { corpusPath, hasCorpus, hasProgram } from '../../support/environment.js';
import { ffmpegNative, ffmpegWasm } from '../../support/ffmpeg.js';
import { Random } from '../../support/random.js';
import { landscape, moving, type Painter, paintFrame, paintFrames, psnr, SCENES } from '../../support/scenes.js';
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

  it('codes black under white of a coarser quantiser, a DC difference of 256', async () => {
    const frames = paintFrames((_, y) => (y < 16 ? 255 : 0), 64, 32, 1);
    const qpOffsets = Int8Array.of(6, 6, 6, 0, 0, 0, 0, 0);
    await expectFfmpegAgrees(await encodeFrames(frames, { preset, qp: 1 }, () => ({ qpOffsets })));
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

it('finds, exhaustively, blocks of noise that no walk downhill would', async () => {
  const random = new Random(3);
  const [size, searchRange] = [112, 20];
  const inside = (at: number) => Math.min(Math.max(at, 0), size - 1);
  const key = paintFrame((x, y, time, plane) => (plane ? 128 : SCENES.noise(x, y, time, 0)), size, size, 0);
  const [shown] = (await encodeFrames([key])).pictures;
  const moves = Array.from({ length: 49 }, () => [0, 1].map(() => random.pick([-20, 20, random.int(-20, 20)])));
  const scatter: Painter = (x, y, _time, plane) => {
    const [across, down] = moves[7 * (y >> 4) + (x >> 4)];
    return plane ? 128 : shown[inside(y + down) * size + inside(x + across)];
  };
  const frames = [key, paintFrame(scatter, size, size, 1)];
  for (const schedule of ['single', 'pipeline'] as const) {
    const { pictures, packets } = await encodeFrames(frames, { search: 'exhaustive', searchRange, schedule });
    expect(psnr(pictures[1], frames[1].data as Uint8Array)).toBe(Infinity);
    expect(packets[1].data.length).toBeLessThan(5 * 49);
  }
});

it('bounds the drift of a decoder with another inverse DCT, however long the GOP', async () => {
  const frames = paintFrames(
    (x, y, time, plane) => landscape(4 * x, 4 * y, plane) + (SCENES.noise(x, y, time, plane) >> 5),
    32,
    32,
    1000,
  );
  const { stream, pictures } = await encodeFrames(frames, { qp: 1, gop: 1000 });
  const args = [...STRICT_INPUT, '-idct', 'xvid', '-i', 'in.m4v', ...RAW_OUTPUT, 'out.raw'];
  const { output } = await ffmpegWasm(args, { 'in.m4v': stream });
  const agreement = (first: number) =>
    psnr(Buffer.concat(pictures.slice(first, first + 250)), output.subarray(first * pictures[0].length));
  expect(agreement(750)).toBeLessThan(Infinity);
  expect(agreement(750)).toBeGreaterThan(agreement(0) - 1);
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
      search: seed % 4 === 3 ? ('exhaustive' as const) : undefined,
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

// On x86, FFmpeg's default routines are not quite its exact ones.
it.skipIf(!hasProgram('ffmpeg') || !hasCorpus())('drifts by under 0.1 dB in 250 frames of real video', async () => {
  const [width, height, size] = [352, 288, 152064];
  const file = corpusPath('video', 'foreman_cif_intra.264');
  const source = ffmpegNative(['-i', file, '-frames:v', '250', ...RAW_OUTPUT, '-']).output;
  const frameOf = (bytes: Uint8Array, index: number) => bytes.subarray(index * size, (index + 1) * size);
  const frames = Array.from({ length: 250 }, (_, at) => ({
    format: 'I420' as const,
    width,
    height,
    data: frameOf(source, at),
  }));
  const { stream, pictures, keyFrames } = await encodeFrames(frames, { qp: 2, gop: 250, sceneCut: false });
  const { output, log } = ffmpegNative([...STRICT_INPUT, '-i', '-', ...RAW_OUTPUT, '-'], stream);
  expect([log, keyFrames]).toEqual(['', [0]]);
  for (const index of [99, 249]) {
    const drift = psnr(frameOf(output, index), frames[index].data) - psnr(pictures[index], frames[index].data);
    expect(Math.abs(drift)).toBeLessThan(0.1);
  }
});
