// Worst-case pictures at the extremes of each option. An overflow shows as a difference from what a decoder makes.
import assert from 'node:assert/strict';
import { PIXEL_FORMATS } from '../../../bindings/core/frame.js';
import { H264Decoder, H264Encoder } from '../../../bindings/h264/index.js';
import { decodeJpeg, encodeJpeg } from '../../../bindings/jpeg/index.js';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../../bindings/mpeg4/index.js';
import { Tracker } from '../../../bindings/tracker/index.js';
import { decodeWavelet, encodeWavelet } from '../../../bindings/wavelet/index.js';
import { encodeAll } from '../../support/encode-all.js';
import { picture } from '../../wavelet/picture.js';
import type { Random } from '../../support/random.js';
import { type Painter, SCENES } from '../../support/scenes.js';
import { digestOf, type Target, unlessRefused } from '../target.js';

/** The signs of a cosine, which give its coefficient the greatest value that it can have. */
const loudest =
  (across: number, down: number, size: number): Painter =>
  (x, y, time) => {
    const wave = (at: number, frequency: number) =>
      Math.cos(((2 * (at % size) + 1) * frequency * Math.PI) / (2 * size));
    return wave(x, across) * wave(y, down) > 0 === (time % 2 === 0) ? 255 : 0;
  };

function harshClip(random: Random, count: number, formats: readonly string[] = PIXEL_FORMATS) {
  const side = () => random.int(1, random.pick([4, 33, 50]));
  const [format, width, height] = [random.pick(formats), side(), side()];
  const bitDepth = format === 'GRAY8' ? 8 : random.pick(format === 'GRAY16' ? [12, 16] : [8, 8, 16]);
  const harsh = () =>
    random.pick([
      ...[SCENES.noise, SCENES.saturatedNoise, SCENES.checkerboard, SCENES.flat],
      loudest(random.int(0, 7), random.int(0, 7), random.pick([4, 8, 16])),
    ]);
  const painters = [harsh(), harsh()];
  const start = random.int(0, 9);
  return Array.from({ length: count }, (_, index) =>
    picture(format, width, height, { bitDepth, paint: random.pick(painters), time: start + index }),
  );
}

const someRegions = (random: Random) =>
  random.pick([[], [{ x: random.int(-9, 30), y: random.int(-9, 30), width: 20, height: 9, strength: 1 }]]);

const videoTarget =
  (Encoder, Decoder, optionsFor: (random: Random) => object): Target =>
  async () => {
    const decoder = await Decoder.create({ onWarning: assert.fail });
    return async (random) => {
      const frames = harshClip(random, random.int(1, 4));
      const macroblocks = Math.ceil(frames[0].width / 16) * Math.ceil(frames[0].height / 16);
      const { stream, pictures } = await encodeAll(Encoder, frames, { threads: 1, ...optionsFor(random) }, () => ({
        regions: someRegions(random),
        qpOffsets: random.pick([undefined, undefined, new Int8Array(random.bytes(macroblocks).buffer)]),
        globalMotion: random.pick([undefined, { x: random.int(-600, 600), y: random.int(-600, 600) }]),
      }));
      const decoded = [...(await decoder.decode(stream)), ...(await decoder.flush())];
      assert.equal(digestOf(decoded), digestOf(pictures.map((data) => ({ data }))), 'it is not the reconstruction');
      return true;
    };
  };

export const h264Encoder = videoTarget(H264Encoder, H264Decoder, (random) => ({
  ...random.pick([{ qp: 0 }, { qp: random.int(0, 51) }, { crf: 0 }, { crf: 51 }, { bitrate: 2e4 }, { bitrate: 1e8 }]),
  ...random.pick([{}, {}, { maxSliceBytes: 100 }, { intraRefresh: true, gop: 2 }, { latency: 'realtime' }]),
  preset: random.pick(['fastest', 'fast', 'balanced', 'best']),
  profile: random.pick(['baseline', 'main', 'high']),
}));

export const mpeg4Encoder = videoTarget(Mpeg4Encoder, Mpeg4Decoder, (random) => ({
  ...random.pick([{ qp: 1 }, { qp: random.int(1, 31) }, { bitrate: 2e4 }, { bitrate: 1e8 }]),
  ...random.pick([{}, { searchRange: 512 }, { search: 'exhaustive', searchRange: 5 }]),
  preset: random.pick(['fast', 'best']),
  layout: random.pick(['stream', 'objects']),
}));

export const jpegEncoder: Target = async () => async (random) => {
  const [frame] = harshClip(random, 1);
  const options = {
    ...random.pick([{ quality: 100 }, { quality: 1 }, { quality: random.int(1, 100) }, { maxBytes: 2000 }]),
    ...random.pick([{}, { trellis: true }, { protectTargets: true }, { regions: someRegions(random) }]),
    huffman: random.pick(['standard', 'infrared', 'optimal']),
    restartInterval: random.pick([0, 1]),
  };
  await decodeJpeg(await encodeJpeg(frame, options), { onWarning: assert.fail });

  const [gray] = harshClip(random, 1, ['GRAY8', 'GRAY16']);
  const maxError = random.pick([1, 4, 40]);
  const bounded = await unlessRefused(() => encodeJpeg(gray, { maxError }), ['invalid-option', 'unsupported']);
  if (!bounded) return false;
  const { data } = await decodeJpeg(bounded);
  assert.ok(
    gray.data.every((sample, index) => Math.abs(sample - data[index]) <= maxError),
    'it is past maxError',
  );
  return true;
};

export const waveletEncoder: Target = async () => async (random) => {
  const [frame] = harshClip(random, 1);
  const coding = { coder: random.pick(['pswtc', 'ezw', 'spiht']), fieldCoding: random.int(0, 2) === 0 };
  const rate = random.pick([{ lossless: true }, { maxBytes: random.pick([200, 1e6]), regions: someRegions(random) }]);
  const decoded = await decodeWavelet(await encodeWavelet(frame, { ...coding, ...rate }), { onWarning: assert.fail });
  if (rate.lossless) assert.equal(digestOf([decoded]), digestOf([frame]), 'it is not lossless');
  return true;
};

export const tracker: Target = async () => async (random) => {
  const frames = harshClip(random, 4);
  const { width, height } = frames[0];
  const box = random.pick([
    undefined,
    { x: random.int(0, width - 1), y: 0, width: random.int(1, 60), height: random.int(1, 60) },
  ]);
  const tracker = await Tracker.create({ width, height, box });
  for (const frame of frames) {
    const { box, globalMotion, confidence } = await tracker.track(frame);
    assert.ok(Object.values({ ...globalMotion, ...box, confidence }).every(Number.isFinite), 'a result is not finite');
  }
  return true;
};
