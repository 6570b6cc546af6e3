import { describe, expect, it } from 'vitest';
import { readWaveletHeader, seekWavelet, WaveletDecoder, WaveletEncoder } from '../../bindings/wavelet/index.js';
import { psnrOf } from '../jpeg/encode/oracle.js';
import { firstDifference } from '../support/bytes.js';
import { Random } from '../support/random.js';
import { SCENES } from '../support/scenes.js';
import {
  CODERS,
  decodeSequence,
  encodeSequence,
  expectSameSamples,
  fileOf,
  picture,
  randomPicture,
  refusal,
} from './support.js';

const clip = (count, width = 72, height = 50, paint = SCENES.moving) =>
  Array.from({ length: count }, (_, time) => picture('I420', width, height, { time, paint }));
const FIELDS = { schedule: 'fields', threads: 2 };

describe('the fields schedule', () => {
  // Sizes and formats change from frame to frame, so the slots have to move while others are in flight.
  const mixed = Array.from({ length: 30 }, (_, seed) => randomPicture(new Random(seed), 40 + 6 * seed));

  it.each([
    { maxBytes: 900 },
    { maxBytes: 900, interlacing: 'top-first' },
    { maxBytes: 700, interlacing: 'bottom-first', coder: 'spiht' },
    { lossless: true, fieldCoding: true, coder: 'ezw' },
  ])("gives single's bytes and pictures with %o", async (options) => {
    const frameOptions = options.lossless ? {} : { regions: [{ x: 4, y: 4, width: 20, height: 9 }] };
    const file = fileOf(await encodeSequence(mixed, options, frameOptions));
    const threaded = fileOf(await encodeSequence(mixed, { ...options, ...FIELDS }, frameOptions));
    expect(firstDifference(threaded, file)).toBe(-1);
    const expected = options.lossless ? mixed : (await decodeSequence(file)).frames;
    const { frames } = await decodeSequence(file, FIELDS, 1000);
    expect(frames).toHaveLength(30);
    frames.forEach((frame, index) => expectSameSamples(frame, expected[index]));
  });

  // A worker codes ahead of its budget, and has to start again when its share turns out small.
  const shares = [...CODERS.map((coder) => ({ coder, bpp: 1 })), { maxBytes: 54 }];
  it.each(shares)("gives single's bytes with %o however unevenly the fields share", async (rate) => {
    const uneven = Array.from({ length: 18 }, (_, time) => {
      const contrastOf = (y) => ((y ^ time) & 1 ? 1 : (time >> 1) / 8);
      const paint = (x, y) => Math.round(128 + contrastOf(y) * (SCENES.moving(x, y, time, 0) - 128));
      return picture('GRAY8', 96, 64, { paint });
    });
    const options = { ...rate, fieldCoding: true };
    const threaded = fileOf(await encodeSequence(uneven, { ...options, ...FIELDS }));
    expect(firstDifference(threaded, fileOf(await encodeSequence(uneven, options)))).toBe(-1);
  });

  it('rejects the calls in flight when it is closed between the fields and their budget', async () => {
    const encoder = await WaveletEncoder.create({ ...FIELDS, fieldCoding: true });
    await encoder.encode(clip(1)[0]);
    const pending = encoder.flush();
    encoder.close();
    await expect(pending).rejects.toMatchObject({ code: 'closed' });
  });

  it('lets the caller reuse its buffer, and goes on after a refused frame', async () => {
    const frames = clip(8);
    const encoder = await WaveletEncoder.create({ ...FIELDS, width: 72, height: 50, lossless: true });
    expect(encoder.schedule).toBe('fields');
    const reused = structuredClone(frames[0]);
    const packets = [];
    for (const frame of frames) {
      reused.data.set(frame.data);
      packets.push(...(await encoder.encode(reused)));
      reused.data.fill(0);
      await expect(encoder.encode(picture('I420', 8, 8))).rejects.toMatchObject(refusal('invalid-frame', /72×50/));
    }
    packets.push(...(await encoder.flush()));
    encoder.close();
    await expect(encoder.flush()).rejects.toMatchObject({ code: 'closed' });
    expect(firstDifference(fileOf(packets), fileOf(await encodeSequence(frames, { lossless: true })))).toBe(-1);
  });
});

it('codes moving interlaced pictures better as fields', async () => {
  const frames = clip(1, 128, 96, (x, y, _time, plane) => SCENES.moving(x, y, 5 * (y & 1), plane));
  const psnrWith = async (options) => {
    const decoded = await decodeSequence(fileOf(await encodeSequence(frames, { bpp: 1, ...options })));
    return psnrOf(decoded.frames[0].data, frames[0].data);
  };
  const interlacing = 'top-first';
  expect(await psnrWith({ interlacing })).toBeGreaterThan((await psnrWith({ interlacing, fieldCoding: false })) + 0.3);
});

it('stamps frames from the rate or from their own times, and keeps the labels', async () => {
  const [frame] = clip(1);
  const colorSpace = { matrix: 'bt709', fullRange: true };
  const frames = [frame, frame, frame, { ...frame, timestamp: 1.7e15, colorSpace }, frame];
  const labels = { pixelAspect: [16, 15], chromaLocation: 'left', interlacing: 'bottom-first' };
  const packets = await encodeSequence(frames, { frameRate: 30000 / 1001, ...labels });
  const times = [0, 33367, 66733, 1.7e15, 1.7e15 + 33367];
  expect(packets.map(({ timestamp }) => timestamp)).toEqual(times);
  expect((await decodeSequence(fileOf(packets))).frames.map(({ timestamp }) => timestamp)).toEqual(times);
  expect(readWaveletHeader(packets[3].data)).toMatchObject({ ...labels, colorSpace, frameRate: [30000, 1001] });
});

it('keeps each frame within its share of a bitrate', async () => {
  const packets = await encodeSequence(clip(4), { bitrate: 100_000, frameRate: 25 });
  for (const { data } of packets) expect(500 - data.length).toBeOneOf([0, 1, 2, 3]);
});

it('takes a file in pieces of any size, from a buffer that is reused', async () => {
  const frames = clip(3, 20, 12);
  const file = fileOf(await encodeSequence(frames, { lossless: true }));
  const decoder = await WaveletDecoder.create({ threads: 1 });
  const [decoded, piece] = [[], new Uint8Array(1)];
  for (piece[0] of file) decoded.push(...(await decoder.decode(piece)));
  expect(await decoder.flush()).toEqual([]);
  decoder.close();
  frames.forEach((frame, index) => expectSameSamples(decoded[index], frame));
});

it('seeks to the frame that is showing, reading little of the file', async () => {
  const [frame] = clip(1, 96, 64);
  const packets = await encodeSequence(Array(300).fill(picture('GRAY8', 8, 8)), { frameRate: 10 });
  const large = await encodeSequence([{ ...frame, timestamp: 30e6 }, ...Array(100).fill(frame)], {
    bpp: 8,
    frameRate: 10,
  });
  const file = fileOf([...packets, ...large]);
  let reads = 0;
  const source = { size: file.length, read: async (at, length) => (reads++, file.subarray(at, at + length)) };
  for (const time of [-5, 0, 99_999, 100_000, 17_654_321, 30e6, 31_234_567, 1e12]) {
    reads = 0;
    const { timestamp } = readWaveletHeader(file.subarray(await seekWavelet(source, time)));
    expect(timestamp).toBe(Math.max(0, Math.min(400, Math.floor(time / 1e5))) * 1e5);
    expect(reads).toBeLessThan(22);
  }
});
