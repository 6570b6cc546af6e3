// Files as other programs wrote them, against independent readers.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.js';
import { corpusPath, hasCorpus, hasProgram } from '../support/environment.js';
import { ffmpegNative } from '../support/ffmpeg.js';
import { readPictures, samplesOf } from '../support/pictures.js';

const read = (name: string) => readPictures(readFileSync(corpusPath('containers', name)));
const namesLike = (pattern: RegExp) =>
  readdirSync(corpusPath('containers'), { recursive: true, encoding: 'utf8' }).filter((name) => pattern.test(name));

/** FFmpeg lacks BigTIFF, 14 bits, tiles and later pages. These are MD5s of the samples that Python's tifffile reads. */
const TIFF_HASHES: [RegExp, string][] = [
  [/BigTIFF/, 'cb4e2b37807b9834b508cb4de3592018'],
  [/seq-1c-1[246]b/, '191741845fb6e910495642119979fea6'],
  [/seq-1c-8b-(bigtiff|tiled)/, 'e2c865db4162bed963bfaa9ef6ac18f0'],
  [/multipage/, '698055a079249c5b963fce7f0356d86c'],
  [/3pages/, '7df791b8974cc1abcd800e33e0bb681f'],
  [/12bit.cropped/, '3dffd86d1f6840f8ab9c5494faa52fbe'],
];
const SIGNED_TIFF = /int16|i16b/;
/** PngSuite's names for alpha channels and transparent colours. */
const HAS_ALPHA = /[46]a(08|16)|[/\\]tb/;

/** FFmpeg is asked to keep alpha, since dropping it can round deep samples. */
function pixelFormatFor(name: string, { format, bitDepth }) {
  const formats = format === 'RGB' ? ['rgb24', 'rgba', 'rgb48le', 'rgba64le'] : ['gray', 'ya8', 'gray16le', 'ya16le'];
  return formats[(bitDepth > 8 ? 2 : 0) + Number(HAS_ALPHA.test(name))];
}

describe.skipIf(!hasCorpus())("the corpus's pictures", () => {
  it.skipIf(!hasProgram('ffmpeg'))('read as FFmpeg reads them', async () => {
    const elsewhere = [SIGNED_TIFF, ...TIFF_HASHES.map(([pattern]) => pattern)];
    const names = namesLike(/\.(png|p[gp]m|tiff?)$/).filter((name) => !elsewhere.some((pattern) => pattern.test(name)));
    expect(names.length).toBeGreaterThan(170);
    const frames = (await Promise.all(names.map(read))).map(([frame]) => frame);
    const folder = workspace();
    const output = (name, index) => [
      '-map',
      `${index}`,
      '-pix_fmt',
      pixelFormatFor(name, frames[index]),
      '-f',
      'rawvideo',
    ];
    ffmpegNative([
      ...names.flatMap((name) => ['-i', corpusPath('containers', name)]),
      ...names.flatMap((name, index) => [...output(name, index), folder.path(`${index}`)]),
    ]);
    const wrong = names.filter((name, index) => {
      const { format, bitDepth } = frames[index];
      const channels = format === 'RGB' ? 4 : 2;
      const all = samplesOf({ data: folder.read(`${index}`), bitDepth });
      const expected = HAS_ALPHA.test(name) ? all.filter((_, at) => at % channels < channels - 1) : all;
      return String(samplesOf(frames[index])) !== String(expected);
    });
    expect(wrong).toEqual([]);
  });

  it.each(TIFF_HASHES)('named %s read as tifffile reads them', async (pattern, md5) => {
    expect.hasAssertions();
    for (const name of namesLike(pattern)) {
      const samples = Buffer.concat((await read(name)).map((frame) => frame.data));
      expect(createHash('md5').update(samples).digest('hex'), name).toBe(md5);
    }
  });

  it('with negative samples are refused for that', async () => {
    expect.assertions(2);
    for (const name of namesLike(SIGNED_TIFF)) await expect(read(name)).rejects.toThrow(/negative signed samples/);
  });
});
