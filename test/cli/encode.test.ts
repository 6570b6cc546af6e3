import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expectFailure, workspace } from '../support/cli.js';
import { corpusPath, hasCorpus } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { Random } from '../support/random.js';
import { wavyFrames, y4mFile } from '../support/streams.js';

const frames = wavyFrames(6, 64 * 48 * 1.5);
const clip = y4mFile('W64 H48 F30000:1001 A4:3 C420mpeg2 XCOLORRANGE=FULL', frames);

async function decode(file: Uint8Array, format = 'rawvideo') {
  const { output, log } = await ffmpegWasm(['-i', 'in', '-f', format, 'out'], { in: file });
  expect(log).toBe('');
  return Buffer.from(output);
}

describe('encode', () => {
  it.each(['out.mp4', 'OUT.264'])('writes %s, which FFmpeg decodes to the reconstruction', async (name) => {
    const { json, read, list } = workspace({ 'in.y4m': clip });
    const result = json(`encode in.y4m -o ${name} --qp 20 --recon recon.yuv --psnr`);
    expect(result).toMatchObject({ codec: 'h264', frames: 6, width: 64, height: 48, bytes: read(name).length });
    expect((await decode(read(name))).equals(read('recon.yuv'))).toBe(true);
    expect((await decode(read(name), 'yuv4mpegpipe')).toString('latin1', 0, 99)).toMatch(/F30000:1001 Ip A4:3 .*=FULL/);
    expect(result.quality.psnr).toBeGreaterThan(38);
    expect(json('compare in.y4m recon.yuv --size 64x48')).toEqual(result.quality);
    expect(list()).toEqual([name, 'in.y4m', 'recon.yuv'].sort());
  });

  it('gives the same stream from Y4M or raw frames, by file or by pipe', () => {
    const raw = Buffer.concat(frames);
    const { run, read } = workspace({ 'in.dat': y4mFile('W64 H48 F50:1 C420mpeg2', frames), 'in.yuv': raw });
    expect(run('encode in.dat -o a.mp4')).toMatchObject({ status: 0, stderr: '' });
    run('encode - -o b.mp4', read('in.dat'));
    expect(read('b.mp4').equals(read('a.mp4'))).toBe(true);
    run('encode in.yuv --size 64x48 --fps 50 -o c.264');
    const piped = run('encode - --size 64x48 --format yuv420p --fps 100/2 -o - --json', raw);
    expect(piped.stdout.equals(read('c.264'))).toBe(true);
    expect(JSON.parse(piped.stderr)).toMatchObject({ frames: 6, frameRate: 50 });
  });

  it("takes FFmpeg's names for raw frames of full range, and for RGB with a spare byte", async () => {
    const { run } = workspace();
    const encode = (format: string) =>
      run(`encode - --size 64x48 --format ${format} --frames 2 -o -`, Buffer.concat(frames)).stdout;
    expect((await decode(encode('yuvj420p'), 'yuv4mpegpipe')).toString('latin1', 0, 99)).toMatch(/=FULL/);
    expect((await decode(encode('bgr0'))).equals(await decode(encode('BGRA')))).toBe(true);
    expect((await decode(encode('rgb0'))).equals(await decode(encode('RGBA')))).toBe(true);
  });

  it('writes MP4 to a pipe', async () => {
    const { run, read } = workspace();
    const { stdout } = run('encode - -o - --output-format mp4 --recon recon.y4m --frames 4', clip);
    expect(stdout.toString('latin1', 4, 8)).toBe('ftyp');
    expect(await decode(stdout)).toHaveLength(4 * frames[0].length);
    expect((await decode(stdout)).equals(await decode(read('recon.y4m')))).toBe(true);
  });

  it('passes its flags to the codec', () => {
    const { json } = workspace({ 'in.y4m': clip });
    const bytes = (flags: string) => json(`encode in.y4m -o out.264 ${flags}`).bytes;
    const plain = bytes('--qp 30');
    expect(bytes('--qp 30 --gop 1')).toBeGreaterThan(plain);
    expect(bytes('--qp 30 --roi 0,0,32,32')).toBeGreaterThan(plain);
    expect(bytes('--bitrate 1M')).toBeGreaterThan(2 * bytes('--bitrate 20k'));
    expect(bytes('--crf 12')).toBeGreaterThan(bytes('--crf 30 --lookahead 3'));
    expect(bytes('--qp 30 --max-slice-bytes 100')).toBeGreaterThan(plain);
    expect(bytes('--bitrate 9M --bitrate-mode constant --buffer 400k')).toBeGreaterThan(200_000);
  });

  it.each(['-o out.mp4', '-o - --output-format mp4'])('keeps the times of reordered frames with %s', async (output) => {
    const still = y4mFile('W64 H48 F30000:1001', Array(21).fill(frames[0]));
    const { run, read } = workspace();
    const { stdout } = run(`encode - ${output} --gop 12`, still);
    const files = { in: stdout.length ? stdout : read('out.mp4') };
    const { output: list } = await ffmpegWasm(['-i', 'in', '-c', 'copy', '-f', 'framecrc', 'out'], files);
    const rows = String(Buffer.from(list))
      .match(/^0,.*/gm)
      .map((row) => row.split(',').map(Number));
    const [decoded, shown] = [1, 2].map((column) => rows.map((row) => row[column] / 1001));
    expect(shown.slice(0, 4)).toEqual([0, 8, 4, 2]);
    expect(shown.toSorted((a, b) => a - b)).toEqual([...Array(21).keys()]);
    expect(decoded).toEqual(decoded.map((_, index) => decoded[0] + index));
    expect(decoded.every((time, index) => time <= shown[index])).toBe(true);
  });

  it('gives the same stream whatever the threads and the schedule', () => {
    const { run } = workspace({ 'in.y4m': clip });
    const threaded = run('encode in.y4m -o - --threads 4 --schedule wavefront');
    expect(threaded).toMatchObject({ status: 0, stderr: '' });
    expect(threaded.stdout.equals(run('encode in.y4m -o -').stdout)).toBe(true);
  });

  it('ends a long fragment at the same frame whatever the threads', () => {
    const noise = Array.from({ length: 140 }, (_, index) => new Random(index).bytes(256 * 256 * 1.5));
    const { run, json } = workspace({ 'in.y4m': y4mFile('W256 H256', noise) });
    const flags = '--preset fastest --qp 0 --no-scene-cut -o - --output-format mp4';
    const [single, threaded] = [1, 2].map((threads) => run(`encode in.y4m ${flags} --threads ${threads}`).stdout);
    expect(threaded.equals(single)).toBe(true);
    expect(json('info -', single)).toMatchObject({ frames: 140, keyFrames: 2 });
  });

  it('says once that the input is interlaced', () => {
    const { status, stderr } = workspace().run('encode - -o out.264', y4mFile('W64 H48 It', frames));
    expect(status).toBe(0);
    expect(stderr).toMatch(/^fieldcodec: warning: standard input is interlaced[^\n]*\n$/);
  });

  it('keeps every whole frame of a cut-off input', async () => {
    const { run, read } = workspace({ 'cut.y4m': clip.subarray(0, -100) });
    const message = new RegExp(`cut.y4m: cut off at byte ${clip.length - 100}, inside frame 6 .*kept 5 frames`);
    expectFailure(run('encode cut.y4m -o out.mp4'), 1, message);
    expect(await decode(read('out.mp4'))).toHaveLength(5 * frames[0].length);
  });

  it.each([
    ['encode in.y4m', /-o/],
    ['encode in.y4m -o out.mkv', /cannot write \.mkv/],
    ['encode in.y4m -o out', /does not say what to write/],
    ['encode in.y4m -o out.mp4 --qp 52', /'52'.*from 0 to 51/],
    ['encode in.y4m -o out.mp4 --qp 20 --bitrate 1M', /only one of --qp and --bitrate/],
    ['encode in.y4m -o out.mp4 --threads 0', /'0'.*from 1 to 1024/],
    ['encode in.y4m -o out.mp4 --prest fast', /unknown option.*--preset/],
    ['encode in.y4m -o out.mp4 --size 64x48', /is for raw frames/],
    ['encode in.y4m -o - --recon -', /cannot both/],
    ['encode in.yuv -o out.mp4', /raw frames need --size/],
    ['encode in.y4m -o out.mp4 --quality 80', /--quality does not apply to h264/],
    ['encode in.y4m -o out.mjpeg --no-scene-cut', /--no-scene-cut does not apply to jpeg/],
    ['encode in.y4m -o out.mjpeg --ratio 9 --bpp 1', /only one of --ratio and --bpp/],
    ['encode in.y4m -o out.mp4 --codec jpeg', /holds h264, not jpeg/],
    ['encode in.y4m -o out.mjpeg --bit-depth 14', /16-bit grey; the input is I420/],
    ['encode in.y4m -o out.jpg', /only one picture.*frame%04d.jpg/],
    ['decode in.y4m -o out.gif', /must end in one of .y4m/],
    ['compare - -', /only one/],
  ])('exits 2 for %s', (args, message) => {
    const { run, list } = workspace({ 'in.y4m': clip, 'in.yuv': frames[0] });
    expectFailure(run(args), 2, message);
    expect(list()).toEqual(['in.y4m', 'in.yuv']);
  });

  it.each([
    ['empty', '', /it is empty/],
    ['header', 'YUV4MPEG2 W64 H48\n', /holds no frames/],
    ['huge', 'YUV4MPEG2 W99999 H99999\nFRAME\n', /past the limit/],
    ['two\nlines', 'some text', /two\\x0alines: its format is unknown/],
    ["it's.y4m", 'FLV\x01', /Flash Video .* ffmpeg -i 'it'\\''s.y4m' .*\| fieldcodec encode - -o out.mp4$/m],
  ])('exits 1 for the input %j, and leaves the old output', (name, content, message) => {
    const { run, read, list } = workspace({ [name]: content, 'out.mp4': 'old' });
    expectFailure(run(['encode', name, '-o', 'out.mp4']), 1, message);
    expect(String(read('out.mp4'))).toBe('old');
    expect(list()).toHaveLength(2);
  });

  it.skipIf(!hasCorpus())('encodes every Y4M file of the corpus', () => {
    const { json } = workspace();
    const names = readdirSync(corpusPath('containers'), { recursive: true, encoding: 'utf8' });
    const clips = names.filter((name) => name.endsWith('.y4m'));
    expect(clips.length).toBeGreaterThan(10);
    for (const name of clips) {
      const { quality } = json(['encode', corpusPath('containers', name), '-o', 'out.264', '--qp', '10', '--psnr']);
      expect(quality.planes.y.psnr, name).toBeGreaterThan(45);
    }
  });
});

describe('compare', () => {
  it('prints a table', () => {
    const brighter = frames.map((frame) => frame.map((value, index) => value + (index < 64 * 48 ? 2 : 0)));
    const { stdout } = workspace({ a: clip }).run('compare a -', y4mFile('W64 H48', brighter));
    expect(String(stdout)).toMatch(/^6 frames.*\nY +42\.110 +0\.99\d+ +2\.000 +2\nU +inf +1\.000000 +0\.000 +0\n/s);
  });

  it('reports different lengths after the figures', () => {
    const result = workspace({ a: clip, b: y4mFile('W64 H48', frames.slice(0, 2)) }).run('compare a b --json');
    expectFailure(result, 1, /b ends after 2 frames, but a goes on/);
    expect(JSON.parse(String(result.stdout))).toMatchObject({ frames: 2, psnr: null, maxError: 0 });
  });
});
