import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { H264Decoder } from '../../../bindings/h264/index.js';
import { corpusPath, hasCorpus } from '../../support/environment.js';
import { Random } from '../../support/random.js';
import { SCENES } from '../../support/scenes.js';
import { randomStream } from './random-streams.js';
import { bytesOf, decodeAll, expectAsFfmpeg, expectSameFrames, x264 } from './support.js';
import { B, DEFAULT_SEQUENCE, DEFAULT_SET, I, P, pictureSet, sequenceSet, sliceUnit } from './syntax-writer.js';

describe.skipIf(!hasCorpus())('the conformance streams', () => {
  const table = hasCorpus() ? readFileSync(corpusPath('h264-conformance/streams.tsv'), 'utf8') : '';
  const rows = table.trim().split('\n').slice(1);

  it.each(rows.map((row) => row.split('\t')))('%s', async (file, _profile, _size, scan, _entropy, frames, md5) => {
    const stream = readFileSync(corpusPath('h264-conformance', file));
    if (scan !== 'progressive') return expect(decodeAll(stream)).rejects.toThrow(/interlaced coding/);
    const [hash, warnings] = [createHash('md5'), []];
    const decoder = await H264Decoder.create({ onWarning: (message) => warnings.push(message) });
    let count = 0;
    for (let at = 0; at < stream.length + 30_000; at += 30_000) {
      const due = await (at < stream.length ? decoder.decode(stream.subarray(at, at + 30_000)) : decoder.flush());
      for (const { data } of due) hash.update(data);
      count += due.length;
    }
    expect([count, hash.digest('hex'), warnings]).toEqual([Number(frames), md5, []]);
  });
});

describe("x264's streams decode as in FFmpeg", () => {
  it.each(['ultrafast', 'superfast', 'veryfast', 'fast', 'medium', 'slower', 'placebo'])('%s', async (preset) => {
    await expectAsFfmpeg(await x264('crf=21', { flags: `-preset ${preset}` }));
  });

  const list = (length: number, step: number) =>
    Array.from({ length }, (_, index) => 4 + ((index * step) % 250)).join();
  it.each([
    'cabac=0:8x8dct=0:bframes=0:weightp=0:partitions=all',
    'cabac=0:8x8dct=1:partitions=all:crf=14',
    'cabac-idc=1:crf=35:deblock=3,-2',
    'cabac-idc=2:crf=12:deblock=-3,6:aq-strength=2.5',
    'cqm=jvt:crf=16',
    `cqm4iy=${list(16, 7)}:cqm4pc=${list(16, 3)}:cqm8i=${list(64, 1)}:cqm8p=${list(64, 5)}:crf=20`,
    'weightp=2:ref=16:bframes=0',
    'weightp=1:weightb=0:direct=temporal:b-adapt=0',
    'bframes=7:b-adapt=0:b-pyramid=normal:direct=temporal:ref=6',
    'bframes=3:b-adapt=0:b-pyramid=strict:direct=spatial',
    'bframes=2:b-adapt=0:b-pyramid=none:cabac=0:partitions=all',
    'open-gop=1:keyint=4:min-keyint=1:b-adapt=0',
    'slices=4:aud=1',
    'slice-max-mbs=3:cabac=0',
    'slice-max-size=120:crf=15',
    'chroma-qp-offset=12:qp=45',
    'chroma-qp-offset=-12:qp=20',
    'constrained-intra=1:intra-refresh=1:keyint=4',
    'fake-interlaced=1',
    'keyint=1:crf=18',
    'no-deblock=1:qp=51',
    'nal-hrd=cbr:bitrate=900:vbv-maxrate=900:vbv-bufsize=60:pic-struct=1',
  ])('%s', async (parameters) => {
    await expectAsFfmpeg(await x264(parameters, { height: 72 }));
  });

  it.each([
    ['noise', 'qp=1:psy=0:subme=7'],
    ['noise', 'qp=1:psy=0:subme=7:cabac=0'],
    ['saturatedNoise', 'qp=1:subme=1:cabac=0'],
    ['saturatedNoise', 'qp=30'],
    ['checkerboard', 'qp=1:cabac=0'],
    ['flat', 'qp=1'],
    ['screen', 'crf=28:me=umh:merange=64'],
  ])('%s with %s', async (scene, parameters) => {
    await expectAsFfmpeg(await x264(parameters, { paint: SCENES[scene], count: 5 }));
  });

  it.each([
    [2, 2],
    [16, 16],
    [18, 200],
    [1030, 14],
  ])('at %d×%d', async (width, height) => {
    await expectAsFfmpeg(await x264('crf=20', { width, height, count: 6 }));
  });

  it.each(['cabac=1', 'cabac=0', 'qp=1:psy=0:subme=7'])('monochrome of an odd size, %s', async (parameters) => {
    const stream = await x264(parameters, { flags: '-vf format=gray,crop=99:69 -pix_fmt gray' });
    await expectAsFfmpeg(stream, 'yuvj420p');
    expect((await decodeAll(stream)).info.monochrome).toBe(true);
  });
});

describe('random reference marking, list modification, weights and direct prediction', () => {
  const variants = [0, 1, 2].flatMap((orderType) => [false, true].map((allowsGaps) => ({ orderType, allowsGaps })));

  it.each(variants)('decode as in FFmpeg with %o', async (variant) => {
    for (let seed = 0; seed < 4; seed++) {
      await expectAsFfmpeg(randomStream(seed + 10 * variant.orderType, { ...variant, frameNumBits: 4 + seed }).stream);
    }
  });

  it.each(variants)('keep their display order with no VUI, with %o', async (variant) => {
    const [promised, silent] = [3, undefined].map((reorderFrames) => randomStream(5, { ...variant, reorderFrames }));
    expectSameFrames((await decodeAll(silent.stream)).frames, (await decodeAll(promised.stream)).frames);
  });

  it('give the same pictures with their slices in any order, and without their redundant slices', async () => {
    const { parameterSets, pictures, stream } = randomStream(6, {}, { isRedundant: true });
    const random = new Random(1);
    const shuffled = pictures.flatMap(([...slices]) => {
      slices.pop();
      return Array.from(slices.slice(), () => slices.splice(random.int(0, slices.length - 1), 1)[0]);
    });
    const { frames, warnings } = await decodeAll([...parameterSets, ...shuffled]);
    expect([frames.length, warnings]).toEqual([pictures.length, []]);
    expectSameFrames(frames, (await decodeAll(stream)).frames);
  });

  it('are cropped on all four sides', async () => {
    const whole = await decodeAll(randomStream(7, {}, { groups: 1 }).stream);
    const [cropped] = (await decodeAll(randomStream(7, { crop: [3, 1, 2, 5] }, { groups: 1 }).stream)).frames;
    const part = (start: number, scale: number) =>
      Array.from({ length: 18 / scale }, (_, y) => {
        const at = start + ((y + 4 / scale) * 48 + 6) / scale;
        return { data: whole.frames[0].data.subarray(at, at + 40 / scale) };
      });
    expect([cropped.width, cropped.height]).toEqual([40, 18]);
    expect(bytesOf([cropped])).toEqual(bytesOf([...part(0, 1), ...part(1536, 2), ...part(1920, 2)]));
  });
});

// FFmpeg departs from the standard here, so each stream is compared with a plainer one that must give the same frames.
describe('equivalent streams', () => {
  const set = { ...DEFAULT_SET, weightingB: 2 };
  const whole = (length: number) => ({ length, modifications: [], usable: [...Array(length).keys()] });

  /** A picture is its type, its frame number, its order, and what else it has. */
  async function decode(changes, pictures: [number, number, number, object?][]) {
    const [sequence, random] = [{ ...DEFAULT_SEQUENCE, ...changes }, new Random(3)];
    const slices = pictures.map(([type, frameNum, order, more], index) => {
      const picture = { sequence, isIdr: index === 0, isReference: type !== B, idrId: index, frameNum, ...more };
      const lists = type === P ? [whole(1)] : type === B ? [whole(2), whole(2)] : [];
      const slice = { set, type, first: 0, count: 6, lists, mayInfer: type !== I, isTemporal: true, ...more };
      return sliceUnit({ ...picture, orderFields: [order, 0] }, slice, random);
    });
    const { frames, warnings } = await decodeAll([sequenceSet(sequence), pictureSet(set), ...slices]);
    expect([frames.length, warnings]).toEqual([pictures.length, []]);
    return frames;
  }

  it('operation 5 restarts the order as an IDR picture does', async () => {
    const around = (restart) => decode({}, [[I, 0, 0], [P, 1, 20], restart, [P, 1, 8], [B, 2, 2], [B, 2, 6]]);
    expectSameFrames(await around([I, 2, 30, { marking: [[5]] }]), await around([I, 0, 0, { isIdr: true }]));
  });

  it('frames in a gap have no place in the lists of B slices with order type 0', async () => {
    const after = (gap: number) =>
      decode({ allowsGaps: true }, [
        [I, 0, 0],
        [I, 1 + gap, 8],
        [B, 2 + gap, 2],
        [B, 2 + gap, 12],
      ]);
    expectSameFrames(await after(2), await after(0));
  });

  it('frames in a gap take their place by their own order with type 2', async () => {
    const withList = (modifications: number[][]) => {
      const lists = [
        { length: 3, modifications, usable: [0, 2] },
        { ...whole(1), modifications: [[0, 0]] },
      ];
      return decode({ orderType: 2, allowsGaps: true }, [
        [I, 0, 0],
        [I, 2, 0],
        [B, 3, 0, { lists, mayInfer: false }],
      ]);
    };
    const oneBack = [0, 0];
    expectSameFrames(await withList([]), await withList([oneBack, oneBack, oneBack]));
  });
});
