import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { decodeJpeg, splitMjpeg } from '../../bindings/jpeg/index.js';
import { RAW_OUTPUT } from '../h264/support.js';
import { launchChromium, filesIn, serve } from '../support/chromium.js';
import { workspace } from '../support/cli.js';
import { collect } from '../support/collect.js';
import { hasProgram, projectRoot } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { paintFrames, psnr, SCENES } from '../support/scenes.js';

const run = (name: string, args: string[], options: object) =>
  spawnSync(process.execPath, [join(projectRoot, 'examples', name), ...args], options);

it('track-camera follows the target, and writes what FFmpeg plays', async () => {
  const input = Buffer.concat(paintFrames(SCENES.surveillance, 176, 96, 30).map(({ data }) => data));
  const { status, stdout, stderr } = run('track-camera.js', ['176x96'], { input });
  expect(status, String(stderr)).toBe(0);
  const tracks = String(stderr)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(tracks).toHaveLength(30);
  expect(tracks[29]).toMatchObject({ state: 'tracking', box: { x: expect.closeTo(100, -1) } });
  const { output, log } = await ffmpegWasm(['-i', 'in.mp4', ...RAW_OUTPUT, 'out'], { 'in.mp4': stdout });
  expect([output.length, log]).toEqual([input.length, '']);
  expect(psnr(output, input)).toBeGreaterThan(35);
});

it("six-cameras writes each camera's own counts at 10:1", async () => {
  const { folder, list, read } = workspace();
  expect(run('six-cameras.js', [], { cwd: folder }).status).toBe(0);
  expect(list()).toHaveLength(6);
  for (const [index, name] of list().entries()) {
    expect(read(name).length).toBeLessThanOrEqual((5 * 640 * 512 * 14) / 8 / 10);
    const files = await collect(splitMjpeg(ReadableStream.from([read(name)])));
    expect(files).toHaveLength(5);
    const { data } = await decodeJpeg(files[4]);
    const spot = 100 * 640 + 80 * (index + 1) + 16;
    expect([data[spot], data[spot + 80]]).toEqual([expect.closeTo(9300, -2), expect.closeTo(7300, -2)]);
  }
});

it.skipIf(!hasProgram('chromium'))(
  'canvas-to-mp4 makes a video that plays, in the colours that were drawn',
  async () => {
    const [browser, server] = [
      await launchChromium(),
      await serve({
        ...filesIn(join(projectRoot, 'dist'), '/dist'),
        ...filesIn(join(projectRoot, 'examples'), '/examples'),
      }),
    ];
    onTestFinished(() => browser.close().then(server.close));
    const page = await browser.newPage();
    await page.goto(`${server.url}examples/canvas-to-mp4.html`);
    await page.waitForFunction(() => document.querySelector('video').currentTime > 0, undefined, { timeout: 0 });
    const file = await page.evaluate(async () => [
      ...new Uint8Array(await (await fetch(document.querySelector('a').href)).arrayBuffer()),
    ]);
    const middle = ['-sws_flags', 'accurate_rnd+full_chroma_int', '-vf', 'crop=2:2:250:180', '-pix_fmt', 'rgb24'];
    const { output, log } = await ffmpegWasm(['-i', 'in.mp4', ...middle, ...RAW_OUTPUT, 'out'], {
      'in.mp4': Uint8Array.from(file),
    });
    expect([output.length / 12, log]).toEqual([60, '']);
    const near = (color: number[]) => color.map((level) => expect.closeTo(level, -1));
    expect([[...output.subarray(0, 3)], [...output.subarray(-3)]]).toEqual([
      near([0x14, 0x21, 0x3a]),
      near([0xe4, 0x3e, 0x3e]),
    ]);
  },
);
