// The gpu schedule with the plain twins in the shaders' place, which needs no GPU.
import { createHash } from 'node:crypto';
import { describe, expect, it, vi } from 'vitest';
import { H264Encoder as GpuEncoder } from '../../bindings/gpu/index.js';
import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { expectDecodersAgree, expectFfmpegAgrees, decodeWithOurs } from '../h264/support.js';
import { encoderWith, TwinCoder, TwinEncoder } from '../reference/gpu/coder.js';
import { bundle } from '../support/bundle.js';
import { workspace } from '../support/cli.js';
import { encodeAll } from '../support/encode-all.js';
import { Random } from '../support/random.js';
import { paintFrames, psnr, SCENES } from '../support/scenes.js';
import { y4mFile } from '../support/streams.js';
import { CASES, encodeCase } from './cases.js';

const [WIDTH, HEIGHT] = [48, 32];
const clip = paintFrames(SCENES.moving, WIDTH, HEIGHT, 100);

/** Twins whose every run goes through `around`, with the number of runs before it. */
function twinsWith(around: (run: () => Promise<unknown>, count: number, order) => Promise<unknown>) {
  return encoderWith((size) => {
    const twins = new TwinCoder(size);
    let count = 0;
    return { run: (order) => around(() => twins.run(order), count++, order), close() {} };
  });
}

describe('streams', () => {
  it('have the pinned bytes', async () => {
    const hash = createHash('sha256');
    for (const name of Object.keys(CASES)) hash.update((await encodeCase(TwinEncoder, name)).stream);
    expect(hash.digest('hex').slice(0, 16)).toBe('cec38e4c5c39fe55');
  });

  it('decode to the reconstruction, whatever the pictures, options and folds', async () => {
    const random = new Random(9);
    const results = [];
    for (let round = 0; round < 16; round++) {
      const options = {
        ...random.pick([{ qp: random.int(0, 51) }, { crf: random.int(5, 45) }, { bitrate: 60_000 }]),
        preset: random.pick(['fastest', 'fast', 'balanced']),
        profile: random.pick(['baseline', 'main', 'high']),
        sceneCut: false,
        gop: random.pick([1, 3, 50, 50]),
        intraRefresh: random.int(0, 3) === 0,
      };
      const period = random.pick([4, 5, 32]);
      const frames = paintFrames(random.pick(Object.values(SCENES)), 64, 48, 4);
      const qpOffsets = Int8Array.from({ length: 12 }, () => random.pick([0, 0, random.int(-40, 40)]));
      results.push(
        await encodeAll(
          encoderWith((size) => new TwinCoder(size, period)),
          frames,
          options,
          () => ({ qpOffsets }),
        ),
      );
    }
    await expectDecodersAgree(results);
  });

  it.each(['baseline', 'main'])('keep each macroblock within 3200 bits in %s', async (profile) => {
    for (const scene of [SCENES.noise, SCENES.saturatedNoise, SCENES.checkerboard]) {
      for (let qp = 0; qp <= 24; qp += 2) {
        const { packets } = await encodeAll(TwinEncoder, paintFrames(scene, 16, 16, 2), { qp, profile });
        // With the start code and the slice header.
        expect(packets[1].data.length).toBeLessThanOrEqual(400 + 8);
      }
    }
  });

  it('give a flat colour back exactly', async () => {
    const frames = paintFrames(
      (_x, _y, time, plane) =>
        [
          [110, 104, 201],
          [111, 103, 201],
        ][time][plane],
      48,
      48,
      2,
    );
    const { pictures } = await encodeAll(TwinEncoder, frames, { qp: 35 });
    expect(pictures).toEqual(frames.map(({ data }) => data));
  });

  it('code regions finer, and carry them', async () => {
    const regions = [{ x: 0, y: 0, width: WIDTH, height: 16, strength: 1 }];
    const frames = paintFrames(SCENES.moving, WIDTH, 96, 2);
    const { pictures, stream } = await encodeAll(TwinEncoder, frames, { qp: 38 }, () => ({ regions }));
    const qualityAt = (y: number) =>
      psnr(...[pictures[1], frames[1].data].map((data) => data.subarray(y * WIDTH, (y + 16) * WIDTH)));
    expect(qualityAt(0) - qualityAt(80)).toBeGreaterThan(8);
    const decoder = await H264Decoder.create();
    const decoded = [...(await decoder.decode(stream)), ...(await decoder.flush())];
    decoder.close();
    expect(decoded[1].regions).toMatchObject([{ x: 0, y: 0, width: WIDTH, height: 16 }]);
  });

  it('heal a lost packet with intra refresh', async () => {
    const frames = paintFrames(SCENES.moving, 32, 64, 9);
    const { packets, pictures } = await encodeAll(TwinEncoder, frames, { qp: 26, gop: 4, intraRefresh: true });
    const { output } = await decodeWithOurs(Buffer.concat(packets.toSpliced(2, 1).map(({ data }) => data)));
    expect(psnr(output.subarray(-pictures[8].length), pictures[8])).toBe(Infinity);
  });
});

describe('rate control', () => {
  it.each([
    { bitrate: 20_000 },
    { bitrate: 40_000, buffer: 14_000, preset: 'fast', gop: 30 },
    { bitrate: 30_000, buffer: 12_000, latency: 'realtime', bitrateMode: 'constant' },
  ])('keeps to the rate and the buffer with %j', async (options) => {
    const result = await encodeAll(TwinEncoder, clip, { frameRate: 10, ...options });
    let [fill, bits] = [0, 0];
    for (const { data } of result.packets) {
      bits += 8 * data.length;
      expect((fill += 8 * data.length)).toBeLessThanOrEqual(options.buffer ?? options.bitrate);
      fill = Math.max(0, fill - options.bitrate / 10);
    }
    expect(Math.abs(bits / (10 * options.bitrate) - 1)).toBeLessThan(0.02);
    await expectFfmpegAgrees([result]);
  });
});

describe('the overlap', () => {
  it.each([{ qp: 30 }, { bitrate: 60_000, preset: 'fast' }])(
    'has the next frame on the GPU before a frame is entropy-coded, with %j',
    async (options) => {
      let latest = 0;
      const ahead = [];
      const Watched = twinsWith(async (run, _count, { index }) => {
        latest = Math.max(latest, index);
        const result = await run();
        await new Promise((resolve) => setImmediate(resolve));
        ahead[index] ??= latest > index;
        return result;
      });
      await encodeAll(Watched, clip.slice(0, 20), options);
      // While rate control settles, its guesses miss.
      expect(ahead.slice(8, -1)).toEqual(Array(11).fill(true));
    },
  );

  it('never shows in the bytes, however the frames are paced', async () => {
    const frames = [...clip.slice(0, 8), ...paintFrames(SCENES.noise, WIDTH, HEIGHT, 3), ...clip.slice(8, 14)];
    const options = { bitrate: 50_000, buffer: 8000, preset: 'fast', sceneCut: false };
    let runs = 0;
    const random = new Random(2);
    const Uneven = twinsWith(async (run) => {
      runs++;
      const result = await run();
      for (let turns = random.int(0, 3); turns > 0; turns--) await new Promise((resolve) => setImmediate(resolve));
      return result;
    });
    const hurried = await encodeAll(Uneven, frames, options);
    expect(runs).toBeGreaterThan(frames.length + 2);
    expect(hurried).toEqual(await encodeAll(TwinEncoder, frames, options));
    await expectFfmpegAgrees([hurried]);
  });
});

describe('a lost device', () => {
  const losingAt = (first: number) =>
    twinsWith((run, count) => (count < first ? run() : Promise.reject(new Error('unplugged'))));

  it.each([
    { qp: 28 },
    { crf: 28, gop: 4 },
    { bitrate: 50_000, preset: 'fast' },
    { qp: 28, gop: 3, intraRefresh: true },
    { qp: 30, gop: 1 },
  ])('costs no frame, whenever it goes, with %j', async (options) => {
    const frames = clip.slice(0, 7);
    const results = [];
    for (let first = 0; first < frames.length; first++) {
      const result = await encodeAll(losingAt(first), frames, options);
      expect(result.warnings).toEqual([expect.stringMatching(/GPU was lost \(unplugged\).*on the CPU/)]);
      expect(result.packets.map(({ timestamp }) => timestamp)).toEqual(frames.map((_, index) => 40_000 * index));
      if (!options.bitrate) expect(result.keyFrames).toContain(first);
      expect(psnr(result.pictures[6], frames[6].data)).toBeGreaterThan(28);
      results.push(result);
    }
    await expectDecodersAgree(results);
  });

  it('shows in the schedule', async () => {
    const encoder = await losingAt(1).create({ width: WIDTH, height: HEIGHT, latency: 'realtime', onWarning() {} });
    const schedules = [];
    for (const frame of clip.slice(0, 2)) schedules.push([(await encoder.encode(frame))[0].type, encoder.schedule]);
    encoder.close();
    expect(schedules).toEqual([
      ['key', 'gpu'],
      ['key', 'single'],
    ]);
  });

  it('is not what closing or aborting looks like', async () => {
    for (const code of ['closed', 'aborted']) {
      const [controller, onWarning, close] = [new AbortController(), vi.fn(), vi.fn()];
      const Stuck = encoderWith(() => ({
        run: () => new Promise((_, reject) => close.mockImplementation(reject)),
        close,
      }));
      const encoder = await Stuck.create({
        width: WIDTH,
        height: HEIGHT,
        latency: 'realtime',
        onWarning,
        signal: controller.signal,
      });
      const pending = encoder.encode(clip[0]);
      await new Promise((resolve) => setImmediate(resolve));
      if (code === 'closed') encoder.close();
      else controller.abort();
      await expect(pending).rejects.toMatchObject({ code });
      expect(onWarning).not.toHaveBeenCalled();
    }
  });
});

describe('asking for it', () => {
  const size = { width: WIDTH, height: HEIGHT };

  it.each([H264Encoder, GpuEncoder])('names the alternative where there is no adapter', async (Encoder) => {
    vi.stubGlobal('navigator', { gpu: { requestAdapter: async () => null } });
    await expect(Encoder.create({ ...size, schedule: 'gpu' }).finally(vi.unstubAllGlobals)).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringMatching(/no adapter; use the 'wavefront' or 'single' schedule/),
    });
  });

  it.skipIf(process.platform !== 'linux')('does so on the command line too, and writes nothing', () => {
    const { shell, list } = workspace({ 'in.y4m': y4mFile(`W${WIDTH} H${HEIGHT}`, [clip[0].data]) });
    const { status, stderr } = shell(
      'export VK_ICD_FILENAMES=none.json; fieldcodec encode in.y4m -o out.mp4 --schedule gpu',
    );
    expect([status, list()]).toEqual([1, ['in.y4m']]);
    expect(stderr).toMatch(/^fieldcodec: the gpu schedule cannot run here: .*'wavefront'/m);
  });

  it.each([
    [{ maxSliceBytes: 1200 }, /maxSliceBytes needs the 'wavefront' or 'single' schedule/],
    [{ device: {} }, /device.*a GPUDevice/],
    [{ schedule: 'cuda' }, /schedule.*gpu/],
  ])('refuses %j', async (options, message) => {
    await expect(GpuEncoder.create({ ...size, ...options })).rejects.toMatchObject({
      code: 'invalid-option',
      message: expect.stringMatching(message),
    });
  });

  it('gives a bundler no package to look for', async () => {
    const code = await bundle("export * from './dist/h264.js'; export * as gpu from './dist/gpu.js';", {
      packages: 'external',
      minify: true,
      ignoreAnnotations: true,
    });
    expect(code).not.toMatch(/(import\(|from)\s*["']/);
  });
});
