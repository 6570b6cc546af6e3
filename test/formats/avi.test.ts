import { describe, expect, it } from 'vitest';
import { AviWriter } from '../../bindings/formats/avi/writer.js';
import { encodeJpeg } from '../../bindings/jpeg/index.js';
import { Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { firstDifference } from '../support/bytes.js';
import { workspace } from '../support/cli.js';
import { encodeAll } from '../support/encode-all.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { paintFrames, psnr, SCENES } from '../support/scenes.js';
import { memorySink } from '../support/streams.js';
import { describeFile, ffmpeg, framesByFfmpeg, readFile, readPipe, testCard } from './video-files.js';

const FRAME_BYTES = 64 * 48 * 1.5;
const video = { format: 'I420', bitDepth: 8, width: 64, height: 48, frameRate: [30000, 1001], pixelAspect: [4, 3] };
const sources = paintFrames(SCENES.moving, 64, 48, 20);
const mpeg4 = await encodeAll(Mpeg4Encoder, sources, {
  frameRate: 30000 / 1001,
  qp: 4,
  gop: 5,
  sceneCut: false,
  schedule: 'single',
});
const jpegs = await Promise.all(sources.map(async (frame) => ({ type: 'key', data: await encodeJpeg(frame) })));

async function mux(codec, packets, seekable = true, maxSegmentBytes?: number) {
  const sink = memorySink(seekable);
  const writer = new AviWriter(sink, video as never, codec, maxSegmentBytes);
  for (const packet of packets) await writer.write(packet);
  await writer.finish();
  return sink.bytes;
}

describe.each([
  ['a file', true, undefined],
  ['a pipe', false, undefined],
  ['OpenDML segments', true, 24_000],
])('AVI written as %s', (_, seekable, maxSegmentBytes) => {
  it('holds MPEG-4 that FFmpeg and we read alike', async () => {
    const file = await mux('mpeg4', mpeg4.packets, seekable, maxSegmentBytes);
    expect(file.includes('AVIX')).toBe(maxSegmentBytes !== undefined);
    const { output, log } = await ffmpegWasm('-i in -f rawvideo out'.split(' '), { in: file });
    expect([firstDifference(output, Buffer.concat(mpeg4.pictures)), log]).toEqual([-1, '']);
    const { bytes, info, warnings, failure } = await readPipe(file);
    expect([firstDifference(bytes, output), warnings, failure]).toEqual([-1, [], undefined]);
    expect(info).toMatchObject(video);
    if (!seekable) return;
    const sought = await ffmpeg('-ss 0.57 -noaccurate_seek -i in -vsync passthrough -f rawvideo out', file);
    expect(firstDifference(sought, output.subarray(15 * FRAME_BYTES))).toBe(-1);
  });

  it('holds Motion JPEG that FFmpeg takes out unchanged', async () => {
    const file = await mux('jpeg', jpegs, seekable, maxSegmentBytes);
    const copied = await ffmpeg('-i in -c copy -f mjpeg out', file);
    expect(firstDifference(copied, Buffer.concat(jpegs.map(({ data }) => data)))).toBe(-1);
    expect(await describeFile(file)).toMatchObject({ codec: 'jpeg', frames: 20, pixelAspect: '4:3' });
  });
});

describe('AVI as input', () => {
  it.each(['yuvj420p', 'yuvj422p'])("gives FFmpeg's Motion JPEG in %s, among audio", async (format) => {
    const file = await ffmpeg(
      `${testCard(5)} -f lavfi -i sine=d=0.2 -c:v mjpeg -pix_fmt ${format} -c:a pcm_u8 out.avi`,
    );
    const [{ bytes, warnings }, theirs] = [await readFile(file), await framesByFfmpeg(file)];
    expect(bytes.length).toBe(theirs.length);
    expect(theirs.every((sample, index) => Math.abs(sample - bytes[index]) <= 1)).toBe(true);
    expect(warnings).toEqual(['the audio in the AVI file is dropped']);
  });

  it.each(['mpeg4', 'mjpeg'])('repeats a frame of %s for a dropped one', async (codec) => {
    const { frames } = await readFile(await ffmpeg(`${testCard(5)} -vf select=n-2 -vsync vfr -c:v ${codec} out.avi`));
    expect(frames.map(({ data }) => frames.findIndex((frame) => frame.data.equals(data)))).toEqual([0, 1, 1, 3, 4]);
  });

  it('finds the frames after a damaged chunk header', async () => {
    const file = await mux('jpeg', jpegs);
    const second = file.indexOf(jpegs[1].data);
    const { frames, warnings } = await readFile(file.fill(0xee, second - 8, second));
    expect([frames.length, warnings]).toEqual([19, [expect.stringMatching(/damaged at byte/)]]);
  });

  it('keeps the whole frames of a recording that was never closed', async () => {
    const { frames, failure } = await readFile((await mux('jpeg', jpegs, false)).subarray(0, -50));
    expect([frames.length, failure.code]).toEqual([19, 'truncated']);
  });

  it('goes from MPEG-4 to Motion JPEG and back on the command line', async () => {
    const { json, read } = workspace({ 'in.avi': await mux('mpeg4', mpeg4.packets) });
    json('encode in.avi -o jpeg.avi --codec jpeg --quality 95');
    json('encode jpeg.avi -o back.avi --qp 2');
    const [before, after] = [await framesByFfmpeg(read('jpeg.avi')), await framesByFfmpeg(read('back.avi'))];
    expect(psnr(before, after)).toBeGreaterThan(38);
    expect(json('info back.avi')).toMatchObject({ codec: 'mpeg4', frames: 20, pixelAspect: '4:3' });
  });
});
