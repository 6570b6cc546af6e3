// Pixel formats, strides and colour.
import { describe, expect, it } from 'vitest';
import { packedPlanes, packedSize, PIXEL_FORMATS } from '../../bindings/core/frame.js';
import type { Frame } from '../../bindings/h264/index.js';
import { Random } from '../support/random.js';
import { paintFrame, SCENES } from '../support/scenes.js';
import { decodeWithFfmpeg, encodeFrames } from './support.js';

const streamOf = async (frame: Frame, options = {}) => (await encodeFrames([frame], options)).stream;

it.each(PIXEL_FORMATS)('reads %s at any offset and stride, and nothing between its rows', async (format) => {
  const random = new Random(3);
  for (const [width, height] of [
    [1, 1],
    [32, 16],
    [37, 21],
  ]) {
    const shape = { format, width, height };
    const data = random.bytes(packedSize(shape));
    const spread = random.bytes(20_000).subarray(3);
    let end = 5;
    const layout = packedPlanes(shape).map((plane) => {
      const [offset, stride] = [end, plane.stride + random.int(1, 9)];
      for (let y = 0; y < plane.height; y++)
        spread.set(data.subarray(plane.offset + y * plane.stride).subarray(0, plane.stride), offset + y * stride);
      end = offset + (plane.height - 1) * stride + plane.stride;
      return { offset, stride };
    });
    expect(await streamOf({ ...shape, data: spread.subarray(0, end), layout })).toEqual(
      await streamOf({ ...shape, data }),
    );
  }
});

describe('the same picture in another form gives the same picture', () => {
  const [width, height] = [50, 34];
  const frame = paintFrame(SCENES.moving, width, height, 0);
  const luma = frame.data.subarray(0, width * height);
  const chroma = (plane: number, x: number, y: number) => frame.data[luma.length + (plane * 17 + y) * 25 + x];
  const grid = (columns: number, rows: number, at) =>
    Array.from({ length: columns * rows }, (_, i) => at(i % columns, Math.floor(i / columns)));
  const planar = (across: number, down: number) => [
    ...luma,
    ...[0, 1].flatMap((plane) => grid(25 << across, 17 << down, (x, y) => chroma(plane, x >> across, y >> down))),
  ];

  it.each([
    ['NV12', 8, Uint8Array.from([...luma, ...grid(50, 17, (x, y) => chroma(x & 1, x >> 1, y))])],
    ['I422', 8, Uint8Array.from(planar(0, 1))],
    ['I444', 8, Uint8Array.from(planar(1, 1))],
    ['I420', 10, Uint16Array.from(frame.data, (sample) => 4 * sample + 1)],
    ['I444', 16, Uint16Array.from(planar(1, 1), (sample) => 256 * sample + 100)],
  ])('%s at %i bits', async (format, bitDepth, data) => {
    expect((await encodeFrames([{ format, width, height, bitDepth, data }])).pictures).toEqual(
      (await encodeFrames([frame])).pictures,
    );
  });

  it('GRAY16, whose greatest value is white', async () => {
    const deep = {
      format: 'GRAY16',
      width,
      height,
      bitDepth: 14,
      data: Uint16Array.from(luma, (sample) => Math.round((sample * 16383) / 255)),
    };
    expect(await streamOf(deep)).toEqual(await streamOf({ format: 'GRAY8', width, height, data: luma }));
  });
});

describe('grey and colour in one stream', () => {
  const [width, height] = [1280, 16];
  const flat = (format, pixel: number[], rest = {}) => {
    const data = new Uint8Array(width * height * pixel.length).map((_, i) => pixel[i % pixel.length]);
    return { format, width, height, data, ...rest };
  };
  const red = flat('RGB', [228, 62, 62]);
  const gray = flat('GRAY8', [32]);

  it.each([
    ['grey after colour', [red, gray], {}],
    ['deep grey after colour', [red, flat('GRAY16', [32, 32])], {}],
    ['colour after grey', [gray, red], {}],
    ['grey in a stream of limited range', [gray, red], { colorSpace: { fullRange: false } }],
    ['limited grey after full grey', [gray, flat('GRAY8', [43], { colorSpace: { fullRange: false } })], {}],
  ])('keep their levels: %s', async (_, frames, options) => {
    const { stream, config } = await encodeFrames(frames, options);
    expect(config.colorSpace.matrix).toBeDefined();
    const { output } = await decodeWithFfmpeg(stream, [
      '-sws_flags',
      'accurate_rnd+full_chroma_int',
      '-pix_fmt',
      'rgb24',
    ]);
    for (const [index, frame] of frames.entries()) {
      const shown = output.subarray(3 * width * height * index);
      const errors = (frame === red ? [228, 62, 62] : [32, 32, 32]).map((value, i) => Math.abs(shown[i] - value));
      expect(Math.max(...errors), `frame ${index}`).toBeLessThanOrEqual(2);
    }
  });
});

it('repeats the last row and column of an odd size, and says so once', async () => {
  const frame = {
    format: 'GRAY8' as const,
    width: 3,
    height: 3,
    data: Uint8Array.of(10, 50, 90, 130, 170, 210, 250, 30, 70),
  };
  const { pictures, warnings, config } = await encodeFrames([frame, frame], { qp: 0 });
  expect([...pictures[0].subarray(0, 16)]).toEqual([
    10, 50, 90, 90, 130, 170, 210, 210, 250, 30, 70, 70, 250, 30, 70, 70,
  ]);
  expect(warnings).toEqual([expect.stringContaining('4×4')]);
  expect(config).toMatchObject({ codedWidth: 4, codedHeight: 4, colorSpace: { fullRange: true } });
});

describe('flat colours come back within 2 levels through FFmpeg', () => {
  const random = new Random(5);
  const corners = Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2].map((bit) => 255 * bit));
  const colors = [
    [0xe4, 0x3e, 0x3e],
    [128, 128, 128],
    ...corners,
    ...Array.from({ length: 60 }, () => [...random.bytes(3)]),
  ];

  it.each([
    ['RGB', 48, 32, {}],
    ['RGBA', 1280, 16, {}],
    ['BGRA', 48, 32, { preset: 'fastest', gop: 1 }],
    ['RGBA', 48, 32, { qp: 32 }],
    ['RGBA', 48, 32, { colorSpace: { fullRange: true, matrix: 'bt709' } }],
  ])('from %s at %i×%i with %j', async (format, width, height, options) => {
    const frames = colors.map(([red, green, blue]) => {
      const pixel = { RGB: [red, green, blue], RGBA: [red, green, blue, 0], BGRA: [blue, green, red, 255] }[format];
      return {
        format,
        width,
        height,
        data: new Uint8Array(width * height * pixel.length).map((_, i) => pixel[i % pixel.length]),
      };
    });
    const { stream } = await encodeFrames(frames, options);
    const { output } = await decodeWithFfmpeg(stream, [
      '-sws_flags',
      'accurate_rnd+full_chroma_int',
      '-pix_fmt',
      'rgb24',
    ]);
    const size = 3 * width * height;
    for (const [index, color] of colors.entries()) {
      const worst = output
        .subarray(index * size, (index + 1) * size)
        .reduce((most, value, i) => Math.max(most, Math.abs(value - color[i % 3])), 0);
      expect(worst, `colour ${color}`).toBeLessThanOrEqual(2);
    }
  });
});
