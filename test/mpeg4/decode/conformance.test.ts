// Other encoders' streams must decode to the very bytes that FFmpeg gives.
import { describe, expect, it } from 'vitest';
import { readPipe } from '../../formats/video-files.js';
import { firstDifference } from '../../support/bytes.js';
import { hasProgram } from '../../support/environment.js';
import { ffmpegNative } from '../../support/ffmpeg.js';
import { Random } from '../../support/random.js';
import { type Clip, decode, decodeByFfmpeg, encodeLibavcodec, encodeXvid, vopsOf } from './support.js';

async function expectAsFfmpeg(stream: Buffer) {
  const { bytes, warnings, frames } = await decode(stream);
  expect(warnings).toEqual([]);
  expect(firstDifference(bytes, await decodeByFfmpeg(stream))).toBe(-1);
  expect(frames.every(({ concealed }) => concealed === 0)).toBe(true);
}

const matrix = (step: number) => Array.from({ length: 64 }, (_, index) => 8 + ((index * step) % 90)).join();
const MATRICES = `-intra_matrix ${matrix(7)} -inter_matrix ${matrix(11)}`;

describe("libavcodec's streams", () => {
  it.each<[string, Clip?]>([
    ['-q:v 4'],
    ['-q:v 1 -qmin 1', { scene: 'noise', frames: 4 }],
    ['-q:v 31', { scene: 'checkerboard' }],
    ['-q:v 2 -flags +aic -g 1', { scene: 'screen' }],
    ['-q:v 3', { scene: 'flat' }],
    ['-q:v 5 -flags +mv4+aic -mbd rd -trellis 1'],
    ['-b:v 150k -lumi_mask 0.3 -scplx_mask 0.5 -flags +aic -bf 2'],
    ['-q:v 4 -ps 80'],
    ['-q:v 4 -ps 80 -bf 2 -flags +mv4+aic'],
    ['-q:v 4 -ps 30 -bf 3', { scene: 'surveillance' }],
    ['-q:v 4 -data_partitioning 1'],
    ['-b:v 150k -scplx_mask 0.5 -data_partitioning 1 -ps 100 -bf 1 -flags +mv4+aic'],
    ['-q:v 4 -flags +qpel'],
    ['-q:v 4 -flags +qpel+mv4 -bf 2'],
    ['-q:v 4 -mpeg_quant 1 -bf 2'],
    [`-q:v 3 -mpeg_quant 1 -flags +aic ${MATRICES}`],
    ['-q:v 6 -g 300', { width: 48, height: 32, frames: 250 }],
    ['-q:v 4 -flags +mv4 -bf 2', { width: 50, height: 34 }],
    ['-q:v 4 -flags +mv4+qpel -bf 1', { width: 70, height: 18 }],
    ['-q:v 4', { width: 64, height: 40 }],
    ['-q:v 8 -ps 200', { width: 2064, height: 16, frames: 3 }],
  ])('%s %j', async (flags, clip) => expectAsFfmpeg(await encodeLibavcodec(flags, clip)));

  it.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])('with the random options of seed %i', async (seed) => {
    const random = new Random(seed);
    const tools = ['+mv4', '+aic', '+qpel'].filter(() => random.int(0, 1)).join('') || '0';
    const layout = `-bf ${random.int(0, 3)} -g ${random.int(4, 12)} -ps ${random.pick([0, 20, 150])}`;
    const coding = `-q:v ${random.int(2, 20)} -mpeg_quant ${random.int(0, 1)} -data_partitioning ${random.int(0, 1)}`;
    const scene = random.pick(['moving', 'screen', 'surveillance'] as const);
    const clip = { width: 2 * random.int(17, 60), height: 2 * random.int(8, 40), scene };
    await expectAsFfmpeg(await encodeLibavcodec(`-flags ${tools} ${layout} ${coding}`, clip));
  });

  // FFmpeg's WebAssembly build cannot decode such narrow frames.
  it.skipIf(!hasProgram('ffmpeg')).each([2, 16])('%i pixels wide', async (width) => {
    const stream = await encodeLibavcodec('-q:v 4 -flags +mv4 -bf 2', { width, height: 40 });
    const { output } = ffmpegNative('-f m4v -i - -f rawvideo -'.split(' '), stream);
    expect(firstDifference((await decode(stream)).bytes, output)).toBe(-1);
  });

  it.each([
    ['-flags +ildct+ilme', /interlaced coding/],
    ['-c:v h263 -s 128x96 -f h263', /H\.263/],
  ])('with %s are refused by name', async (flags, name) => {
    const refusal = { code: 'unsupported', message: expect.stringMatching(name) };
    await expect(decode(await encodeLibavcodec(flags, { frames: 2 }))).rejects.toMatchObject(refusal);
  });
});

describe.skipIf(!hasProgram('ffmpeg'))("Xvid's streams", () => {
  it.each<[string, Clip?]>([
    ['-q:v 4'],
    ['-q:v 2 -flags +mv4+aic -me_quality 6 -mbd rd -trellis 1'],
    ['-b:v 100k -lumi_aq 1'],
    ['-q:v 4 -bf 2 -flags +mv4'],
    ['-q:v 4 -bf 2 -flags +qpel+mv4'],
    [`-q:v 3 -bf 1 -mpeg_quant 1 ${MATRICES}`],
    ['-q:v 4', { width: 50, height: 34 }],
  ])('%s %j', (flags, clip) => expectAsFfmpeg(encodeXvid(flags, clip)));

  it('with packed B-frames come in order from AVI, with no frame for a placeholder', async () => {
    const file = encodeXvid('-q:v 4 -bf 2 -f avi', { frames: 20, scene: 'surveillance' });
    expect(file.toString('latin1')).toMatch(/DivX\d+b\d+p/);
    expect(vopsOf(file).some(({ type }) => type === 'B')).toBe(true);
    const { frames, warnings } = await readPipe(file);
    expect(warnings).toEqual([]);
    // The encoder's delay leaves two chunks empty after the first, and FFmpeg never gives the last packed frame.
    const bytes = Buffer.concat(frames.toSpliced(1, 2).map(({ data }) => data));
    const theirs = await decodeByFfmpeg(file, []);
    const compared = theirs.length - frames[0].data.length;
    expect(bytes.length - theirs.length).toBeOneOf([0, frames[0].data.length]);
    expect(firstDifference(bytes.subarray(0, compared), theirs.subarray(0, compared))).toBe(-1);
  });

  it('with global motion compensation are refused by name', async () => {
    await expect(decode(encodeXvid('-gmc 1', { frames: 3 }))).rejects.toThrow(/global motion compensation/);
  });
});
