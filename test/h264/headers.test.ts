import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { chooseLevel } from '../../bindings/h264/levels.js';
import { hasProgram } from '../support/environment.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { encodeFrames } from './support.js';

async function probe(frames, options) {
  const { stream } = await encodeFrames(frames, options);
  const { stdout } = spawnSync('ffprobe', ['-v', 'error', '-f', 'h264', '-show_streams', '-of', 'json', '-'], {
    input: stream,
  });
  return JSON.parse(stdout.toString()).streams[0];
}

describe.skipIf(!hasProgram('ffprobe'))('ffprobe reads back', () => {
  it('the profile, level, size and lack of reordering', async () => {
    expect(await probe(paintFrames(SCENES.flat, 1920, 1080, 2), { preset: 'fast', qp: 26 })).toMatchObject({
      profile: 'Constrained Baseline',
      level: 40,
      width: 1920,
      height: 1080,
      has_b_frames: 0,
      sample_aspect_ratio: '1:1',
      color_range: 'tv',
      r_frame_rate: '25/1',
    });
  });

  it.each([
    [{}, 'High', 3],
    [{ profile: 'main' }, 'Main', 3],
    [{ latency: 'realtime' }, 'High', 0],
    [{ profile: 'baseline' }, 'Constrained Baseline', 0],
  ])('with %j the profile %s, and that %i frames are reordered', async (options, profile, reordered) => {
    expect(await probe(paintFrames(SCENES.moving, 64, 48, 10), options)).toMatchObject({
      profile,
      has_b_frames: reordered,
    });
  });

  it('the frame rate, aspect and colour', async () => {
    const colorSpace = { fullRange: true, matrix: 'bt2020-ncl', primaries: 'bt2020', transfer: 'hlg' };
    const frames = paintFrames(SCENES.moving, 64, 48, 3).map((frame) => ({ ...frame, colorSpace }));
    expect(
      await probe(frames, { frameRate: 30000 / 1001, pixelAspect: [256, 234], chromaLocation: 'center' }),
    ).toMatchObject({
      r_frame_rate: '30000/1001',
      sample_aspect_ratio: '128:117',
      color_range: 'pc',
      color_space: 'bt2020nc',
      color_primaries: 'bt2020',
      color_transfer: 'arib-std-b67',
      chroma_location: 'center',
    });
  });
});

it.each([
  [176, 144, 15, 0, 10],
  [176, 144, 15, 100_000, 11],
  [352, 288, 30, 0, 13],
  [720, 576, 25, 0, 30],
  [1280, 720, 30, 0, 31],
  [1920, 1080, 30, 30e6, 41],
  [1920, 1080, 60, 0, 42],
  [3840, 2160, 30, 0, 51],
  [8192, 16, 1, 0, 51],
  [8192, 4320, 30, 0, 60],
])('%i×%i at %i frames/s and %i bits/s is level_idc %i', (width, height, frameRate, bitrate, idc) => {
  expect(chooseLevel(Math.ceil(width / 16), Math.ceil(height / 16), frameRate, bitrate)).toMatchObject({
    idc,
    fits: true,
  });
});

it.each([
  [176, 144, 15, 26, '0b'],
  [352, 288, 25, 26, '14'],
  [352, 288, 25, 10, '1e'],
  [1280, 720, 30, 26, '1f'],
  [1920, 1080, 30, 26, '28'],
  [1920, 1080, 30, 0, '29'],
])('%i×%i at %i frames/s leaves room for the bitrate of QP %i', async (width, height, frameRate, qp, level) => {
  const frame = { format: 'GRAY8' as const, width, height, data: new Uint8Array(width * height) };
  const { config, stream } = await encodeFrames([frame], { frameRate, qp, preset: 'fast' });
  expect([config.codec, stream.toString('hex', 5, 8)]).toEqual([`avc1.42c0${level}`, `42c0${level}`]);
});
