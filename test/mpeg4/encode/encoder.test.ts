import { afterEach, describe, expect, it, vi } from 'vitest';
import { type Frame, Mpeg4Decoder, Mpeg4Encoder } from '../../../bindings/mpeg4/index.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { moving, paintFrames, psnr, SCENES } from '../../support/scenes.js';
import { encodeFrames, expectFfmpegAgrees } from './support.js';

const [width, height] = [96, 64];
const frames = paintFrames(SCENES.moving, width, height, 12);
const create = (options = {}) => Mpeg4Encoder.create({ width, height, ...options });
const streamOf = (packets) => Buffer.concat(packets.flat().map(({ data }) => data));
const { stream } = await encodeFrames(frames);

afterEach(() => vi.unstubAllGlobals());

it.each([
  [{ qp: 0 }, 'qp is 0; it must be a whole number from 1 to 31'],
  [{ qp: 32 }, 'qp is 32'],
  [{ qp: 5, bitrate: 1e6 }, 'qp and bitrate are both given'],
  [{ buffer: 1e5 }, 'buffer is given without bitrate'],
  [{ bitrate: 1e6, buffer: 30_000 }, "at least 40000 bits, to hold a frame's share"],
  [{ bitrate: 1e4, buffer: 1000 }, 'at least 1025 bits, to hold the smallest key frame'],
  [{ bitrate: 1e6, buffer: NaN }, 'buffer is NaN'],
  [{ bitrate: 4000 }, 'at least 4050 at this frame rate'],
  [{ preset: 'fastest' }, 'one of fast, best'],
  [{ search: 'full' }, 'one of predictive, exhaustive'],
  [{ searchRange: 513 }, 'from 0 to 512'],
  [{ schedule: 'wavefront' }, 'one of single, pipeline'],
  [{ frameRate: 70_000 }, 'frameRate is 70000'],
  [{ pixelAspect: [300, 1] }, 'pixelAspect'],
  [{ range: 16 }, 'range'],
  [{ width: 8192 }, "past MPEG-4's limit of 8191 a side", 'limit-exceeded'],
])('refuses %j', (options, text, code = 'invalid-option') =>
  expect(create(options)).rejects.toMatchObject({ code, message: expect.stringContaining(text) }),
);

describe.each(['single', 'pipeline'])('on %s', (schedule) => {
  it('lets the caller reuse a buffer, flush at will, and go on after a refused frame', async () => {
    const encoder = await create({ schedule });
    expect(encoder.schedule).toBe(schedule);
    // An odd offset, as after a Y4M frame header.
    const data = new Uint8Array(frames[0].data.length + 3).subarray(3);
    const packets = [];
    for (const [index, frame] of frames.entries()) {
      await expect(encoder.encode({ ...frame, width: 32 })).rejects.toMatchObject({ code: 'invalid-frame' });
      const refused = encoder.encode(frame, { keyFrame: true, qpOffsets: new Int8Array(5) });
      await expect(refused).rejects.toMatchObject({ code: 'invalid-option' });
      data.set(frame.data);
      packets.push(...(await encoder.encode({ ...frame, data })));
      data.fill(0);
      expect(index + 1 - packets.length).toBeLessThan(schedule === 'single' ? 1 : 4);
      if (index % 6 === 5) packets.push(...(await encoder.flush()));
    }
    encoder.close();
    expect(streamOf(packets).equals(stream)).toBe(true);
    expect(packets.map(({ timestamp }) => timestamp)).toEqual(frames.map((_, index) => 40_000 * index));
  });

  it('keeps the order of calls that are not awaited', async () => {
    const encoder = await create({ schedule });
    const packets = await Promise.all([...frames.map((frame) => encoder.encode(frame)), encoder.flush()]);
    encoder.close();
    expect(streamOf(packets).equals(stream)).toBe(true);
  });

  it.each(['closed', 'aborted'])('rejects pending and later calls once %s', async (code) => {
    const controller = new AbortController();
    const encoder = await create({ schedule, signal: controller.signal });
    await encoder.encode(frames[0]);
    const pending = Promise.allSettled([...frames.map((frame) => encoder.encode(frame)), encoder.flush()]);
    if (code === 'closed') encoder.close();
    else controller.abort();
    expect(await pending).toMatchObject(Array(frames.length + 1).fill({ reason: { code } }));
    await expect(encoder.encode(frames[0])).rejects.toMatchObject({ code });
    encoder.close();
    encoder.close();
    await expect(encoder.flush()).rejects.toMatchObject({ code: 'closed' });
  });
});

it('falls back to single without SharedArrayBuffer', async () => {
  vi.stubGlobal('SharedArrayBuffer', undefined);
  const encoder = await create({ threads: 2 });
  expect(encoder.schedule).toBe('single');
  expect(streamOf(await encoder.encode(frames[0]))).toEqual(streamOf((await encodeFrames([frames[0]])).packets));
  encoder.close();
});

it.each([0, 16, 100])('gives the bytes of single when frames overlap deeply, range %i', async (searchRange) => {
  // Scenes that load the stages unevenly, so that each waits for the other.
  const painters = [SCENES.moving, SCENES.noise, SCENES.surveillance, SCENES.screen];
  const tall = paintFrames((x, y, time, plane) => painters[time >> 2](x, y, time, plane), 90, 640, 16);
  const options = { searchRange, bitrate: 2e6, buffer: 4e5, preset: searchRange ? 'fast' : 'best' } as const;
  const single = await encodeFrames(tall, options);
  expect((await encodeFrames(tall, { ...options, schedule: 'pipeline' })).stream.equals(single.stream)).toBe(true);
});

it('places key frames by gop, by request and at a change of scene', async () => {
  const cut = [...frames, ...paintFrames(moving(5), width, height, 6)];
  expect((await encodeFrames(frames, { gop: 5 })).keyFrames).toEqual([0, 5, 10]);
  expect((await encodeFrames(frames, { gop: 5 }, (i) => ({ keyFrame: i === 3 }))).keyFrames).toEqual([0, 3, 8]);
  expect((await encodeFrames(cut, { sceneCut: false })).keyFrames).toEqual([0]);
  const { keyFrames, packets, pictures } = await encodeFrames(cut);
  expect(keyFrames).toEqual([0, 12]);
  await expectFfmpegAgrees({ stream: streamOf(packets.slice(12)), pictures: pictures.slice(12) });
});

it('is decoded by Mpeg4Decoder to its reconstruction', async () => {
  const { packets, pictures } = await encodeFrames(paintFrames(SCENES.moving, 51, 35, 20), { preset: 'best', qp: 2 });
  const decoder = await Mpeg4Decoder.create();
  const decoded = [...(await decoder.decode(streamOf(packets))), ...(await decoder.flush())];
  decoder.close();
  expect(streamOf(decoded).equals(Buffer.concat(pictures))).toBe(true);
});

it('spends a bit on each macroblock of a still picture', async () => {
  const { packets } = await encodeFrames(Array(5).fill(frames[0]));
  expect(packets[4].data.length).toBeLessThanOrEqual(8 + (width * height) / 256 / 8);
});

it.each([
  { regions: [{ x: 48, y: 16, width: 16, height: 16, strength: 1 }] },
  { qpOffsets: Int8Array.from({ length: 24 }, (_, index) => (index === 9 ? -14 : 0)) },
])('codes a marked macroblock finer, and leaves distant ones (%#)', async (marks) => {
  const square = (data, x, y) =>
    Uint8Array.from({ length: 256 }, (_, at) => data[(y + (at >> 4)) * width + x + (at & 15)]);
  const quality = ({ pictures }, x, y) => psnr(square(pictures[11], x, y), square(frames[11].data, x, y));
  const [plain, marked] = [await encodeFrames(frames, { qp: 16 }), await encodeFrames(frames, { qp: 16 }, () => marks)];
  await expectFfmpegAgrees(marked);
  expect(quality(marked, 48, 16)).toBeGreaterThan(quality(plain, 48, 16) + 8);
  expect(quality(marked, 80, 48)).toBeLessThan(quality(plain, 80, 48) + 2);
});

it.each([
  [{ frameRate: 30000 / 1001, pixelAspect: [16, 11] }, /F30000:1001 Ip A16:11 .*=LIMITED/],
  [{ frameRate: 50, colorSpace: { fullRange: true } }, /F50:1 Ip A1:1 .*=FULL/],
] as const)('states %j', async (options, header) => {
  const files = { 'in.m4v': (await encodeFrames(frames, options)).stream };
  const { output } = await ffmpegWasm(['-f', 'm4v', '-i', 'in.m4v', '-f', 'yuv4mpegpipe', 'out'], files);
  expect(Buffer.from(output).toString('latin1', 0, 99)).toMatch(header);
});

it('takes RGB, and tags it so that FFmpeg gives the colour back', async () => {
  const colour = [0xe4, 0x3e, 0x3e];
  const data = Uint8Array.from({ length: 3 * width * height }, (_, at) => colour[at % 3]);
  const frame: Frame = { format: 'RGB', width, height, data };
  for (const matrix of [undefined, 'bt709'] as const) {
    const files = { 'in.m4v': (await encodeFrames([frame], { colorSpace: { matrix } })).stream };
    const toRgb = ['-sws_flags', 'accurate_rnd+full_chroma_int', '-pix_fmt', 'rgb24', '-f', 'rawvideo', 'out'];
    const { output } = await ffmpegWasm(['-f', 'm4v', '-i', 'in.m4v', ...toRgb], files);
    colour.forEach((value, channel) => expect(Math.abs(output[channel] - value)).toBeLessThanOrEqual(2));
  }
});
