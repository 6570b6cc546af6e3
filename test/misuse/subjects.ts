// Every way into the library, with input that it takes.
import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { decodeJpeg, encodeJpeg, JpegStripEncoder, splitMjpeg } from '../../bindings/jpeg/index.js';
import { extractMpeg4Object, Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { Tracker, TrackingEncoder } from '../../bindings/tracker/index.js';
import { decodeWavelet, encodeWavelet, WaveletDecoder, WaveletEncoder } from '../../bindings/wavelet/index.js';
import { encodeAll } from '../support/encode-all.js';
import { paintFrames, SCENES } from '../support/scenes.js';

export const SIZE = { width: 48, height: 32 };
export const frames = paintFrames(SCENES.moving, SIZE.width, SIZE.height, 12);

/** An object that takes one input after another. `call` names its method. */
export interface Subject {
  create(options?: object): Promise<unknown>;
  call: string;
  inputs: unknown[];
}

const takingFrames = (Class, call: string, fixed = {}): Subject => ({
  create: (options) => Class.create({ ...SIZE, ...fixed, ...options }),
  call,
  inputs: frames,
});

export const ENCODERS: Record<string, Subject> = {
  H264Encoder: takingFrames(H264Encoder, 'encode', { threads: 1 }),
  'H264Encoder on workers': takingFrames(H264Encoder, 'encode', { schedule: 'wavefront' }),
  Mpeg4Encoder: takingFrames(Mpeg4Encoder, 'encode', { threads: 1 }),
  'Mpeg4Encoder on workers': takingFrames(Mpeg4Encoder, 'encode', { schedule: 'pipeline' }),
  WaveletEncoder: takingFrames(WaveletEncoder, 'encode', { threads: 1 }),
  JpegStripEncoder: takingFrames(JpegStripEncoder, 'push', { format: 'I420' }),
  Tracker: takingFrames(Tracker, 'track'),
  TrackingEncoder: {
    create: async (options) =>
      TrackingEncoder.create(await Mpeg4Encoder.create({ ...SIZE, threads: 1 }), { ...SIZE, threads: 1, ...options }),
    call: 'encode',
    inputs: frames,
  },
};

export async function runThrough({ create, call, inputs }: Subject, options = {}) {
  const subject = await create(options);
  const results = [];
  for (const input of inputs) results.push(await subject[call](input));
  results.push((await subject.flush?.()) ?? []);
  subject.close();
  return results.flat();
}

async function decoderOf(Decoder, encoder: Subject, fixed = {}): Promise<Subject> {
  const inputs = (await runThrough(encoder)).map(({ data }) => data);
  return { create: (options) => Decoder.create({ ...fixed, ...options }), call: 'decode', inputs };
}

export const DECODERS: Record<string, Subject> = {
  H264Decoder: await decoderOf(H264Decoder, ENCODERS.H264Encoder),
  Mpeg4Decoder: await decoderOf(Mpeg4Decoder, ENCODERS.Mpeg4Encoder),
  WaveletDecoder: await decoderOf(WaveletDecoder, ENCODERS.WaveletEncoder, { threads: 1 }),
};

const [jpeg, fcw] = [await encodeJpeg(frames[0]), await encodeWavelet(frames[0])];
const objects = await encodeAll(Mpeg4Encoder, frames, { layout: 'objects', threads: 1 });

/** Each function, and its input. */
export const FUNCTIONS: Record<string, [(input, options?) => unknown, unknown]> = {
  encodeJpeg: [encodeJpeg, frames[0]],
  encodeWavelet: [encodeWavelet, frames[0]],
  decodeJpeg: [decodeJpeg, jpeg],
  decodeWavelet: [decodeWavelet, fcw],
  splitMjpeg: [(bytes, options) => splitMjpeg([bytes], options).next(), jpeg],
  extractMpeg4Object: [(data, options) => extractMpeg4Object(data, { object: 'target', ...options }), objects.stream],
};
