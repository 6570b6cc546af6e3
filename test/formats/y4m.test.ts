import { describe, expect, it } from 'vitest';
import { packedSize } from '../../bindings/core/frame.js';
import { openRaw, parseRawFormat } from '../../bindings/formats/raw.js';
import { parseY4mHeader } from '../../bindings/formats/y4m-header.js';
import { openY4m, y4mWriter } from '../../bindings/formats/y4m.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { Random } from '../support/random.js';
import { memorySink, readerOf, readFrames, y4mFile } from '../support/streams.js';

const parse = (tags: string) => parseY4mHeader(`YUV4MPEG2 ${tags}`).info;
const samplesOf = async (source) => Buffer.concat((await readFrames(source)).map((frame) => frame.data));

describe('the Y4M header', () => {
  it.each([
    ['W4 H2', { width: 4, height: 2, format: 'I420', frameRate: undefined, chromaLocation: 'center' }],
    [
      'C420mpeg2 A128:117 F60000:2002 H2 W4',
      { frameRate: [30000, 1001], pixelAspect: [128, 117], chromaLocation: 'left' },
    ],
    ['W4  H2 C420paldv It\r', { chromaLocation: 'top-left', interlacing: 'top-first' }],
    ['W4 H2 F0:0 A0:0 I? XANYTHING Zz', { frameRate: undefined, pixelAspect: undefined, interlacing: undefined }],
    ['W4 H2 XYSCSS=422P10 XCOLORRANGE=FULL', { format: 'I422', bitDepth: 10, colorSpace: { fullRange: true } }],
    ['W4 H2 Cmono12 XCOLORRANGE=LIMITED', { format: 'GRAY16', bitDepth: 12, colorSpace: { fullRange: false } }],
  ])('reads %j', (tags, info) => expect(parse(tags)).toMatchObject(info));

  it.each([
    ['H2', /lacks the width/],
    ['W0 H2', /width \(W\) as "0"/],
    ['W4 H-2', /height \(H\) as "-2"/],
    ['W4 H2 F25:x', /frame rate/],
    ['W4 H2 F4000000000:1', /frame rate/],
    ['W4 H2 C411', /"411" cannot be read/],
    ['W99999 H99999', /past the limit/],
  ])('refuses %j', (tags, message) => expect(() => parse(tags)).toThrow(message));
});

describe('Y4M frames', () => {
  it('come whole through any frame parameters and any pieces', async () => {
    for (let seed = 0; seed < 200; seed++) {
      const random = new Random(seed);
      const [width, height] = [0, 1].map(() => random.int(1, random.pick([3, 40, 300])));
      const tags = `W${width} H${height} C${random.pick(['420', '422', '444', 'mono', '420p10'])}`;
      const frames = [0, 1, 2].map(() => Buffer.from(random.bytes(packedSize(parse(tags)))));
      const marker = () => random.pick(['FRAME', 'FRAME ', 'FRAME\r', 'FRAME Itpp', `FRAME X${'x'.repeat(90)}`]);
      const source = await openY4m(readerOf(y4mFile(tags, frames, marker), random));
      expect((await samplesOf(source)).equals(Buffer.concat(frames)), `seed ${seed}`).toBe(true);
    }
  });

  it('are whole or reported as cut off, wherever the file ends', async () => {
    const frame = Buffer.alloc(12, 7);
    const file = y4mFile('W4 H2', [frame, frame, frame], () => 'FRAME Ip');
    const [header, record] = [file.indexOf('FRAME'), 'FRAME Ip\n'.length + frame.length];
    for (let length = header; length <= file.length; length++) {
      const source = await openY4m(readerOf(file.subarray(0, length)));
      for (let left = length - header; left >= record; left -= record)
        expect(frame.equals((await source.read()).data)).toBe(true);
      if ((length - header) % record === 0) expect(await source.read()).toBeUndefined();
      else await expect(source.read()).rejects.toMatchObject({ code: 'truncated' });
    }
  });

  it('names a lost marker', async () => {
    const source = await openY4m(readerOf(y4mFile('W4 H2', [Buffer.alloc(13), Buffer.alloc(12)])));
    await expect(readFrames(source)).rejects.toThrow('the FRAME marker is missing at byte 34, where frame 2');
  });

  it.each(['yuv420p', 'yuv422p', 'yuv444p12le', 'yuv420p10le', 'gray', 'gray16le'])(
    'pass to and from FFmpeg as %s',
    async (format) => {
      const pattern = ['-f', 'lavfi', '-i', 'testsrc=34x19', '-frames', '2', '-pix_fmt', format, '-strict', '-1'];
      const { output: raw } = await ffmpegWasm([...pattern, '-f', 'rawvideo', 'out'], {});
      const source = await openY4m(readerOf((await ffmpegWasm([...pattern, 'out.y4m'], {})).output));
      expect((await samplesOf(source)).equals(raw)).toBe(true);

      const sink = memorySink();
      const writer = y4mWriter(sink, source.info);
      const rawSource = openRaw(readerOf(raw), { width: 34, height: 19, ...parseRawFormat(format) });
      for (const frame of await readFrames(rawSource)) await writer.write(frame);
      const { output } = await ffmpegWasm(['-i', 'in.y4m', '-f', 'rawvideo', 'out'], { 'in.y4m': sink.bytes });
      expect(Buffer.compare(output, raw)).toBe(0);
    },
  );

  it('skips an alpha plane', async () => {
    const frames = await readFrames(
      await openY4m(readerOf(y4mFile('W1 H1 C444alpha', [Buffer.of(1, 2, 3, 4), Buffer.of(5, 6, 7, 8)]))),
    );
    expect(frames.map(({ format, data }) => [format, ...data.subarray(0, 3)])).toEqual([
      ['I444', 1, 2, 3],
      ['I444', 5, 6, 7],
    ]);
  });
});
