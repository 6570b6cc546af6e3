import { expect, it } from 'vitest';
import { type Frame, packedPlanes } from '../../../bindings/core/frame.js';
import { encodeJpeg, JpegStripEncoder } from '../../../bindings/jpeg/index.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { Random } from '../../support/random.js';
import { decodeGrey, decodePlanes, errorsOf } from './oracle.js';
import { makeCounts, makeFrame } from './pictures.js';

const join = (pieces: Uint8Array[]) => new Uint8Array(Buffer.concat(pieces));

const encoderFor = ({ format, width, height, bitDepth }: Frame, options = {}) =>
  JpegStripEncoder.create({ format, width, height, bitDepth, ...options });

function rowsOf(frame: Frame, first: number, height: number) {
  const layout = packedPlanes(frame).map((plane) => ({
    offset: plane.offset + (first >> +(plane.height < frame.height)) * plane.stride,
    stride: plane.stride,
  }));
  return { data: frame.data, height, layout };
}

it('six cameras, interleaved in uneven pieces, each give the bytes of their whole frames', async () => {
  const random = new Random(2);
  const cameras = await Promise.all(
    (
      [
        [makeCounts(64, 52, 17000, 3000), { range: [17000, 20000], huffman: 'infrared' }],
        [makeCounts(70, 40, 0, 16000, 1), { range: [0, 16383], huffman: 'standard', restartInterval: 'strip' }],
        [makeFrame('I420', 51, 45), { restartInterval: 3 }],
        [makeFrame('NV12', 48, 33), { subsampling: '4:2:2' }],
        [makeFrame('BGRA', 37, 50), { quality: 95 }],
        [makeFrame('GRAY8', 40, 7), { trellis: true }],
      ] as const
    ).map(async ([frame, options]) => ({
      frame,
      options,
      encoder: await encoderFor(frame, options),
      pieces: [],
      rows: 0,
    })),
  );
  for (let turn = 0; turn < 100; turn++) {
    for (const camera of cameras.filter(({ frame, rows }) => rows < frame.height * 2)) {
      const { frame, encoder } = camera;
      const height = Math.min(frame.height - encoder.row, random.int(1, 10) * (packedPlanes(frame).length > 1 ? 2 : 1));
      camera.pieces.push(encoder.push(rowsOf(frame, encoder.row, height)));
      camera.rows += height;
    }
  }
  for (const { frame, options, pieces } of cameras) {
    const whole = await encodeJpeg(frame, options);
    expect(join(pieces)).toEqual(join([whole, whole]));
  }
});

it.each([
  ['GRAY8', 8],
  ['RGB', 16],
] as const)('%s gives bytes on each %ith row, and only then', async (format, stripHeight) => {
  const frame = makeFrame(format, 64, 48);
  const encoder = await encoderFor(frame);
  const rowBytes = frame.data.length / 48;
  expect(encoder.stripHeight).toBe(stripHeight);
  for (let row = 1; row <= 48; row++) {
    const bytes = encoder.push({ data: frame.data.subarray((row - 1) * rowBytes, row * rowBytes) });
    expect(bytes.length > 0, `row ${row}`).toBe(row % stripHeight === 0);
  }
});

it('makes a Motion JPEG stream that FFmpeg reads', async () => {
  const frame = makeFrame('GRAY8', 96, 64, 8, 80);
  const encoder = await encoderFor(frame);
  const stream = join([0, 1, 2].map(() => encoder.push(frame)));
  const { output } = await ffmpegWasm(['-f', 'mjpeg', '-i', 'in', '-f', 'rawvideo', 'out'], { in: stream });
  const picture = await decodePlanes(await encodeJpeg(frame));
  expect(errorsOf(output, join([picture, picture, picture])).max).toBe(0);
});

it('keeps every frame within its ratio, and settles near the error of whole frames', async () => {
  const options = { ratio: 12, range: [17000, 22000] } as const;
  const frames = [0, 1, 2, 3].map((seed) => makeCounts(320, 256, 17000, 5000, seed));
  const encoder = await encoderFor(frames[0], options);
  const files = frames.map((frame) => encoder.push(frame));
  const maxBytes = (320 * 256 * 14) / 8 / 12;
  for (const { length } of files) expect(length).toBeLessThanOrEqual(maxBytes);
  expect(files[3].length).toBeGreaterThan(maxBytes * 0.97);
  const errorOf = async (file) => errorsOf(await decodeGrey(file), frames[3].data).rms;
  expect(await errorOf(files[3])).toBeLessThan(1.1 * (await errorOf(await encodeJpeg(frames[3], options))));
});

it('stays within the budget, as a valid file, when a plain scene turns to noise', async () => {
  const random = new Random(4);
  const warnings = new Set();
  for (let run = 0; run < 24; run++) {
    const frame = makeFrame(random.pick(['GRAY8', 'I420', 'RGB'] as const), 128, random.int(40, 128));
    frame.data.fill(128).set(
      random.bytes(frame.data.length >> 1).map((byte) => byte & 0xc0),
      frame.data.length >> 1,
    );
    const options = { restartInterval: random.pick([0, 1, 5]), onWarning: (text) => warnings.add(text) };
    const refusal = await encoderFor(frame, { ...options, maxBytes: 1 }).catch((error) => error);
    const maxBytes = Number(/needs (\d+)$/.exec(refusal.message)[1]) + random.pick([0, 30, 2000]);
    const encoder = await encoderFor(frame, { ...options, maxBytes });
    for (const file of [encoder.push(frame), encoder.push(frame)]) {
      expect(file.length, `run ${run}`).toBeLessThanOrEqual(maxBytes);
      expect((await decodePlanes(file)).length).toBeGreaterThanOrEqual(128 * frame.height);
    }
  }
  expect([...warnings]).toEqual([expect.stringContaining('ran out')]);
});

it('asks for a range when counts pass the bit depth, and carries on once it has one', async () => {
  const frame = makeCounts(32, 24, 17000, 1000);
  const encoder = await encoderFor(frame);
  expect(() => encoder.push(frame)).toThrow(/needs more than 14 bits; give the camera's range/);
  const range = [17000, 18000] as const;
  encoder.startFrame({ range });
  encoder.push(rowsOf(frame, 0, 11));
  encoder.startFrame();
  expect(encoder.push(frame)).toEqual(await encodeJpeg(frame, { range, huffman: 'infrared' }));
});

it('refuses wrong rows and changes nothing', async () => {
  const frame = makeFrame('I420', 32, 32);
  const encoder = await encoderFor(frame);
  const first = encoder.push(rowsOf(frame, 0, 20));
  expect(() => encoder.push(rowsOf(frame, 0, 14))).toThrow(/at most the 12/);
  expect(() => encoder.push(rowsOf(frame, 0, 3))).toThrow(/even for I420/);
  expect(() => encoder.push({ data: new Uint8Array(100) })).toThrow(/whole number of rows/);
  expect(() => encoder.push({ ...frame, width: 16 })).toThrow(/rows.width is 16/);
  expect(join([first, encoder.push(rowsOf(frame, 20, 12))])).toEqual(await encodeJpeg(frame));
  encoder.close();
  expect(() => encoder.push(frame)).toThrow(expect.objectContaining({ code: 'closed' }));
});

it.each([{ huffman: 'optimal' }, { protectTargets: true }, { maxError: 3 }])('refuses %o', async (options) => {
  await expect(encoderFor(makeFrame('GRAY8', 8, 8), options)).rejects.toMatchObject({ code: 'invalid-option' });
});
