import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.js';
import { projectRoot } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { wavyFrames, y4mFile } from '../support/streams.js';

const frames = wavyFrames(3, 64 * 48 * 1.5);
const clip = y4mFile('W64 H48', frames);

const run = (cwd: string, program: string, ...args: string[]) => execFileSync(program, args, { cwd, encoding: 'utf8' });

async function expectPlayable(file: Uint8Array) {
  const { output, log } = await ffmpegWasm(['-i', 'in.mp4', '-f', 'rawvideo', 'out'], { 'in.mp4': file });
  expect([output.length, log]).toEqual([3 * frames[0].length, '']);
}

describe.skipIf(process.platform === 'win32')('a checkout', () => {
  it.each([
    ['scene', ['--size', '64x48', '--frames', '3']],
    ['my clip', ['my clip.y4m']],
  ])('npm start encodes "%s" where it was typed', async (stem, args) => {
    const { folder, read } = workspace({ 'my clip.y4m': clip });
    const printed = run(folder, 'npm', 'start', '--silent', '--prefix', projectRoot, '--', ...args);
    expect(printed).toMatch(/3 frames\n.*\nSize +[\d.]+ k?B.*\nPSNR +\d\d\.\d+ dB.*\nSpeed +[\d.]+ frames\/s/);
    await expectPlayable(read(`${stem}.fieldcodec.mp4`));
  });
});
