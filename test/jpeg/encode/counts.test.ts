import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { COUNTS_MARKER, parseCountsSegment } from '../../../bindings/jpeg/counts-segment.js';
import { decodeJpeg, encodeJpeg } from '../../../bindings/jpeg/index.js';
import { hasProgram } from '../../support/environment.js';
import { ffmpegNative, ffmpegWasm } from '../../support/ffmpeg.js';
import { complaintsIn, decodeGrey, decodePlanes, errorsOf, payloadsOf } from './oracle.js';
import { makeCounts, withGaps } from './pictures.js';

const mappingOf = (file: Uint8Array) => parseCountsSegment(payloadsOf(file, COUNTS_MARKER)[0]);

it.each([
  [0, 0, 0],
  [20000, 300, 0],
  [17000, 1500, 1],
  [30000, 5000, 2],
  [9000, 30000, 10],
  [0, 65535, 20],
])('counts from %i over a span of %i come back within %i', async (offset, span, tolerance) => {
  const frame = makeCounts(75, 43, offset, span);
  const file = await encodeJpeg(withGaps(frame), { quality: 100 });
  expect(errorsOf(await decodeGrey(file), frame.data).max).toBeLessThanOrEqual(tolerance);
  expect(errorsOf((await decodeJpeg(file)).data, frame.data).max).toBeLessThanOrEqual(tolerance);
});

it('a saturated block does not shift the rest of the picture in FFmpeg, whatever the steps', async () => {
  const data = Uint16Array.from({ length: 32 * 16 }, (_, at) => (at % 32 < 8 ? 4095 : 30 * (at % 32)));
  const frame = { format: 'GRAY16', width: 32, height: 16, bitDepth: 12, data } as const;
  const options = Array.from({ length: 100 }, (_, index) => [{ quality: index + 1 }, { maxBytes: 215 + index }]).flat();
  const files = await Promise.all(options.map((choice) => encodeJpeg(frame, { ...choice, range: [0, 4095] })));
  const args = ['-f', 'mjpeg', '-i', 'in', '-pix_fmt', 'gray16le', '-f', 'rawvideo', 'out'];
  const { output } = await ffmpegWasm(args, { in: Buffer.concat(files) });
  const theirs = new Uint16Array(output.slice().buffer).map((sample) => sample >> 4);
  const ours = (await Promise.all(files.map((file) => decodeJpeg(file)))).flatMap(({ data }) => [...data]);
  expect(errorsOf(theirs, ours).max).toBeLessThanOrEqual(1);
});

it('records the depth that the counts need', async () => {
  expect(mappingOf(await encodeJpeg(makeCounts(16, 16, 100, 900))).bitDepth).toBe(14);
  expect(mappingOf(await encodeJpeg(makeCounts(16, 16, 20000, 900))).bitDepth).toBe(15);
});

it('gives a quality the same meaning in counts, however far the range is stretched', async () => {
  const frame = makeCounts(96, 64, 5000, 600);
  const errorWith = async (range) => errorsOf(await decodeGrey(await encodeJpeg(frame, { range })), frame.data).rms;
  expect((await errorWith(undefined)) / (await errorWith([3000, 7000]))).toBeCloseTo(1, 1);
});

it('clips to a given range, with one warning', async () => {
  const frame = makeCounts(64, 64, 1000, 4000);
  const warnings = [];
  const file = await encodeJpeg(frame, { quality: 100, range: [2500, 3523], onWarning: (text) => warnings.push(text) });
  expect(mappingOf(file)).toEqual({ bitDepth: 14, offset: 2500, scale: 0.25 });
  const clipped = frame.data.map((count) => Math.max(2500, Math.min(3524, count)));
  expect(errorsOf(await decodeGrey(file), clipped).max).toBeLessThanOrEqual(1);
  expect(warnings).toEqual([expect.stringContaining('2500 to 3523')]);
});

it.skipIf(!hasProgram('ffmpeg')).each([1, 80])("the system's FFmpeg opens quality %i in silence", async (quality) => {
  const file = await encodeJpeg(makeCounts(200, 120, 17000, 9000), { quality, restartInterval: 'strip' });
  const { output, log } = ffmpegNative(['-f', 'mjpeg', '-i', '-', '-pix_fmt', 'gray16le', '-f', 'rawvideo', '-'], file);
  expect(complaintsIn(log)).toBe('');
  const samples = new Uint16Array(output.slice().buffer).map((sample) => sample >> 4);
  expect(errorsOf(samples, await decodePlanes(file)).max).toBeLessThanOrEqual(1);
});

it('a file with version 1 of the segment still gives its counts', async () => {
  const frame = await decodeJpeg(readFileSync(new URL('../fixtures/counts-v1.jpg', import.meta.url)));
  expect(frame).toMatchObject({ format: 'GRAY16', width: 16, height: 8, bitDepth: 15 });
  const ramp = Array.from({ length: 128 }, (_, at) => 17000 + at * 60);
  expect(errorsOf(frame.data, ramp).max).toBeLessThanOrEqual(3);
});
