import { expect, it } from 'vitest';
import { extractMpeg4Object } from '../../bindings/mpeg4/index.js';
import { boxAt, crossing, encodeObjects } from '../mpeg4/objects/support.js';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';

const frames = crossing();
const raw = Buffer.concat(frames.map(({ data }) => data));
const boxes = frames.map((_, time) => Object.values(boxAt(time) ?? [0, 0, 0, 0]).join(' ')).join('\n');

it('codes objects, decodes them together or alone, and extracts each for FFmpeg', async () => {
  const { json, read, run } = workspace({ 'in.yuv': raw, 'boxes.txt': boxes });
  json('encode in.yuv --size 128x80 --fps 50 -o both.avi --layout objects --roi boxes.txt --threads 1 --recon r.yuv');
  expect(run('decode both.avi -o - --output-format yuv').stdout.equals(read('r.yuv'))).toBe(true);
  const facts = json('info both.avi');
  expect(facts).toMatchObject({ layout: 'objects', frames: 16, keyFrames: 1, frameRate: 50 });
  expect(facts.regions.map(({ box }) => box.join(' '))).toEqual(boxes.split('\n').filter((box) => box !== '0 0 0 0'));

  const { bytes } = json('extract both.avi --object target --layout objects -o narrow.m4v');
  expect(bytes - facts.objectBytes.target).toBeLessThan(50);
  const alone = run('decode both.avi --object target -o -').stdout;
  expect(alone.length).toBeGreaterThan(raw.length);
  expect(run('decode - -o -', read('narrow.m4v')).stdout.equals(alone)).toBe(true);

  json('extract narrow.m4v --object target -o target.avi');
  json('extract both.avi --object background -o background.m4v');
  for (const name of ['target.avi', 'background.m4v']) {
    const { output, log } = await ffmpegWasm(['-i', name, '-f', 'rawvideo', 'out.yuv'], { [name]: read(name) });
    expect([log, output.length]).toEqual(['', raw.length]);
  }
});

it('refuses what has no such object, and writes nothing', async () => {
  const { stream } = await encodeObjects(frames);
  const plain = extractMpeg4Object(stream, { object: 'background' });
  const { run, list } = workspace({ 'in.yuv': raw, 'plain.m4v': plain });
  const encode = 'encode in.yuv --size 128x80 --layout objects';
  expectFailure(run(`${encode} --roi auto -o out.mp4`), 2, /is for mpeg4, not h264/);
  expectFailure(run(`${encode} -o out.m4v`), 2, /needs --roi/);
  expectFailure(run('decode in.yuv --size 128x80 --object target -o out.y4m'), 2, /objects layout/);
  expectFailure(run('decode plain.m4v --object target -o out.y4m'), 2, /not in the MPEG-4 objects layout/);
  expectFailure(run('extract plain.m4v --object target -o out.m4v'), 2, /not in the MPEG-4 objects layout/);
  expect(list()).toEqual(['in.yuv', 'plain.m4v']);
});
