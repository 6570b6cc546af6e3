import { createReadStream, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { decodeJpeg, readJpegHeader, splitMjpeg } from '../../../bindings/jpeg/index.js';
import { firstDifference } from '../../support/bytes.js';
import { corpusPath, hasCorpus, hasProgram } from '../../support/environment.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { djpeg, largestDifference } from './support.js';

const names = hasCorpus() ? readdirSync(corpusPath('jpeg'), { recursive: true, encoding: 'utf8' }) : [];
const files = names.filter((name) => name.endsWith('.jpg'));
const read = (name: string) => readFileSync(corpusPath('jpeg', name));

const isArithmetic = (name: string) => /arithmetic|testimgari/.test(name);
const isLossless = (name: string) => name.includes('lossless');
const isRefused = (name: string) => isArithmetic(name) || isLossless(name);
const isDeep = (name: string) => /x12_|monkey12|12bpp/.test(name);

/** In this line of 12bpp.jpg a DC overshoots white. FFmpeg 5 clamps its predictor there, and never recovers. */
const FFMPEG_DRIFTS_FROM_LINE = 496;

async function expectDjpegPixels(bytes: Uint8Array, name: string, reference = bytes) {
  const { shape, pixels } = djpeg(reference);
  const { data, ...frame } = await decodeJpeg(bytes, { applyOrientation: false });
  expect(frame, name).toEqual({ ...shape, bitDepth: 8 });
  expect(firstDifference(data as Uint8Array, pixels), name).toBe(-1);
}

describe.skipIf(!hasCorpus())('the JPEG corpus', () => {
  it.skipIf(!hasProgram('djpeg'))("decodes every 8-bit file to libjpeg-turbo's very pixels", async () => {
    const decodable = files.filter((name) => !isRefused(name) && !isDeep(name));
    expect(decodable.length).toBeGreaterThan(130);
    // djpeg does not read DNL; those files hold the same picture as their plain siblings.
    for (const name of decodable) await expectDjpegPixels(read(name), name, read(name.replace('_dnl', '_grayscale')));
  });

  it("decodes every 12-bit file to FFmpeg's planes within rounding", async () => {
    const deep = files.filter((name) => !isRefused(name) && isDeep(name));
    expect(deep.length).toBeGreaterThan(15);
    for (const name of deep) {
      const { output } = await ffmpegWasm(['-i', 'in.jpg', '-f', 'rawvideo', 'out'], { 'in.jpg': read(name) });
      const expected = new Uint16Array(output.slice().buffer).map((sample) => sample >> 4);
      const frame = await decodeJpeg(read(name), { format: 'YUV' });
      expect(frame.bitDepth, name).toBe(12);
      const end = name.includes('12bpp') ? 999 * FFMPEG_DRIFTS_FROM_LINE : Infinity;
      expect(largestDifference(frame.data.slice(0, end), expected.slice(0, end)), name).toBeLessThanOrEqual(1);
      // From there on FFmpeg is about 4.5 too dark.
      const rest = [...frame.data.slice(end)].map((sample, index) => sample - expected[end + index]);
      expect(
        rest.every((difference) => difference >= -1 && difference <= 6),
        name,
      ).toBe(true);
    }
  });

  it('refuses arithmetic-coded and lossless files by those names, and still describes them', async () => {
    for (const name of files.filter(isRefused)) {
      const error = await decodeJpeg(read(name)).catch((reason) => reason);
      expect(error.code, name).toBe('unsupported');
      const truth = [isArithmetic(name), isLossless(name)];
      expect([/arithmetic/.test(error.message), /lossless/.test(error.message)], name).toEqual(truth);
      const { entropyCoding, process } = readJpegHeader(read(name));
      expect([entropyCoding === 'arithmetic', process === 'lossless'], name).toEqual(truth);
    }
  });

  it.each([3, 6])('turns a photograph of orientation %i upright', async (orientation) => {
    const upright = await decodeJpeg(read('exif/Landscape_1.jpg'));
    const { width, height, data } = await decodeJpeg(read(`exif/Landscape_${orientation}.jpg`));
    expect([width, height]).toEqual([1800, 1200]);
    // The files were compressed separately, and each shows its own number.
    let error = 0;
    for (let index = 0; index < data.length; index++) error += Math.abs(data[index] - upright.data[index]);
    expect(error / data.length).toBeLessThan(5);
  });

  it.skipIf(!hasProgram('djpeg'))('splits and decodes a Motion JPEG file', async () => {
    const frames: Uint8Array[] = [];
    for await (const frame of splitMjpeg(createReadStream(corpusPath('jpeg/misc/lines_indoors.mjpeg')))) {
      await expectDjpegPixels(frame, `frame ${frames.push(frame)}`);
    }
    expect(firstDifference(Buffer.concat(frames), read('misc/lines_indoors.mjpeg'))).toBe(-1);
    expect(frames.length).toBeGreaterThan(10);
  });
});
