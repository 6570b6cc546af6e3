import { beforeAll, describe, expect, it } from 'vitest';
import { H264Decoder } from '../../../bindings/h264/index.js';
import { describeFile } from '../../formats/video-files.js';
import { Random } from '../../support/random.js';
import { psnr } from '../../support/scenes.js';
import { accessUnitsOf, decodeAll, expectSameFrames, packetsOf, x264 } from './support.js';
import { DEFAULT_SEQUENCE, DEFAULT_SET, NalWriter, pictureSet, sequenceSet } from './syntax-writer.js';

const GOP = 8;
const FIXED_GOP = `keyint=${GOP}:scenecut=0:b-adapt=0:slices=3`;
const concealedIn = (frames) => frames.map(({ concealed }) => concealed);

describe.each(['bframes=0:cabac=0', 'bframes=3:direct=temporal'])('on a lossy link, with %s', (parameters) => {
  let pictures: Uint8Array[][];
  let intact;
  beforeAll(async () => {
    const stream = await x264(`${FIXED_GOP}:${parameters}`, { count: 3 * GOP });
    pictures = accessUnitsOf(stream);
    intact = (await decodeAll(stream)).frames;
  });

  it('any lost NAL unit is concealed and reported, and the next key frame is exact', async () => {
    for (const lost of pictures.slice(GOP, 2 * GOP).flatMap((units) => units.slice(-3))) {
      const { frames, warnings } = await decodeAll(pictures.flat().filter((unit) => unit !== lost));
      expect(warnings).toEqual([expect.stringMatching(/slices were concealed/)]);
      expect(concealedIn(frames).filter(Boolean)).toEqual([expect.toSatisfy((count) => count === 7 || count === 14)]);
      expectSameFrames(frames.toSpliced(GOP, GOP), intact.toSpliced(GOP, GOP));
      for (const [index, { data }] of frames.entries()) expect(psnr(data, intact[index].data)).toBeGreaterThan(20);
    }
  });

  it('any lost frame, even a key frame, leaves the others in order', async () => {
    const places = (await decodeAll(pictures.map((units, timestamp) => ({ data: Buffer.concat(units), timestamp }))))
      .frames;
    const order = places.map(({ timestamp }) => timestamp);
    for (let lost = GOP; lost < 2 * GOP; lost++) {
      const packets = pictures.map((units, timestamp) => ({ data: Buffer.concat(units), timestamp }));
      const { frames, warnings } = await decodeAll(packets.toSpliced(lost, 1));
      expect(
        frames.map(({ timestamp }) => timestamp),
        `without ${lost}`,
      ).toEqual(order.filter((index) => index !== lost));
      expectSameFrames(frames.slice(-GOP), intact.slice(-GOP));
      if (lost <= GOP + 1) expect(warnings[0]).toMatch(/lost frames were concealed/);
    }
  });

  it('joining at any byte is exact from the next key frame', async () => {
    const [stream, random] = [Buffer.concat(pictures.flat()), new Random(1)];
    for (let round = 0; round < 10; round++) {
      const start = random.int(30, Buffer.concat(pictures.slice(0, GOP - 1).flat()).length);
      const { frames, warnings } = await decodeAll(stream.subarray(start));
      expectSameFrames(frames, intact.slice(GOP));
      expect(warnings).toEqual(['slices without usable parameter sets were skipped']);
    }
  });

  it('joining with the parameter sets at hand shows frames at once, marked as concealed', async () => {
    const { frames, warnings } = await decodeAll([...pictures[0].slice(0, 2), ...pictures.slice(1).flat()]);
    expect([frames.length, Math.max(...concealedIn(frames))]).toEqual([3 * GOP - 1, 35]);
    expect(warnings[0]).toMatch(/does not start with a key frame/);
    expectSameFrames(frames.slice(GOP - 1), intact.slice(GOP));
  });

  it('a damaged key frame does not swallow the next, even one with the same numbers', async () => {
    const { frames } = await decodeAll([...pictures[0].slice(0, -1), ...pictures[0]]);
    expect(concealedIn(frames)).toEqual([14, 0]);
    expectSameFrames(frames.slice(1), intact.slice(0, 1));
  });

  it('a cut-off end is concealed and reported', async () => {
    const stream = Buffer.concat(pictures.slice(0, GOP + 1).flat());
    for (const missing of [2, 9, 200]) {
      const { frames, warnings } = await decodeAll(stream.subarray(0, -missing));
      expectSameFrames(frames.slice(0, GOP), intact.slice(0, GOP));
      expect(frames[GOP].concealed).toBeGreaterThan(0);
      expect(warnings).toEqual([`damaged or missing slices were concealed, first in coded frame ${GOP}`]);
    }
  });
});

describe('joining a stream with no more IDR pictures', () => {
  it('in an open GOP marks the leading frames, and is exact from the I-frame', async () => {
    const stream = await x264(`${FIXED_GOP}:open-gop=1:bframes=2`, { count: 3 * GOP });
    const packets = packetsOf(stream);
    const { frames, warnings } = await decodeAll(packets.slice(GOP - 1));
    expect(concealedIn(frames)).toEqual([35, ...Array(2 * GOP).fill(0)]);
    expect(warnings[0]).toMatch(/refer to before the start/);
    expectSameFrames(frames.slice(1), (await decodeAll(stream)).frames.slice(GOP));
  });

  it('with intra refresh is exact after one sweep', async () => {
    const stream = await x264(`keyint=${GOP}:intra-refresh=1:bframes=0:scenecut=0`, { count: 3 * GOP, width: 160 });
    const { frames } = await decodeAll(packetsOf(stream).slice(GOP));
    expectSameFrames(frames.slice(GOP), (await decodeAll(stream)).frames.slice(2 * GOP));
  });
});

describe('refusals', () => {
  const expectRefusal = (stream, code: string, message: RegExp, options = {}) =>
    expect(decodeAll(stream, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  const sliceStart = (type: number, sliceType: number) =>
    new NalWriter(type).unsigned(0, sliceType, 0).bits(0xffff, 16);
  const streamOf = (sequence, set = {}, slice = sliceStart(5, 2)) =>
    Buffer.concat([
      sequenceSet({ ...DEFAULT_SEQUENCE, ...sequence }),
      pictureSet({ ...DEFAULT_SET, ...set }),
      slice.finish(),
    ]);

  it.each([
    [/interlaced coding \(MBAFF\)/, 'interlaced=1', ''],
    [/4:2:2 chroma/, 'crf=30', '-pix_fmt yuv422p'],
    [/4:4:4 chroma/, 'cqm=jvt', '-pix_fmt yuv444p'],
    [/10-bit samples/, 'crf=30', '-pix_fmt yuv420p10le'],
    [/lossless coding/, 'qp=0', ''],
  ])('%s', async (message, parameters, flags) => {
    await expectRefusal(await x264(parameters, { flags, count: 2, height: 64 }), 'unsupported', message);
  });

  it('slice groups and SP slices', async () => {
    await expectRefusal(streamOf({ profile: 66 }, { sliceGroups: 2 }), 'unsupported', /slice groups/);
    await expectRefusal(streamOf({ profile: 88 }, {}, sliceStart(1, 3)), 'unsupported', /SP or SI slices/);
  });

  it('sizes past the limits', async () => {
    await expectRefusal(streamOf({ columns: 5000, rows: 5000 }), 'limit-exceeded', /80000×80000 is past the limit/);
    await expectRefusal(streamOf({ columns: 512, rows: 270, references: 16 }), 'limit-exceeded', /16 reference frames/);
    await expectRefusal(streamOf({}), 'limit-exceeded', /48×32 is past maxPixels/, { maxPixels: 1000 });
  });

  it.each([
    ['0000000140010c01ffff', /H\.265/],
    ['000001b001000001b589', /MPEG-4 Part 2/],
    ['000001b3160120137fff', /MPEG-2/],
    ['000000206674797069736f6d', /MP4/],
  ])('%s is named as %s', (hex, message) => expectRefusal(Buffer.from(hex, 'hex'), 'unsupported', message));

  it('at the very end still end the stream', async () => {
    const decoder = await H264Decoder.create();
    const refused = streamOf({ profile: 66 }, { sliceGroups: 2 });
    await decoder.decode(Buffer.concat([Buffer.of(9), refused]));
    await expect(decoder.flush()).rejects.toThrow(/slice groups/);
    expect(await decoder.flush()).toEqual([]);
  });

  it('do not stop a stream with slice groups from being described', async () => {
    expect(await describeFile(streamOf({ profile: 66 }, { sliceGroups: 2 }))).toMatchObject({ width: 48, frames: 1 });
  });

  it('bytes with no picture', () => expectRefusal(new Random(1).bytes(5000), 'invalid-data', /no H.264 picture/));

  it('are a warning within a stream that has been playing, and an error for the next stream', async () => {
    const [good, refused] = [await x264('crf=30', { count: 3 }), await x264('qp=0', { count: 2 })];
    const { frames, warnings } = await decodeAll([good, refused, good]);
    expect([frames.length, warnings[0]]).toEqual([6, expect.stringMatching(/skipped.*lossless/)]);
    const decoder = await H264Decoder.create();
    await decoder.decode(good);
    await decoder.flush();
    await expect(decoder.decode(refused)).rejects.toThrow(/lossless/);
  });
});
