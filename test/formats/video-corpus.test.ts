// Every real video file is either read as FFmpeg reads it, or refused by name.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openInput } from '../../bindings/node/input.js';
import { firstDifference } from '../support/bytes.js';
import { corpusPath, hasCorpus } from '../support/environment.js';
import { ffmpeg, framesByFfmpeg, readPath } from './video-files.js';

const open = (name: string) => openInput(corpusPath(name), { pipeCommand: 'fieldcodec', onWarning() {} });

describe.skipIf(!hasCorpus())('the corpus', () => {
  it.each<[string, number]>([
    ['video/flower_720p.264', 6],
    ['video/foreman_cif_intra.264', 6],
    ['video/screen_pdf_1024x768.264', 6],
    ['video/street_1080p.264', 3],
    ['mpeg4/count_video.m4v', 250],
    ['mpeg4/cropdetect1.mp4', 10],
    // FFmpeg loses the packed frame that this file ends with.
    ['mpeg4/packed_bframes.avi', 14],
    ...[4, 18, 35, 40].map((clip): [string, number] => [`tracking/antiuav_ir_${clip}/video.avi`, 30]),
  ])('gives the first frames of %s', async (name, count) => {
    const command = `-idct simple -i in -an -vsync passthrough -frames:v ${count} -f rawvideo out`;
    const expected = await ffmpeg(command, readFileSync(corpusPath(name)));
    const input = await open(name);
    const frames = [];
    while (frames.length < count) frames.push((await input.read()).data);
    input.close();
    expect(firstDifference(Buffer.concat(frames), expected)).toBe(-1);
  });

  it('orders B-frames that the header denies', async () => {
    const name = 'mpeg4/foreman_4frames.m4v';
    const { bytes, frames } = await readPath(corpusPath(name));
    // FFmpeg finds out late, and gives the P-frame both before and after them.
    const theirs = await framesByFfmpeg(readFileSync(corpusPath(name)));
    const frameBytes = frames[0].data.length;
    const ordered = Buffer.concat([theirs.subarray(0, frameBytes), theirs.subarray(2 * frameBytes)]);
    expect([frames.length, firstDifference(bytes, ordered)]).toEqual([4, -1]);
  });

  it.each([
    ['video/interlaced_bff_720x576.ts', /MPEG-2 in MPEG-TS/],
    ['video/interlaced_tff_flowergarden_720x480.m2v', /MPEG-2/],
    ['video/vtest_768x576.avi', /Microsoft's MPEG-4 or DivX 3 in AVI/],
  ])('refuses %s', async (name, cause) => {
    await expect(open(name)).rejects.toThrow(new RegExp(`${cause.source}.*ffmpeg -i .* \\| fieldcodec$`));
  });
});
