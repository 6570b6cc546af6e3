// A callback that throws fails its call. The next call gives what that one would have.
import { expect, it } from 'vitest';
import { Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { TrackingEncoder } from '../../bindings/tracker/index.js';
import { firstDifference } from '../support/bytes.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { picture } from '../wavelet/picture.js';
import { DECODERS, ENCODERS, frames, runThrough, SIZE, type Subject } from './subjects.js';

const noise = paintFrames(SCENES.noise, SIZE.width, SIZE.height, 12);

/** The whole stream in two pieces, with its third frame cut short. */
function damaged(decoder: Subject): Subject {
  const cut = decoder.inputs.map((data: Uint8Array, index) => data.subarray(0, data.length >> Number(index === 2)));
  return { ...decoder, inputs: [Buffer.concat(cut.slice(0, 8)), Buffer.concat(cut.slice(8))] };
}

/** The options go to the coder. */
const tracked: Subject = {
  ...ENCODERS.TrackingEncoder,
  create: async (options) =>
    TrackingEncoder.create(await Mpeg4Encoder.create({ ...SIZE, threads: 1, ...options }), {
      ...SIZE,
      schedule: 'pipeline',
    }),
};

const withRegions: Subject = {
  ...ENCODERS.WaveletEncoder,
  async create(options) {
    const encoder = await ENCODERS.WaveletEncoder.create(options);
    const encode = encoder.encode.bind(encoder);
    return Object.assign(encoder, { encode: (frame) => encode(frame, { regions: [{ x: 0, y: 0, ...SIZE }] }) });
  },
};

const counts = { ...ENCODERS.JpegStripEncoder, inputs: frames.map((_, time) => picture('GRAY16', 48, 32, { time })) };
const bytesOf = (results) => Buffer.concat(results.map((result) => result.data ?? result));

it.each<[string, string, Subject, object]>([
  ['H264Encoder', 'onReconstruction', ENCODERS.H264Encoder, { lookahead: 4 }],
  ['H264Encoder on workers', 'onReconstruction', ENCODERS['H264Encoder on workers'], {}],
  ['H264Encoder', 'onWarning', { ...ENCODERS.H264Encoder, inputs: noise }, { bitrate: 5000, buffer: 700 }],
  ['Mpeg4Encoder on workers', 'onReconstruction', ENCODERS['Mpeg4Encoder on workers'], {}],
  ['Mpeg4Encoder', 'onWarning', { ...ENCODERS.Mpeg4Encoder, inputs: noise }, { bitrate: 4100, buffer: 600, gop: 1 }],
  ['WaveletEncoder', 'onWarning', withRegions, { lossless: true }],
  ['JpegStripEncoder', 'onWarning', counts, { format: 'GRAY16', range: [100, 200] }],
  ['TrackingEncoder', 'onTrack', ENCODERS.TrackingEncoder, { threads: 2 }],
  ["TrackingEncoder's coder", 'onReconstruction', tracked, {}],
  ...Object.entries(DECODERS).map(([name, decoder]) => [name, 'onWarning', damaged(decoder), {}]),
])('%s loses nothing when %s throws', async (_, callback, subject, options) => {
  const calls = { quiet: 0, throwing: 0 };
  const expected = await runThrough(subject, { ...options, [callback]: () => calls.quiet++ });

  const failure = new RangeError("the caller's own");
  function throwing() {
    if (calls.throwing++ % 3 === 0) throw failure;
  }
  const codec = await subject.create({ ...options, [callback]: throwing });
  const [results, errors] = [[], []];
  const steps = subject.inputs.map((input) => () => codec[subject.call](input));
  for (const step of [...steps, () => codec.flush?.() ?? [], () => codec.flush?.() ?? []]) {
    try {
      results.push(await step());
    } catch (error) {
      errors.push(error);
    }
  }
  codec.close();
  expect(new Set(errors)).toEqual(new Set([failure]));
  expect(calls.throwing).toBe(calls.quiet);
  expect(firstDifference(bytesOf(results.flat()), bytesOf(expected))).toBe(-1);
});

it.each(Object.entries(DECODERS))('%s may be closed by its own warning', async (_, decoder) => {
  const { create, inputs } = damaged(decoder);
  const codec = await create({ onWarning: () => codec.close() });
  expect((await codec.decode(inputs[0])).length).toBeGreaterThan(2);
  await expect(codec.flush()).rejects.toMatchObject({ code: 'closed' });
});
