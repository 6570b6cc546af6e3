import { execFileSync } from 'node:child_process';
import jpegJs from 'jpeg-js';
import { describe, expect, it } from 'vitest';
import { type Frame, packedPlanes, PIXEL_FORMATS } from '../../../bindings/core/frame.js';
import { encodeJpeg } from '../../../bindings/jpeg/index.js';
import { Marker } from '../../../bindings/jpeg/markers.js';
import { hasProgram } from '../../support/environment.js';
import { Random } from '../../support/random.js';
import { toPnm } from './corpus.js';
import { decodeGrey, decodePlanes, errorsOf, payloadsOf, psnrOf } from './oracle.js';
import { makeFrame, withGaps } from './pictures.js';

const SHIFTS = { '4:2:0': [1, 1], '4:2:2': [1, 0], '4:4:4': [0, 0] };
const KB_KR = { smpte170m: [0.114, 0.299], bt709: [0.0722, 0.2126], 'bt2020-ncl': [0.0593, 0.2627] };

/** The red, green and blue, from 0 to 1, that a pixel of a packed colour frame stands for. */
function colourAt(frame: Frame, x: number, y: number) {
  const { format, bitDepth, colorSpace, data } = frame;
  const planes = packedPlanes(frame);
  const value = (index, channel = 0) => {
    const { offset, stride, bytesPerPixel, width, height } = planes[index];
    const at = offset + (y >> +(height < frame.height)) * stride + (x >> +(width < frame.width)) * bytesPerPixel;
    return data[at / data.BYTES_PER_ELEMENT + channel];
  };
  const [white, unit] = [2 ** bitDepth - 1, 2 ** (bitDepth - 8)];
  const isRgb = planes.length === 1 || colorSpace?.matrix === 'rgb';
  const full = colorSpace?.fullRange ?? isRgb;
  const level = (stored) => (full ? stored / white : (stored - 16 * unit) / (219 * unit));
  if (planes.length === 1) return (format === 'BGRA' ? [2, 1, 0] : [0, 1, 2]).map((at) => level(value(0, at)));
  if (isRgb) return [2, 0, 1].map((plane) => level(value(plane)));
  const chroma = [value(1), format === 'NV12' ? value(1, 1) : value(2)];
  const [cb, cr] = chroma.map((stored) => (stored - 128 * unit) / (full ? white : 224 * unit));
  const [kb, kr] = KB_KR[colorSpace?.matrix ?? 'smpte170m'];
  const luma = level(value(0));
  const [red, blue] = [luma + 2 * (1 - kr) * cr, luma + 2 * (1 - kb) * cb];
  return [red, (luma - kr * red - kb * blue) / (1 - kr - kb), blue];
}

/** JFIF's planes for a frame, by the definitions. */
function expectedPlanes(frame: Frame, [shiftX, shiftY]: number[]) {
  const { width, height } = frame;
  const [white, centre] = frame.bitDepth > 8 ? [4095, 2048] : [255, 128];
  const componentsAt = (x, y) => {
    const [red, green, blue] = colourAt(frame, Math.min(x, width - 1), Math.min(y, height - 1));
    const luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    return [luma * white, centre + ((blue - luma) / 1.772) * white, centre + ((red - luma) / 1.402) * white];
  };
  const samples = [];
  for (const component of [0, 1, 2]) {
    const [spanX, spanY] = component ? [shiftX, shiftY] : [0, 0];
    for (let y = 0; y < height; y += 1 + spanY) {
      for (let x = 0; x < width; x += 1 + spanX) {
        const corners = [0, spanY].flatMap((dy) => [0, spanX].map((dx) => componentsAt(x + dx, y + dy)[component]));
        samples.push(Math.max(0, Math.min(white, corners.reduce((sum, corner) => sum + corner) / 4)));
      }
    }
  }
  return samples;
}

/** Keeps values inside the limited range. */
function tame(frame: Frame) {
  const data = frame.data.map((value) => Math.floor(value * 0.75) + 2 ** (frame.bitDepth - 3));
  return { ...frame, data };
}

describe('colour', () => {
  const formats = PIXEL_FORMATS.filter((format) => !format.startsWith('GRAY'));
  it.each(formats.flatMap((format) => [8, 10, 16].map((bitDepth) => [format, bitDepth] as const)))(
    '%s at %i bits becomes full-range BT.601 at every subsampling',
    async (format, bitDepth) => {
      const random = new Random(formats.indexOf(format) * 17 + bitDepth);
      for (const subsampling of ['4:2:0', '4:2:2', '4:4:4'] as const) {
        const matrix = random.pick([undefined, 'bt709', 'bt2020-ncl', ...(format === 'I444' ? ['rgb', 'rgb'] : [])]);
        const colorSpace = { matrix, fullRange: random.pick([undefined, undefined, true, false]) };
        const frame = { ...tame(makeFrame(format, random.int(2, 50), random.int(2, 40), bitDepth, 90)), colorSpace };
        const file = await encodeJpeg(withGaps(frame), { quality: 100, subsampling });
        const { rms, max } = errorsOf(await decodePlanes(file), expectedPlanes(frame, SHIFTS[subsampling]));
        const where = `${subsampling} ${frame.width}×${frame.height} ${JSON.stringify(colorSpace)}`;
        expect(rms, where).toBeLessThan(bitDepth > 8 ? 0.75 : 0.5);
        expect(max, where).toBeLessThan(bitDepth > 8 ? 3 : 2);
        expect(file).toEqual(await encodeJpeg(frame, { quality: 100, subsampling }));
      }
    },
  );

  it.each([
    ['RGB', undefined, [0xe4, 0x3e, 0x3e]],
    ['I444', undefined, [112, 103, 201]],
    ['I444', { matrix: 'bt709' }, [100, 111, 201]],
  ] as const)('flat #E43E3E comes back from %s %o', async (format, colorSpace, values) => {
    const data = Uint8Array.from({ length: 768 }, (_, at) => values[format === 'RGB' ? at % 3 : at >> 8]);
    const decoded = jpegJs.decode(
      await encodeJpeg({ format, width: 16, height: 16, data, colorSpace }, { quality: 95 }),
    );
    expect(errorsOf(decoded.data.subarray(0, 3), [0xe4, 0x3e, 0x3e]).max).toBeLessThanOrEqual(2);
  });
});

it('expands limited-range grey only when told to', async () => {
  const frame: Frame = { format: 'GRAY8', width: 8, height: 8, data: new Uint8Array(64).fill(235) };
  expect((await decodeGrey(await encodeJpeg(frame, { quality: 100 })))[0]).toBe(235);
  expect(
    (await decodeGrey(await encodeJpeg({ ...frame, colorSpace: { fullRange: false } }, { quality: 100 })))[0],
  ).toBe(255);
});

it('codes every small size', async () => {
  for (let width = 1; width <= 34; width++) {
    const frame = makeFrame('RGBA', width, 1 + ((width * 7) % 34), 8, 30);
    const decoded = jpegJs.decode(await encodeJpeg(frame, { quality: 95 }), { tolerantDecoding: false });
    const opaque = frame.data.map((value, at) => (at % 4 === 3 ? 255 : value));
    expect([decoded.width, decoded.height]).toEqual([frame.width, frame.height]);
    expect(psnrOf(decoded.data, opaque), `width ${width}`).toBeGreaterThan(42);
  }
});

describe.each([8, 12])('at %i bits', (bitDepth) => {
  const white = 2 ** bitDepth - 1;
  const grey = (width: number, height: number, valueAt: (x: number, y: number) => number): Frame => ({
    format: bitDepth > 8 ? 'GRAY16' : 'GRAY8',
    width,
    height,
    bitDepth,
    data: (bitDepth > 8 ? Uint16Array : Uint8Array).from({ length: width * height }, (_, at) =>
      valueAt(at % width, Math.floor(at / width)),
    ),
  });
  const wave = (position: number, frequency: number) => Math.cos(((2 * (position & 7) + 1) * frequency * Math.PI) / 16);
  const random = new Random(bitDepth);
  /** Each block drives one coefficient as far as it goes, and its neighbour the other way. */
  const extremes = grey(128, 64, (x, y) => (wave(x, x >> 4) * wave(y, y >> 3) > 0 === ((x & 8) === 0) ? white : 0));
  const noise = grey(64, 64, () => random.pick([0, white]));

  it.each(['standard', 'infrared', 'optimal'] as const)('nothing overflows with %s codes', async (huffman) => {
    for (const frame of [extremes, noise]) {
      const { max } = errorsOf(await decodeGrey(await encodeJpeg(frame, { quality: 100, huffman })), frame.data);
      expect(max).toBeLessThanOrEqual(2);
    }
  });

  it.each([1, 3, 10, 25, 50, 75, 90])('extremes survive the steps of quality %i', async (quality) => {
    const file = await encodeJpeg(extremes, { quality });
    const [table] = payloadsOf(file, Marker.DQT);
    const largestStep = table[0]
      ? Math.max(...table.map((byte, at) => at % 2 && byte)) * 256 + 255
      : Math.max(...table);
    expect(errorsOf(await decodeGrey(file), extremes.data).max).toBeLessThan(largestStep);
  });
});

it('changes no pixel with other codes or restart markers', async () => {
  const frame = makeFrame('I420', 150, 70, 8, 80);
  const plain = await encodeJpeg(frame);
  const pixels = await decodePlanes(plain);
  for (const options of [
    { huffman: 'optimal' },
    { huffman: 'infrared' },
    { restartInterval: 1 },
    { restartInterval: 'strip' },
    { restartInterval: 7, huffman: 'optimal' },
    { restartInterval: 50 },
  ] as const) {
    expect(errorsOf(await decodePlanes(await encodeJpeg(frame, options)), pixels).max).toBe(0);
  }
  expect((await encodeJpeg(frame, { huffman: 'optimal' })).length).toBeLessThan(plain.length);
  const restarted = await encodeJpeg(frame, { restartInterval: 4 });
  const markers = restarted.filter((byte, at) => restarted[at - 1] === 0xff && (byte & 0xf8) === Marker.RST0);
  expect([...markers].map((marker) => marker & 7)).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 0, 1, 2, 3]);
});

it.skipIf(!hasProgram('cjpeg')).each([1, 25, 50, 80, 95])("matches libjpeg-turbo's quality %i", async (quality) => {
  const frame = makeFrame('RGB', 200, 120, 8, 75);
  const ours = await encodeJpeg(frame, { quality });
  const theirs = new Uint8Array(
    execFileSync('cjpeg', ['-baseline', '-quality', `${quality}`], { input: toPnm(frame) }),
  );
  const psnr = (input) =>
    psnrOf(execFileSync('djpeg', ['-strict'], { input }).subarray(-frame.data.length), frame.data);
  expect(payloadsOf(ours, Marker.DQT)).toEqual(payloadsOf(theirs, Marker.DQT));
  expect(payloadsOf(ours, Marker.DHT)).toEqual(payloadsOf(theirs, Marker.DHT));
  expect(ours.length / theirs.length).toBeLessThan(1.01);
  expect(psnr(ours)).toBeGreaterThan(psnr(theirs) - 0.05);
});
