// The shaders themselves. All are in one file, because compiling them for SwiftShader takes seconds.
import { afterAll, describe, expect, it } from 'vitest';
import { H264Encoder } from '../../bindings/gpu/index.js';
import { TYPES } from '../../bindings/gpu/layout.js';
import { SHADERS } from '../../bindings/gpu/pipelines.js';
import { expectDecodersAgree, expectFfmpegAgrees } from '../h264/support.js';
import { encoderWith, TwinEncoder } from '../reference/gpu/coder.js';
import { bundle } from '../support/bundle.js';
import { launchChromium, serve } from '../support/chromium.js';
import { workspace } from '../support/cli.js';
import { encodeAll } from '../support/encode-all.js';
import { hasProgram } from '../support/environment.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { y4mFile } from '../support/streams.js';
import { CASES, encodeCase } from './cases.js';
import { ComparingCoder, findDevice, watchTraffic } from './support.js';

const device = await findDevice();
const names = Object.keys(CASES);

describe.skipIf(!device)('on WebGPU', () => {
  afterAll(() => device.destroy());

  it('each shader writes the same bytes as its plain twin', async () => {
    const report = { differences: [], shaders: new Set<string>(), kinds: new Set<number>() };
    // The shortest period puts folds even in these small pictures.
    const Comparing = encoderWith((size) => new ComparingCoder(device, size, 4, report));
    for (const name of names) {
      const { warnings } = await encodeCase(Comparing, name);
      expect(report.differences, name).toEqual([]);
      expect(warnings.join()).not.toContain('GPU');
    }
    expect(report.shaders).toEqual(new Set(Object.keys(SHADERS)));
    expect(report.kinds).toEqual(new Set(Object.values(TYPES)));
  });

  it('places macroblocks as its twin does where each thread has several', async () => {
    const report = { differences: [], shaders: new Set<string>(), kinds: new Set<number>() };
    const Comparing = encoderWith((size) => new ComparingCoder(device, size, 32, report, ['place']));
    const qpOffsets = Int8Array.from({ length: 36 * 16 }, (_, index) => index % 7);
    await encodeAll(Comparing, paintFrames(SCENES.surveillance, 576, 256, 2), { qp: 40 }, () => ({ qpOffsets }));
    expect(report).toMatchObject({ differences: [], shaders: new Set(['place']) });
  });

  it.each(names)("gives the twins' stream, and FFmpeg its reconstruction, for %s", async (name) => {
    const result = await encodeCase(H264Encoder, name, { device });
    expect(result).toEqual(await encodeCase(TwinEncoder, name));
    await expectFfmpegAgrees([result]);
  });

  it('folds the wavefront of a wide picture, for one upload and one small read-back a frame', async () => {
    const frames = paintFrames(SCENES.surveillance, 560, 32, 3);
    const traffic = watchTraffic(device);
    const encoder = await H264Encoder.create({ width: 560, height: 32, qp: 30, latency: 'realtime', device });
    const [packets, counts] = [[], []];
    for (const frame of frames) {
      traffic.reset();
      packets.push(...(await encoder.encode(frame)));
      counts.push({ ...traffic.counts });
    }
    encoder.close();
    traffic.stop();
    expect(packets).toEqual((await encodeAll(TwinEncoder, frames, { qp: 30, latency: 'realtime' })).packets);
    // This key frame is busier than the first guess allows for, so its end takes a second read.
    const delta = { dispatches: 2 * 32 + 6, uploads: 1, reads: 1 };
    expect(counts).toMatchObject([{ dispatches: 37 + 4, uploads: 1, reads: 2 }, delta, delta]);
    expect(counts[2].uploadBytes).toBeLessThan(1.03 * frames[2].data.length);
    expect(counts[2].readBytes).toBeLessThan(0.1 * frames[2].data.length);
  });

  it('allocates a 4K stream within the default limits, and refuses what is past them', async () => {
    (await H264Encoder.create({ width: 4096, height: 2304, qp: 30, device })).close();
    await expect(H264Encoder.create({ width: 8192, height: 4320, qp: 30, device })).rejects.toMatchObject({
      code: 'limit-exceeded',
      message: expect.stringContaining("'wavefront'"),
    });
  });

  it('encodes from the command line, which then exits', async () => {
    const frames = paintFrames(SCENES.moving, 32, 32, 3);
    const { run, read } = workspace({
      'in.y4m': y4mFile(
        'W32 H32',
        frames.map(({ data }) => data),
      ),
    });
    expect(run('encode in.y4m -o out.264 --schedule gpu --qp 30').status).toBe(0);
    const { stream, pictures } = await encodeAll(TwinEncoder, frames, { qp: 30 });
    await expectFfmpegAgrees([{ stream: read('out.264'), pictures }]);
    expect(read('out.264').subarray(-100)).toEqual(stream.subarray(-100));
  });

  it.skipIf(!hasProgram('chromium'))('gives the same bytes in Chromium', async () => {
    const app = `
      import { H264Encoder } from './bindings/gpu/index.js';
      import { encodeCase } from './test/gpu/cases.js';
      const device = await (await navigator.gpu.requestAdapter()).requestDevice();
      globalThis.Buffer = { concat: (pieces) => pieces.flatMap((piece) => [...piece]) };
      export const streamOf = async (name) => (await encodeCase(H264Encoder, name, { device })).stream;`;
    const server = await serve({ '/': '<!doctype html>', '/app.js': await bundle(app, { minify: true }) });
    const browser = await launchChromium(['--enable-unsafe-webgpu']);
    try {
      const page = await browser.newPage();
      await page.goto(server.url);
      for (const name of names) {
        const stream = await page.evaluate(`import('/app.js').then((app) => app.streamOf(${JSON.stringify(name)}))`);
        expect(Buffer.from(stream), name).toEqual((await encodeCase(TwinEncoder, name)).stream);
      }
    } finally {
      await browser.close();
      server.close();
    }
  });

  // Last, because it costs the device.
  it('goes on from a key frame on the CPU when the device is destroyed', async () => {
    const frames = paintFrames(SCENES.moving, 48, 32, 9);
    const result = await encodeAll(H264Encoder, frames, { qp: 28, device }, (index) => {
      if (index === 5) device.destroy();
      return {};
    });
    expect(result.warnings).toEqual([expect.stringContaining('the GPU was lost')]);
    expect(result.packets.map(({ timestamp }) => timestamp)).toEqual(frames.map((_, index) => 40_000 * index));
    expect(result.keyFrames).toHaveLength(2);
    await expectDecodersAgree([result]);
  });
});
