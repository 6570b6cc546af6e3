import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { y4mFile } from '../support/streams.js';
import { blocksIn } from './blocks.js';

/** Commands that work on files, need no GPU, and end. One that names a host or a path outside its folder must not be run. */
const COMMAND =
  /^(?:npx )?(fieldcodec (?:encode|decode|extract|track|compare|info) (?!.*(?:--queue|--schedule gpu|:\/\/|(?<![\w.])[/~]|\.\.)).*)/gm;

const clip = y4mFile(
  'W352 H288',
  paintFrames(SCENES.surveillance, 352, 288, 2).map(({ data }) => data),
);
const fromClip = async (...args: string[]) => (await ffmpegWasm(['-i', 'in.y4m', ...args], { 'in.y4m': clip })).output;

it('runs the commands in the docs', async () => {
  const picture = ['-frames:v', '1', '-update', '1'];
  const [avi, photo] = [await fromClip('-c:v', 'mpeg4', 'out.avi'), await fromClip(...picture, 'out.png')];
  const { shell, path } = workspace({
    ...{ 'clip.y4m': clip, 'camera.y4m': clip, 'recon.y4m': clip, 'clip.avi': avi, 'drone.avi': avi },
    ...{ 'phone.mov': await fromClip('out.mov'), 'photo.png': photo, 'boxes.csv': '8,20,16,16\n12,20,16,16\n' },
  });
  for (const folder of ['frames', 'thermal', 'back']) mkdirSync(path(folder));
  writeFileSync(path('frames/0001.png'), photo);
  writeFileSync(
    path('thermal/0001.png'),
    await fromClip(...picture, '-pix_fmt', 'gray16be', '-vf', 'lutyuv=y=val/8', 'out.png'),
  );

  const commands = blocksIn('sh').flatMap(({ where, code }) =>
    [...code.matchAll(COMMAND)].map(([, command]) => ({ where, command })),
  );
  expect(commands.length).toBeGreaterThan(15);
  for (const { where, command } of commands) {
    const { status, stderr } = shell(command);
    expect.soft(status, `${where}: ${command}\n${stderr}`).toBe(0);
  }
});
