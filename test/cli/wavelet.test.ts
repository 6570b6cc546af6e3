import { expect, it } from 'vitest';
import { readWaveletHeader } from '../../bindings/wavelet/index.js';
import { toPnm } from '../jpeg/encode/corpus.js';
import { expectFailure, workspace } from '../support/cli.js';
import { y4mFile } from '../support/streams.js';
import { picture } from '../wavelet/support.js';

const still = toPnm(picture('GRAY8', 160, 120));
const frames = Array.from({ length: 5 }, (_, time) => picture('I420', 64, 48, { time }).data);
const clip = (order: string) => y4mFile(`W64 H48 F30000:1001 I${order} A10:11 C420mpeg2`, frames);

it('codes a picture to a rate, describes it, and decodes what arrived of it', () => {
  const { json, read, run } = workspace({ 'in.pgm': still });
  const { bytes, quality } = json('encode in.pgm -o out.fcw --bpp 1 --coder spiht --psnr');
  expect(bytes).toBe(2400);
  expect(json('compare in.pgm out.fcw').psnr).toBe(quality.psnr);
  expect(json('info out.fcw')).toMatchObject({ codec: 'wavelet', coder: 'spiht', width: 160, frames: 1 });
  const cut = run('decode - -o small.pgm --preview quarter', read('out.fcw').subarray(0, 900));
  expect([cut.status, cut.stderr]).toEqual([0, expect.stringContaining('cut short')]);
  expect(read('small.pgm').toString('latin1')).toMatch(/^P5\s40 30\s/);
});

it('is lossless on counts, and on a region alone', () => {
  const counts = toPnm(picture('GRAY16', 50, 40));
  const { json, read } = workspace({ 'in.pgm': counts });
  const whole = json('encode in.pgm -o whole.fcw --lossless');
  json('decode whole.fcw -o back.pgm');
  expect(read('back.pgm').equals(counts)).toBe(true);
  expect(json('encode in.pgm -o part.fcw --lossless --roi 5,6,9,8 --roi-only').bytes).toBeLessThan(whole.bytes / 3);
  expect(json('compare in.pgm part.fcw --roi 5,6,9,8').maxError).toBe(0);
});

it.each(['t', 'b', 'p'])('follows the interlace flag I%s, and gives the clip back', (order) => {
  const { run, read } = workspace({ 'in.y4m': clip(order) });
  expect(run('encode in.y4m -o out.fcw --lossless --schedule fields').stderr).toBe('');
  expect(readWaveletHeader(read('out.fcw')).fieldCoding).toBe(order !== 'p');
  const back = run('decode out.fcw -o -').stdout;
  expect(back.toString('latin1', 0, 80)).toMatch(new RegExp(`F30000:1001 I${order} A10:11 C420mpeg2`));
  expect(back.subarray(back.indexOf('FRAME')).equals(clip(order).subarray(clip(order).indexOf('FRAME')))).toBe(true);
});

it('lets flags overrule the interlace flag', () => {
  const { run } = workspace({ 'top.y4m': clip('t'), 'plain.y4m': clip('p') });
  const headerOf = (args) => readWaveletHeader(run(`encode ${args} -o - --codec wavelet --threads 1`).stdout);
  expect(headerOf('top.y4m --no-fields')).toMatchObject({ fieldCoding: false, interlacing: 'top-first' });
  expect(headerOf('plain.y4m --interlacing bottom-first')).toMatchObject({
    fieldCoding: true,
    interlacing: 'bottom-first',
  });
});

it.each(['264', 'm4v'])('says once that .%s codes interlaced input as frames', (extension) => {
  const { status, stderr } = workspace({ 'in.y4m': clip('t') }).run(`encode in.y4m -o out.${extension} --threads 1`);
  expect([status, stderr.match(/interlaced.*as frames/g)?.length]).toEqual([0, 1]);
});

it('reads on from the next frame when the start of a file is lost', () => {
  const { run } = workspace({ 'in.y4m': clip('p') });
  const file = run('encode in.y4m -o - --codec wavelet --ratio 8 --threads 1').stdout;
  const { status, stdout, stderr } = workspace({ 'late.fcw': file.subarray(100) }).run(
    'decode late.fcw -o out.y4m --json',
  );
  expect([status, JSON.parse(stdout.toString()).frames]).toEqual([0, 4]);
  expect(stderr).toMatch(/skipped \d+ damaged/);
});

it.each([
  ['encode in.pgm -o out.fcw --lossless --bpp 1', /only one of/],
  ['encode in.pgm -o out.fcw --roi-only', /needs --roi/],
  ['encode in.pgm -o out.jpg --coder ezw', /does not apply to jpeg/],
  ['decode in.pgm -o out.png --preview half', /for \.fcw/],
])('refuses %s', (args, message) => {
  expectFailure(workspace({ 'in.pgm': still }).run(args), 2, message);
});
