// How bytes go in and frames come out.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { H264Decoder } from '../../../bindings/h264/index.js';
import { bundle } from '../../support/bundle.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { Random } from '../../support/random.js';
import { paintFrames, SCENES } from '../../support/scenes.js';
import { encodeFrames, RAW_OUTPUT } from '../support.js';
import {
  accessUnitsOf,
  bytesOf,
  decodeAll,
  expectSameFrames,
  isSlice,
  packetsOf,
  typeOf,
  unitsOf,
  x264,
} from './support.js';
import { DEFAULT_SEQUENCE, DEFAULT_SET, I, NalWriter, P, pictureSet, sequenceSet, sliceUnit } from './syntax-writer.js';

const wasm = (name: string) => readFileSync(new URL(`../../../.cache/wasm/${name}.wasm`, import.meta.url));
let stream: Buffer;
let expected;
beforeAll(async () => {
  stream = await x264('bframes=2:b-adapt=0:b-pyramid=none:slices=2', { count: 10 });
  expected = (await decodeAll(stream)).frames;
});

describe('Annex B input', () => {
  it.each(['cabac=1', 'cabac=0'])('may be cut at any byte, with %s', async (coder) => {
    const coded = await x264(`${coder}:slices=2:crf=36`, { width: 32, height: 32, count: 5 });
    const small = Buffer.concat(unitsOf(coded).filter((unit) => typeOf(unit) !== 6));
    const { frames } = await decodeAll(small);
    const warnings = [];
    const decoder = await H264Decoder.create({ onWarning: (message) => warnings.push(message) });
    for (let cut = 0; cut <= small.length; cut++) {
      const due = [...(await decoder.decode(small.subarray(0, cut))), ...(await decoder.decode(small.subarray(cut)))];
      expectSameFrames([...due, ...(await decoder.flush())], frames, `cut at ${cut}`);
    }
    expect([frames.length, warnings]).toEqual([5, []]);
  });

  it.each([1, 7, 300])('may come in pieces of up to %d bytes, in one reused buffer', async (most) => {
    const [random, buffer, frames] = [new Random(most), new Uint8Array(most), []];
    const decoder = await H264Decoder.create();
    for (let at = 0; at < stream.length;) {
      const length = stream.copy(buffer, 0, at, (at += random.int(1, most)));
      frames.push(...(await decoder.decode(buffer.subarray(0, length))));
      buffer.fill(0);
    }
    expectSameFrames([...frames, ...(await decoder.flush())], expected);
  });

  it('may come a NAL unit at a time, with zeros after each', async () => {
    const { frames, warnings } = await decodeAll(unitsOf(stream).map((unit) => Buffer.concat([unit, Buffer.alloc(3)])));
    expectSameFrames(frames, expected);
    expect(warnings).toEqual([]);
  });
});

describe('packets', () => {
  it.each([2, 4])('with an avcC description and lengths of %d bytes', async (lengthBytes) => {
    const withLength = (bytes: number) => (unit: Uint8Array) => {
      const prefixed = Buffer.concat([Buffer.alloc(bytes), unit.subarray(3)]);
      prefixed.writeUIntBE(unit.length - 3, 0, bytes);
      return prefixed;
    };
    const [sequence, picture] = unitsOf(stream).map(withLength(2));
    const description = Buffer.from([
      1,
      ...sequence.subarray(3, 6),
      0xfb + lengthBytes,
      0xe1,
      ...sequence,
      1,
      ...picture,
    ]);
    const packets = accessUnitsOf(stream).map((units) =>
      Buffer.concat(units.filter(isSlice).map(withLength(lengthBytes))),
    );
    expectSameFrames((await decodeAll(packets, { description })).frames, expected);
    await expect(H264Decoder.create({ description: description.subarray(0, 20) })).rejects.toThrow(/ends too early/);
    await expect(H264Decoder.create({ description: stream })).rejects.toThrow(/not an avcC record/);
  });

  it('keep their timestamps through reordering', async () => {
    const packets = [0, 3, 1, 2, 6, 4, 5, 9, 7, 8].map((place, index) => ({
      data: packetsOf(stream)[index],
      timestamp: place * place - 5,
    }));
    const { frames } = await decodeAll(packets);
    expect(frames.map(({ timestamp }) => timestamp)).toEqual(expected.map((_, place) => place * place - 5));
  });

  it("are timed by the stream's frame rate if they have none", () => {
    expect(expected.slice(0, 4).map(({ timestamp }) => timestamp)).toEqual([0, 33333, 66667, 100000]);
  });

  it("from our encoder give the encoder's reconstruction at once", async () => {
    const { packets, pictures } = await encodeFrames(paintFrames(SCENES.moving, 70, 50, 6));
    const { frames } = await decodeAll(packets);
    expect(bytesOf(frames)).toEqual(Buffer.concat(pictures));
  });
});

describe('frames come out as early as the stream allows', () => {
  it('at once with no B-frames, from packets and from bare bytes', async () => {
    const packets = packetsOf(await x264('bframes=0:slices=2:keyint=4'));
    for (const inputs of [packets, packets.map((data) => ({ data }))]) {
      expect((await decodeAll(inputs)).counts).toEqual(Array(12).fill(1));
    }
  });

  it('with each P-frame waiting only for the B-frames before it', async () => {
    expect((await decodeAll(packetsOf(stream))).counts).toEqual([0, 1, 1, 1, 1, 1, 1, 1, 1, 2]);
  });

  /** A camera that states no reordering limit. Its picture buffer would hold 16 frames. */
  function camera(changes, count: number) {
    const [sequence, random] = [{ ...DEFAULT_SEQUENCE, reorderFrames: undefined, ...changes }, new Random(1)];
    return Array.from({ length: count }, (_, index) => {
      const [frameNum, isIdr] = [index % 12, index % 12 === 0];
      const picture = { sequence, isIdr, isReference: true, idrId: index, frameNum, orderFields: [2 * frameNum, 0] };
      const lists = isIdr ? [] : [{ length: 1, modifications: [], usable: [0] }];
      const slice = sliceUnit(picture, { set: DEFAULT_SET, type: isIdr ? I : P, first: 0, count: 6, lists }, random);
      return Buffer.concat(isIdr ? [sequenceSet(sequence), pictureSet(DEFAULT_SET), slice] : [slice]);
    });
  }

  it.each([{ profile: 66 }, { profile: 100, constraints: 0x0c }, { orderType: 2 }])(
    'at once with no VUI and %o',
    async (changes) => {
      expect((await decodeAll(camera(changes, 14))).counts).toEqual(Array(14).fill(1));
    },
  );

  it('at once with no VUI, when the stream has shown that it does not reorder', async () => {
    expect((await decodeAll(camera({}, 30))).counts).toEqual([...Array(7).fill(0), 8, ...Array(22).fill(1)]);
  });

  it('at an end of sequence', async () => {
    const end = new NalWriter(10, 0).finish();
    expect((await decodeAll([...camera({}, 3), { data: end }])).counts).toEqual([0, 0, 0, 3]);
  });
});

describe('frames', () => {
  it('change size and chroma format in mid-stream', async () => {
    const parts = [
      await x264('crf=25', { width: 32, height: 120, count: 5 }),
      stream,
      await x264('crf=25', { flags: '-pix_fmt gray', count: 5 }),
      await x264('crf=25', { width: 16, height: 16, count: 5 }),
      stream,
    ];
    const apart = (await Promise.all(parts.map((part) => decodeAll(part)))).flatMap(({ frames }) => frames);
    const { frames, warnings } = await decodeAll(Buffer.concat(parts));
    expectSameFrames(frames, apart);
    expect([frames.map(({ width }) => width), warnings]).toEqual([apart.map(({ width }) => width), []]);
  });

  it.each([
    ['bt709', 'off'],
    ['bt709', 'on'],
    ['smpte170m', 'off'],
    ['bt470bg', 'on'],
  ])('are RGBA by the matrix %s with full range %s', async (matrix, range) => {
    const tagged = await x264(`colormatrix=${matrix}:fullrange=${range}`, { count: 2, width: 102 });
    const scale = ['-vf', `scale=in_color_matrix=${matrix}:flags=neighbor+accurate_rnd+full_chroma_int`];
    const { output } = await ffmpegWasm(['-i', 'in.264', ...scale, '-pix_fmt', 'rgba', ...RAW_OUTPUT, 'out'], {
      'in.264': tagged,
    });
    const ours = bytesOf((await decodeAll(tagged, { format: 'RGBA' })).frames);
    expect(ours.length).toBe(output.length);
    expect(ours.reduce((most, sample, at) => Math.max(most, Math.abs(sample - output[at])), 0)).toBeLessThanOrEqual(1);
    expect((await decodeAll(tagged)).frames[0].colorSpace).toMatchObject({ matrix, fullRange: range === 'on' });
  });

  it('come with what the stream says of itself', async () => {
    const { info } = await decodeAll(await x264('chromaloc=1', { flags: '-vf setsar=7/5', count: 1 }));
    expect(info).toEqual({ frameRate: [30, 1], pixelAspect: [7, 5], chromaLocation: 'center', monochrome: false });
  });
});

describe('the decoder', () => {
  it('names a wrong option or input, and refuses use once closed', async () => {
    await expect(H264Decoder.create({ format: 'NV12' })).rejects.toThrow(/format.*"NV12".*I420/);
    await expect(H264Decoder.create({ width: 5 })).rejects.toThrow(/width/);
    const decoder = await H264Decoder.create();
    for (const input of [null, 'text', { data: 5 }, { data: stream, timestamp: NaN }]) {
      await expect(decoder.decode(input)).rejects.toMatchObject({ code: 'invalid-option' });
    }
    expect(await decoder.flush()).toEqual([]);
    decoder.close();
    await expect(decoder.decode(stream)).rejects.toMatchObject({ code: 'closed' });
  });

  it('takes a precompiled module', async () => {
    const module = await WebAssembly.compile(wasm('h264-decode'));
    expectSameFrames((await decodeAll(stream, { module })).frames, expected);
  });

  it.each([
    ['H264Decoder', 'h264-decode', 'h264-encode', /decoderConfig/],
    ['H264Encoder', 'h264-encode', 'h264-decode', /avcC record|slice_type/],
  ])('a bundle of %s alone lacks the other half', async (name, own, other, otherWords) => {
    // esbuild keeps this notice to itself for a package in node_modules.
    const logOverride = { 'ignored-bare-import': 'silent' } as const;
    const code = await bundle(`export { ${name} } from 'fieldcodec/h264';`, { minify: true, logOverride });
    const holds = (module: string) => code.includes(wasm(module).toString('base64').slice(0, 400));
    expect([holds(own), holds(other), code.match(otherWords)?.[0]]).toEqual([true, false, undefined]);
  });
});
