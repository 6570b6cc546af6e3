import { expect, it } from 'vitest';
import { encodeFrames } from '../mpeg4/encode/support.js';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { y4mFile } from '../support/streams.js';

const frames = paintFrames(SCENES.moving, 70, 50, 9);
const files = {
  'in.y4m': y4mFile(
    'W70 H50 F25:1',
    frames.map(({ data }) => data as Uint8Array),
  ),
};

it.each([
  ['out.m4v', '--threads 1'],
  ['out.avi', '--schedule pipeline'],
])('writes %s with %s, which FFmpeg decodes to the reconstruction', async (name, flags) => {
  const { json, read } = workspace(files);
  const result = json(`encode in.y4m -o ${name} ${flags} --qp 2 --recon recon.yuv --psnr`);
  expect(result).toMatchObject({ codec: 'mpeg4', frames: 9, bytes: read(name).length });
  expect(result.quality.psnr).toBeGreaterThan(40);
  const { output, log } = await ffmpegWasm(['-i', name, '-f', 'rawvideo', 'out'], { [name]: read(name) });
  expect(log).toBe('');
  expect(read('recon.yuv').equals(output)).toBe(true);
});

it('passes its flags to the codec', async () => {
  const flags = '--bitrate 90k --buffer 20k --preset best --gop 4 --search exhaustive --search-range 1';
  const { stdout } = workspace(files).run(`encode in.y4m -o - --codec mpeg4 ${flags}`);
  const { stream } = await encodeFrames(frames, {
    bitrate: 90_000,
    buffer: 20_000,
    preset: 'best',
    gop: 4,
    search: 'exhaustive',
    searchRange: 1,
  });
  expect(stdout.equals(stream)).toBe(true);
});

it.each([
  ['--qp 32', /qp is 32; it must be a whole number from 1 to 31/],
  ['--buffer 1M', /buffer is given without bitrate/],
  ['--preset fastest', /does not apply to mpeg4, which takes fast or best/],
  ['--schedule pipeline --threads 1', /at least 2 for the pipeline schedule/],
])('refuses %s, and writes nothing', (flags, message) => {
  const { run, list } = workspace(files);
  expectFailure(run(`encode in.y4m -o out.m4v ${flags}`), 2, message);
  expect(list()).toEqual(['in.y4m']);
});
