import { describe, expect, it } from 'vitest';
import { ffmpeg, framesByFfmpeg, readFile, testCard, timesByFfmpeg } from '../formats/video-files.js';
import { firstDifference } from '../support/bytes.js';
import { expectFailure, workspace } from '../support/cli.js';
import { psnr } from '../support/scenes.js';

const TAGS = '-color_range pc -color_primaries bt2020 -color_trc arib-std-b67 -colorspace bt2020nc';
const UNEVEN = 'settb=1/1000,setpts=N*N*3+N*17 -vsync passthrough -enc_time_base 1:1000';
const level = await ffmpeg(`${testCard(12, '68x44')} -f lavfi -i sine=d=0.5 ${TAGS} -vf setsar=4/3,${UNEVEN} out.mp4`);

/** Sets the first two rows of the video track's matrix. */
function withMatrix(file: Buffer, [a, b, c, d]: number[]) {
  const turned = Buffer.from(file);
  [a, b, 0, c, d].forEach((value, index) => turned.writeInt32BE(value << 16, turned.indexOf('tkhd') + 44 + 4 * index));
  return turned;
}

const phone = withMatrix(level, [0, 1, -1, 0]);

describe('video as input', () => {
  it('keeps times, rotation, pixel aspect and colour from MP4 to MP4, and says once that audio is dropped', async () => {
    const { run, read, json } = workspace({ 'phone.mp4': phone });
    const { status, stderr } = run('encode phone.mp4 -o out.mp4 --qp 10 --recon recon.yuv');
    expect([status, stderr]).toEqual([0, 'fieldcodec: warning: the audio in the MP4 file is dropped\n']);
    const [before, after] = [await timesByFfmpeg(phone), await timesByFfmpeg(read('out.mp4'))];
    expect(after.map((time) => time.toFixed(4))).toEqual(before.map((time) => time.toFixed(4)));
    const shown = await framesByFfmpeg(read('out.mp4'));
    expect(psnr(shown, await framesByFfmpeg(phone))).toBeGreaterThan(45);
    expect(firstDifference(shown, read('recon.yuv'))).toBe(-1);
    const colorSpace = { primaries: 'bt2020', transfer: 'hlg', matrix: 'bt2020-ncl', fullRange: true };
    expect(json('info out.mp4')).toMatchObject({ width: 68, rotation: 90, pixelAspect: '4:3', colorSpace, frames: 12 });
    expect(json('compare phone.mp4 out.mp4').psnr).toBeGreaterThan(45);
  });

  it('relabels frames with --fps', async () => {
    const { json, read } = workspace();
    json('encode - -o out.mp4 --fps 10 --frames 4', level);
    expect(await timesByFfmpeg(read('out.mp4'))).toEqual([0, 0.1, 0.2, 0.3]);
  });

  it('turns frames upright for Y4M, and warns that it cannot keep their times', () => {
    const { stdout, stderr } = workspace().run('decode - -o -', phone);
    expect(stdout.toString('latin1', 0, 80)).toMatch(/^YUV4MPEG2 W44 H68 .*A3:4/);
    expect(stderr).toMatch(/frame rate varies/);
  });

  it.each([
    [[0, 1, -1, 0], 'transpose=clock'],
    [[-1, 0, 0, -1], 'hflip,vflip'],
    [[0, -1, 1, 0], 'transpose=cclock'],
    [[-1, 0, 0, 1], 'hflip'],
    [[1, 0, 0, -1], 'vflip'],
    [[0, 1, 1, 0], 'transpose=cclock_flip'],
    [[0, -1, -1, 0], 'transpose=clock_flip'],
  ])('shows the matrix %j as %s does', async (matrix, filter) => {
    const { bytes } = await readFile(withMatrix(level, matrix));
    expect(firstDifference(bytes, await framesByFfmpeg(level, `-vf ${filter} `))).toBe(-1);
  });

  it('scales a change of size for an output of one size, and keeps it for others', async () => {
    const sizes = ['64x48', '150x86', '32x32'];
    const parts = [];
    for (const size of sizes) parts.push(await ffmpeg(`${testCard(2, size)} out.264`));
    const { run, read, json } = workspace({ 'in.264': Buffer.concat(parts) });
    const { stderr, stdout } = run('decode in.264 -o -');
    expect(stderr).toMatch(/size changes to 150×86; it is scaled to 64×48/);
    const theirs = await framesByFfmpeg(Buffer.concat(parts), '-s 64x48 -sws_flags bilinear+accurate_rnd ');
    expect(psnr(await framesByFfmpeg(stdout), theirs)).toBeGreaterThan(45);
    expect(json('encode in.264 -o out.mp4')).toMatchObject({ frames: 6, width: 64 });
    json('decode in.264 -o out.yuv');
    expect(read('out.yuv').length).toBe(3 * (64 * 48 + 150 * 86 + 32 * 32));
  });

  it('counts concealed frames', async () => {
    const stream = await ffmpeg(`${testCard(3)} -g 1 -qp 10 out.264`);
    const { status, stdout, stderr } = workspace().run('decode - -o out.yuv --json', stream.subarray(0, -40));
    expect([status, JSON.parse(String(stdout))]).toMatchObject([0, { frames: 3, concealedFrames: 1 }]);
    expect(stderr).toMatch(/concealed in 1 of 3 frames/);
  });

  it('gives frames while a pipe is still open', async () => {
    const stream = await ffmpeg(`${testCard(60)} -c:v libx264 out.ts`);
    const { child, ended } = workspace().start('decode - -o out.yuv --frames 5');
    child.stdin.write(stream);
    expect(await ended).toEqual({ status: 0, stderr: '' });
  });

  it('quotes the name in the pipe that it suggests', async () => {
    const name = "it's $(x).mkv";
    const { run } = workspace({ [name]: await ffmpeg(`${testCard(2)} -pix_fmt yuv422p out.mkv`) });
    const advice = /4:2:2.*ffmpeg -i 'it'\\''s \$\(x\).mkv' .* \| fieldcodec decode - -o 'a b.y4m'$/m;
    expectFailure(run(['decode', name, '-o', 'a b.y4m']), 1, advice);
  });
});
