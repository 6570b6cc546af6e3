import { describe, expect, it } from 'vitest';
import { firstDifference } from '../support/bytes.js';
import { describeFile, ffmpeg, framesByFfmpeg, readFile, readPipe, testCard, timesByFfmpeg } from './video-files.js';

const FRAMES = 40;
const FRAME_BYTES = 64 * 48 * 1.5;
const TAGS = '-vf setsar=32/27 -color_primaries bt709 -color_trc bt709 -colorspace bt709';
const card = testCard(FRAMES, '64x48', '30000/1001');
const original = await ffmpeg(`${card} -f lavfi -i sine=d=1:r=8000 ${TAGS} -g 12 -bf 3 -c:a mp2 -ar 16000 out.mov`);
const expected = await framesByFfmpeg(original);
const copy = (flags: string, file = original) => ffmpeg(`-i in -c copy ${flags}`, file);

const files = {
  QuickTime: original,
  MP4: await copy('out.mp4'),
  'MP4 with its index first': await copy('-movflags faststart out.mp4'),
  'fragmented MP4': await copy('-movflags frag_keyframe+empty_moov out.mp4'),
  'MP4 with ticks of 1/600 s': await copy('-video_track_timescale 600 out.mp4'),
  Matroska: await copy('out.mkv'),
  'live Matroska': await copy('-live 1 out.mkv'),
  'MPEG-TS': await copy('out.ts'),
  'MPEG-TS whose clock wraps': await copy('-output_ts_offset 95441.5 out.ts'),
  'camcorder MPEG-TS': await copy('-mpegts_m2ts_mode 1 -c:a ac3 -ar 48000 out.m2ts'),
  AVI: await copy('-bsf:v h264_mp4toannexb -r 30000/1001 -an out.avi'),
  'AVI as FFmpeg copies it': await copy('-an out.avi'),
  'Annex B': await copy('out.264'),
};

function expectTimes(times: number[], wanted: number[], tolerance = 2e-5) {
  expect(times).toHaveLength(wanted.length);
  expect(Math.max(...times.map((time, index) => Math.abs(time - wanted[index])))).toBeLessThan(tolerance);
}

describe.each(Object.entries(files))('H.264 in %s', (name, file) => {
  const isTimed = !/AVI|Annex B/.test(name);

  it.each(Object.entries({ file: readFile, pipe: readPipe }))('gives what went in, from a %s', async (_, read) => {
    const { info, bytes, times, warnings, failure } = await read(file);
    expect(failure).toBeUndefined();
    expect(firstDifference(bytes, expected)).toBe(-1);
    expect(info).toMatchObject({ pixelAspect: [32, 27], colorSpace: { matrix: 'bt709', fullRange: false } });
    expect(warnings).toEqual(isTimed ? [expect.stringMatching(/audio .* is dropped/)] : []);
    // So few coarse ticks cannot tell 29.97 from 30.
    if (name.includes('1/600')) return expect(info.frameRate[0] / info.frameRate[1]).toBeCloseTo(30, 1);
    expect(info.frameRate).toEqual([30000, 1001]);
    if (isTimed)
      expectTimes(
        times,
        Array.from({ length: FRAMES }, (_, index) => (index * 0.1001) / 3),
      );
  });

  it('is described', async () => {
    const facts = await describeFile(file);
    expect(facts).toMatchObject({ codec: 'h264', profile: 'High', width: 64, height: 48, frames: FRAMES });
    expect(facts).toMatchObject({ keyFrames: 4, pixelAspect: '32:27', failure: undefined });
  });
});

describe('a cut-off file', () => {
  it.each(['MP4 with its index first', 'fragmented MP4', 'Matroska', 'AVI'])('%s keeps its frames', async (name) => {
    const cut = files[name].subarray(0, Math.floor(files[name].length * 0.8));
    for (const { bytes, frames, failure } of [await readFile(cut), await readPipe(cut)]) {
      expect(failure).toMatchObject({ code: 'truncated', message: expect.stringMatching(/cut off/) });
      expect(frames.length).toBeGreaterThan(FRAMES / 2);
      // B-frames may be missing from among the last.
      const sure = (frames.length - 3) * FRAME_BYTES;
      expect(firstDifference(bytes.subarray(0, sure), expected.subarray(0, sure))).toBe(-1);
    }
    expect((await describeFile(cut)).failure.code).toBe('truncated');
  });

  it('is told from an index that starts at chunk 0, which a pipe would wait for', async () => {
    const file = Buffer.from(files['MP4 with its index first']);
    file.writeUInt32BE(0, file.indexOf('stsc') + 12);
    await expect(readPipe(file)).rejects.toThrow(/counts chunks from 0/);
  });

  it('says so if an MP4 has lost its index', async () => {
    await expect(readFile(files.MP4.subarray(0, -100))).rejects.toThrow(/cut off before the end of its index/);
  });

  it('conceals the end of a bare stream', async () => {
    const { frames, warnings } = await readFile(files['Annex B'].subarray(0, 1500));
    expect(frames.some(({ concealed }) => concealed > 0)).toBe(true);
    expect(warnings.join()).toMatch(/concealed/);
  });
});

describe('timestamps', () => {
  it.each(['mp4', 'mkv', 'ts'])('follow a rate that varies, in .%s', async (extension) => {
    const uneven = '-vf settb=1/1000,setpts=N*N*2+N*20 -vsync passthrough -enc_time_base 1:1000';
    const file = await ffmpeg(`${testCard(30)} ${uneven} -c:v libx264 out.${extension}`);
    const { times, info } = await readFile(file);
    expectTimes(
      times,
      Array.from({ length: 30 }, (_, n) => (2 * n * n + 20 * n) / 1000),
      0.0011,
    );
    expect(info.frameRate[0] / info.frameRate[1]).toBeCloseTo(29 / 2.262, 2);
  });

  it('leave out what an edit list trims from both ends', async () => {
    const file = await ffmpeg('-ss 0.25 -i in -an -c copy out.mp4', original);
    file.writeUint32BE(500, file.indexOf('elst') + 12);
    const { bytes, times, info } = await readFile(file);
    expect(firstDifference(bytes, expected.subarray(8 * FRAME_BYTES, 23 * FRAME_BYTES))).toBe(-1);
    expectTimes(times, (await timesByFfmpeg(original)).slice(0, 15), 1e-4);
    expect([info.expectedFrames, (await describeFile(file)).frames]).toEqual([15, 15]);
  });

  it('follow an edit list that cuts out the middle', async () => {
    // The delay makes FFmpeg write two edits, which are then replaced.
    const file = await ffmpeg(`${testCard(20)} -bf 0 -output_ts_offset 1 -video_track_timescale 1000 out.mp4`);
    const whole = await framesByFfmpeg(file);
    [200, 0, 0x10000, 120, 600, 0x10000].forEach((field, index) =>
      file.writeUint32BE(field, file.indexOf('elst') + 12 + 4 * index),
    );
    const { bytes, times } = await readFile(file);
    const kept = Buffer.concat([
      whole.subarray(0, 5 * FRAME_BYTES),
      whole.subarray(15 * FRAME_BYTES, 18 * FRAME_BYTES),
    ]);
    expect(firstDifference(bytes, kept)).toBe(-1);
    expectTimes(times, [0, 0.04, 0.08, 0.12, 0.16, 0.2, 0.24, 0.28]);
  });

  it('are put in order where a bare stream was wrapped with its decoding times', async () => {
    const { bytes, times } = await readFile(await ffmpeg('-r 25 -i in -c copy out.mp4', files['Annex B']));
    expect(firstDifference(bytes, expected.subarray(expected.length - bytes.length))).toBe(-1);
    expect(times.length).toBeGreaterThanOrEqual(FRAMES - 2);
    expectTimes(
      times,
      times.map((_, index) => index / 25),
    );
  });
});

describe('other codecs', () => {
  it.each([
    ['mpeg4 -bf 2', 'mp4'],
    ['mpeg4 -bf 2', 'mkv'],
    ['mpeg4 -bf 2', 'ts'],
  ])('%s is read from .%s', async (codec, extension) => {
    const file = await ffmpeg(`${testCard(10)} -c:v ${codec} out.${extension}`);
    const { bytes, info } = await readFile(file);
    expect(firstDifference(bytes, await framesByFfmpeg(file))).toBe(-1);
    expect(info.frameRate).toEqual([25, 1]);
  });

  it.each(['mov', 'mkv'])('Motion JPEG is read from .%s', async (extension) => {
    const file = await ffmpeg(`${testCard(3)} -c:v mjpeg out.${extension}`);
    const [{ bytes, times }, theirs] = [await readFile(file), await framesByFfmpeg(file)];
    expect(theirs.every((sample, index) => Math.abs(sample - bytes[index]) <= 1)).toBe(true);
    expect(times).toEqual([0, 0.04, 0.08]);
  });

  it.each([
    ['-flags +ildct out.mp4', 'interlaced coding'],
    ['-pix_fmt yuv422p out.mkv', '4:2:2'],
    ['-pix_fmt yuv444p -c:v libx264 out.ts', '4:4:4'],
    ['-pix_fmt yuv420p10le out.264', '10-bit'],
    ['-c:v libvpx out.webm', 'VP8 in Matroska'],
    ['-c:v mpeg2video out.ts', 'MPEG-2 in MPEG-TS'],
    ['-c:v mpeg2video out.mp4', 'MPEG-2 in MP4'],
    ['-c:v prores out.mov', 'ProRes in MP4'],
    ['-c:v ffv1 out.mkv', 'FFV1 in Matroska'],
    ['-c:v msmpeg4v2 out.mkv', "Microsoft's MPEG-4"],
    ['-c:v msmpeg4 out.avi', 'DivX 3 in AVI'],
  ])('%s is refused by name, with a pipe that works', async (flags, name) => {
    const file = await ffmpeg(`${testCard(2)} ${flags}`);
    const error = await readFile(file).catch((error) => error);
    expect(error.code).toBe('unsupported');
    expect(error.message).toContain(name);
    expect(error.message).toMatch(/; use: ffmpeg -i .* \| fieldcodec$/);
    expect((await describeFile(file)).frames).toBe(2);
  });

  it.each([
    ['hvc1', 'H.265 (HEVC) in MP4'],
    ['vp09', 'VP9 in MP4'],
  ])('%s is refused by name', async (code, name) => {
    const file = Buffer.from(files.MP4);
    file.write(code, file.indexOf('avc1', file.indexOf('stsd')));
    file.write('free', file.indexOf('avcC'));
    await expect(readFile(file)).rejects.toThrow(name);
  });
});
