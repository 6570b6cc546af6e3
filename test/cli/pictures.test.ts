import { mkdirSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { expectFailure, workspace } from '../support/cli.js';
import { ffmpegPicture, ffmpegSamples, readPictures, samplesOf } from '../support/pictures.js';
import { Random } from '../support/random.js';
import { wavyFrames, y4mFile } from '../support/streams.js';

const flat = (level: number, side = 2) => `P2 ${side} ${side} 255 ${`${level} `.repeat(side * side)}`;
/** Counts from about 17000 to 49000. */
const thermal = wavyFrames(2, 128 * 96, { bitDepth: 16 }).map((data) =>
  Buffer.concat([Buffer.from('P5 128 96 65535\n'), data.swap16()]),
);
const clip = y4mFile('W64 H48 F30000:1001 A4:3', wavyFrames(3, 64 * 48 * 1.5));

describe('sequences', () => {
  it('come from a folder in natural order, by content', () => {
    const { run, path } = workspace();
    mkdirSync(path('in/sub'), { recursive: true });
    const files = { '10.png': flat(3), '2.pgm': flat(2), '1': flat(1), '._1.png': 'junk', 'notes.txt': 'hello' };
    for (const [name, text] of Object.entries(files)) writeFileSync(path(`in/${name}`), text);
    const { stdout, stderr } = run('decode in -o - --output-format yuv');
    expect([...stdout]).toEqual([1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);
    expect(stderr).toMatch(/skipped 1 file.*notes.txt/);
  });

  it('come from numbered names, and go to them', async () => {
    const files = { 'a$(1)07.pgm': flat(7), 'a$(1)08.pgm': flat(8), 'a$(1)100.pgm': flat(9), 'a$(1)9.pgm': 'other' };
    const { run, read } = workspace(files);
    expect(run('decode a$(1)%02d.pgm -o 50%-%03d.png').stderr).toMatch(/first missing file is a\$\(1\)09.pgm/);
    expect([...(await ffmpegSamples(read('50%-002.png'), 'gray'))]).toEqual([9, 9, 9, 9]);
  });

  it('never overwrite a later input', () => {
    const { run, read } = workspace({ '1.pgm': flat(1), '2.pgm': flat(2) });
    expectFailure(run('decode %d.pgm -o %d.pgm'), 2, /1.pgm is also the input/);
    expect(String(read('1.pgm'))).toBe(flat(1));
  });

  it('keep their colours in H.264 when PNG and JPEG alternate', async () => {
    const red = `P3 16 16 255 ${'228 62 62 '.repeat(256)}`;
    const { json, read } = workspace({ 'red.ppm': red });
    json('decode red.ppm -o 1.png');
    json('encode red.ppm -o 2.jpg');
    json(['encode', '.', '-o', 'out.264', '--qp', '10']);
    const rgb = await ffmpegSamples(read('out.264'), 'rgb24');
    expect(rgb).toHaveLength(3 * 768);
    expect(Math.max(...rgb.map((value, index) => Math.abs(value - (index % 3 ? 62 : 228))))).toBeLessThanOrEqual(3);
  });

  it('may change size for JPEG but not for H.264', () => {
    const { run, json } = workspace({ '1.pgm': flat(1), '2.pgm': flat(2, 4) });
    expect(json('encode %d.pgm -o out.mjpeg').frames).toBe(2);
    expectFailure(run('encode %d.pgm -o out.mp4'), 1, /2.pgm: the size changes from 2×2 to 4×4; kept 1 frame/);
  });
});

describe('JPEG', () => {
  it('carries counts through .mjpeg at a ratio of their own depth', () => {
    const { json, read } = workspace({ 'in.pgm': Buffer.concat(thermal) });
    const { bytes } = json('encode in.pgm -o out.mjpeg --ratio 10 --bit-depth 14 --recon recon%d.pgm');
    const budget = (2 * 128 * 96 * 14) / 8 / 10;
    expect(bytes).toBeLessThanOrEqual(budget);
    expect(bytes).toBeGreaterThan(0.95 * budget);
    json('decode out.mjpeg -o back%d.pgm');
    expect(read('back1.pgm').equals(read('recon1.pgm'))).toBe(true);
    expect(json('compare in.pgm back%d.pgm').psnr).toBeGreaterThan(38);
    expect(json('info out.mjpeg')).toMatchObject({ type: 'JPEG', frames: 2, format: 'GRAY16', precision: 12 });
  });

  it('obeys its flags', async () => {
    const photo = await ffmpegPicture('a.ppm', 'rgb24', [], '96x64');
    const { json, read, run } = workspace({ 'in.ppm': photo, 'in.pgm': thermal[0] });
    expect(json('encode in.ppm -o a.jpg --bpp 2 --subsampling 422 --restart 3').bytes).toBeLessThanOrEqual(96 * 16);
    expect(json('info a.jpg').sampling).toBe('2x1,1x1,1x1');
    expect(read('a.jpg').includes(Buffer.of(0xff, 0xdd, 0, 4, 0, 3))).toBe(true);
    expect(await ffmpegSamples(read('a.jpg'), 'rgb24')).toHaveLength(96 * 64 * 3);
    json('encode a.jpg -o b.jpg --max-error 6');
    expect(json('compare a.jpg b.jpg').maxError).toBeLessThanOrEqual(6);
    expect(json('encode in.ppm -o a.jpg --max-bytes 2k').bytes).toBeLessThanOrEqual(2000);
    expect(json('encode in.pgm -o a.jpg --max-error 300 --psnr').quality.maxError).toBeLessThanOrEqual(300);
    expect(run('encode in.pgm -o a.jpg --range 30000,31000 --quality 100').stderr).toMatch(/clipped/);
    expect(Math.max(...samplesOf((await readPictures(read('a.jpg')))[0]))).toBeLessThan(31100);
  });

  it('spends bits on a small target when told to find it, or where it is', async () => {
    const random = new Random(5);
    const sky = Buffer.from(Array.from({ length: 128 * 128 }, (_, index) => 60 + (index >> 8) + random.int(0, 6)));
    sky[67 * 128 + 43] += 45;
    const { json } = workspace({ 'in.pgm': Buffer.concat([Buffer.from('P5 128 128 255\n'), sky]) });
    const targetError = (flags: string) => {
      json(`encode in.pgm -o out.jpg --ratio 25${flags}`);
      return json('compare in.pgm out.jpg --roi 43,67,1,1').maxError;
    };
    const unprotected = targetError('');
    expect(targetError(' --protect-targets')).toBeLessThan(unprotected / 2);
    expect(targetError(' --roi 40,64,8,8')).toBeLessThan(unprotected);
  });

  it('takes video, and gives it back as FFmpeg does', async () => {
    const { json, read } = workspace({ 'in.y4m': clip });
    json('encode in.y4m -o out.mjpeg --quality 95');
    expect(json('compare in.y4m out.mjpeg').psnr).toBeGreaterThan(40);
    json('decode out.mjpeg -o out.yuv');
    const expected = await ffmpegSamples(read('out.mjpeg'), 'yuvj420p');
    expect(read('out.yuv')).toHaveLength(expected.length);
    expect(Math.max(...read('out.yuv').map((value, index) => Math.abs(value - expected[index])))).toBeLessThanOrEqual(
      1,
    );
  });

  it('leaves out what a camera appends to a photograph', async () => {
    const [photo, preview] = [
      await ffmpegPicture('a.jpg', 'yuvj420p'),
      await ffmpegPicture('a.jpg', 'yuvj420p', [], '8x8'),
    ];
    for (const segment of ['\xff\xe2\0\x08MPF\0\0\0', '\xff\xe1\0\x08Exif\0\0']) {
      const file = Buffer.concat([photo.subarray(0, 2), Buffer.from(segment, 'latin1'), photo.subarray(2), preview]);
      expect(await readPictures(file)).toHaveLength(1);
    }
    expect(await readPictures(Buffer.concat([photo, preview]))).toHaveLength(2);
  });
});

describe('info', () => {
  it.each(['out.264', 'out.mp4'])('describes our %s', (name) => {
    const { json } = workspace();
    const { bytes } = json(`encode - -o ${name} --gop 2`, y4mFile('W66 H40 F30000:1001 A4:3', wavyFrames(3, 66 * 60)));
    const facts = json(`info ${name}`);
    expect(facts).toMatchObject({ codec: 'h264', profile: 'High', width: 66, height: 40, bytes });
    expect(facts).toMatchObject({ frames: 3, keyFrames: 2, pixelAspect: '4:3' });
    expect(facts.duration).toBeCloseTo(0.1001, 6);
  });

  it('describes Y4M for people, and says if it is cut off', () => {
    const result = workspace().run('info -', clip.subarray(0, -1));
    expect(String(result.stdout)).toMatch(/^type +Y4M\nwidth +64\n.*frames +2\nframe rate +29.97\n/s);
    expectFailure(result, 1, /^fieldcodec: standard input: cut off/);
  });
});
