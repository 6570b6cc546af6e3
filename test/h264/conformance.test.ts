// FFmpeg's decode, and ours, must equal the encoder's reconstruction, byte for byte and with no warning.
import { describe, expect, it } from 'vitest';
import { corpusPath, hasCorpus, hasProgram } from '../support/environment.js';
import { ffmpegNative } from '../support/ffmpeg.js';
import { Random } from '../support/random.js';
import { paintFrames, psnr, SCENES } from '../support/scenes.js';
import { encodeFrames, expectDecodersAgree, RAW_OUTPUT, STRICT_INPUT } from './support.js';

const TOOL_SETS = [
  { preset: 'fastest' },
  { preset: 'fast' },
  { preset: 'balanced' },
  { preset: 'best' },
  { preset: 'best', profile: 'baseline' },
  { preset: 'balanced', profile: 'main' },
  { preset: 'fast', profile: 'high' },
] as const;

const decodeNatively = async (stream: Uint8Array) =>
  ffmpegNative([...STRICT_INPUT, '-i', '-', ...RAW_OUTPUT, '-'], stream);

describe.each(TOOL_SETS)('%j', (tools) => {
  // Each scene takes every other QP, and the next scene the rest.
  it.each(Object.keys(SCENES).map((scene, index) => [scene, index] as const))(
    'codes %s from QP 0 to 51',
    async (scene, index) => {
      const frames = paintFrames(SCENES[scene], 64, 48, 10);
      const results = [];
      for (let qp = 0; qp <= 51; qp += qp === 0 && index % 2 ? 1 : 2)
        results.push(await encodeFrames(frames, { ...tools, qp }));
      await expectDecodersAgree(results);
      expect(psnr(Buffer.concat(results[0].pictures), Buffer.concat(frames.map(({ data }) => data)))).toBeGreaterThan(
        48,
      );
    },
  );

  it.each([
    [1, 1],
    [2, 2],
    [16, 16],
    [17, 15],
    [3, 130],
    [258, 5],
    [100, 50],
    [8192, 16],
    [18, 4320],
  ])('codes %i×%i', async (width, height) => {
    const frames = paintFrames(SCENES.moving, width, height, 5);
    await expectDecodersAgree(await Promise.all([8, 27, 44].map((qp) => encodeFrames(frames, { ...tools, qp }))));
  });

  it('codes any QP in any macroblock', async () => {
    const random = new Random(1);
    const results = [];
    for (const scene of Object.values(SCENES)) {
      const offsets = () => Int8Array.from({ length: 30 }, () => random.pick([0, 0, -128, 127, random.int(-30, 30)]));
      results.push(await encodeFrames(paintFrames(scene, 96, 80, 8), tools, () => ({ qpOffsets: offsets() })));
    }
    await expectDecodersAgree(results);
  });

  it('does not drift over a GOP longer than frame_num counts', async () => {
    const result = await encodeFrames(paintFrames(SCENES.moving, 100, 50, 300), { ...tools, gop: 1000 });
    expect(result.keyFrames).toEqual([0]);
    await expectDecodersAgree([result]);
  });

  it('stays exact where still areas keep their interpolation, also when rate control codes a frame again', async () => {
    const paint = (x, y, time, plane) =>
      (time % 17 === 16 && y > 60 ? SCENES.noise : time % 17 > 12 ? SCENES.moving : SCENES.surveillance)(
        x,
        y,
        time,
        plane,
      );
    const frames = paintFrames(paint, 176, 112, 60);
    const settings = [{ qp: 36 }, { crf: 20 }, { bitrate: 20_000 }, { bitrate: 150_000 }];
    await expectDecodersAgree(
      await Promise.all(settings.map((rate) => encodeFrames(frames, { ...tools, sceneCut: false, ...rate }))),
    );
  });

  it.skipIf(!hasCorpus() || !hasProgram('ffmpeg')).each([
    ['foreman_cif_intra.264', 352, 288, 18],
    ['vtest_768x576.avi', 768, 576, 6],
    ['screen_pdf_1024x768.264', 1024, 768, 4],
    ['street_1080p.264', 1920, 1080, 3],
  ])('codes the real clip %s', async (file, width, height, count) => {
    const { output } = ffmpegNative([
      '-i',
      corpusPath('video', file),
      '-an',
      '-frames:v',
      `${count}`,
      ...RAW_OUTPUT,
      '-',
    ]);
    const size = output.length / count;
    const frames = Array.from({ length: count }, (_, i) => ({
      format: 'I420' as const,
      width,
      height,
      data: output.subarray(i * size, (i + 1) * size),
    }));
    await expectDecodersAgree(
      await Promise.all((width > 400 ? [26] : [4, 26, 45]).map((qp) => encodeFrames(frames, { ...tools, qp }))),
      decodeNatively,
    );
  });
});

it('codes the largest size, and skip runs too long for 16 bits', async () => {
  const [width, height] = [8192, 4320];
  const frame = { format: 'GRAY8' as const, width, height, data: new Uint8Array(width * height).fill(90) };
  const result = await encodeFrames([frame, frame], { preset: 'fastest' });
  expect(result.config.codec).toBe('avc1.42c03c');
  expect(result.packets[1].data.length).toBeLessThan(20);
  await expectDecodersAgree([result]);
});

it('keeps every macroblock within 3200 bits by sending samples as they are', async () => {
  for (const scene of [SCENES.noise, SCENES.saturatedNoise]) {
    const frames = paintFrames(scene, 16, 16, 4);
    for (let qp = 0; qp <= 30; qp++) {
      const { packets, pictures } = await encodeFrames(frames, { qp, preset: 'fast', sceneCut: false });
      // A start code, a NAL header and a slice header come on top.
      for (const { data } of packets.slice(1)) expect(data.length).toBeLessThanOrEqual(400 + 10);
      if (qp === 0) expect(pictures[1]).toEqual(frames[1].data.map((sample) => Math.max(1, sample)));
    }
  }
});
