// The encoder as an object: options, timestamps and misuse.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { CodecError, H264Encoder } from '../../bindings/h264/index.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { encodeFrames } from './support.js';

const size = { width: 48, height: 32 };
const frames = paintFrames(SCENES.moving, 48, 32, 6);

async function expectRefusal(promise: Promise<unknown>, code: string, message: RegExp) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(CodecError);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
}

it.each([
  [{ width: 0 }, /width is 0; it must be a whole number from 1/],
  [{ height: '32' }, /height is "32"/],
  [{ qp: 52 }, /qp is 52; it must be a whole number from 0 to 51/],
  [{ qp: NaN }, /qp is NaN/],
  [{ qp: 20, bitrate: 1e6 }, /qp and bitrate are both given/],
  [{ bitrate: 800 }, /bitrate is 800/],
  [{ bitrate: 2000 }, /bitrate is 2000; it must be at least \d+ at this size, frame rate and gop/],
  [{ crf: 20, qp: 20 }, /crf and qp are both given/],
  [{ crf: 52 }, /crf is 52/],
  [{ buffer: 1e5 }, /buffer is given without bitrate/],
  [{ bitrateMode: 'constant' }, /bitrateMode is given without bitrate/],
  [{ bitrate: 1e6, buffer: 1e4 }, /buffer is 10000; it must be at least 40000 bits/],
  [{ bitrate: 5000, buffer: 300 }, /smallest key frame/],
  [{ profile: 'extended' }, /one of baseline, main, high/],
  [{ maxSliceBytes: 99 }, /maxSliceBytes is 99/],
  [{ lookahead: 5, latency: 'realtime' }, /lookahead delays frames/],
  [{ lookahead: 5, qp: 20 }, /lookahead is given with qp/],
  [{ frameRate: 0 }, /frameRate is 0/],
  [{ preset: 'slow' }, /preset is "slow"; it must be one of fastest, fast/],
  [{ framerate: 30 }, /unknown key "framerate".*frameRate/],
  [{ gop: 0 }, /gop is 0/],
  [{ pixelAspect: [0, 1] }, /pixelAspect\[0\] is 0/],
  [{ colorSpace: { matrix: 'bt601' } }, /colorSpace.matrix is "bt601"/],
  [{ onWarning: true }, /onWarning is true; it must be a function/],
  [{ module: new Uint8Array(8) }, /module is an object; it must be a WebAssembly.Module/],
])('refuses the option %j', (options, message) =>
  expectRefusal(H264Encoder.create({ ...size, ...options }), 'invalid-option', message),
);

it.each([
  [8193, 16],
  [8192, 4321],
  [2 ** 30, 2 ** 30],
])('refuses the size %i×%i', (width, height) =>
  expectRefusal(H264Encoder.create({ width, height }), 'limit-exceeded', /past the limit of 8192×4320/),
);

it('refuses a bad frame by its cause, and goes on as if it had not come', async () => {
  const detached = frames[0].data.slice();
  structuredClone(detached, { transfer: [detached.buffer] });
  const mistakes = [
    [{ data: frames[0].data.subarray(1) }, {}, 'invalid-frame', /has 2303 bytes; I420 at 48×32 needs 2304/],
    [{ data: detached }, {}, 'invalid-frame', /is empty, or detached/],
    [{ data: [1, 2, 3] }, {}, 'invalid-frame', /frame.data is an array/],
    [{ width: 32 }, {}, 'invalid-frame', /is 32×32; this encoder was created for 48×32/],
    [{ format: 'YUYV' }, {}, 'invalid-frame', /format is "YUYV"/],
    [{ layout: [{ offset: 0, stride: 48 }] }, {}, 'invalid-frame', /3 plane/],
    [{ timestamp: NaN }, {}, 'invalid-frame', /timestamp is NaN/],
    [{}, { keyframe: true }, 'invalid-option', /unknown key "keyframe"/],
    [{}, { bitrate: 1e5 }, 'invalid-option', /created with one/],
    [{}, { globalMotion: { x: 1 } }, 'invalid-option', /globalMotion.y is undefined/],
    [{}, { qpOffsets: new Int8Array(5) }, 'invalid-option', /has 5 entries; 3×2 macroblocks need 6/],
    [{}, { regions: [{ x: 0, y: 0, width: -1, height: 4 }] }, 'invalid-option', /regions\[0\].width is -1/],
  ] as const;
  const encoder = await H264Encoder.create(size);
  const packets = [];
  for (const frame of frames) {
    for (const [change, options, code, message] of mistakes)
      await expectRefusal(encoder.encode({ ...frame, ...change }, options), code, message);
    packets.push(...(await encoder.encode(frame)));
  }
  packets.push(...(await encoder.flush()));
  encoder.close();
  expect(packets).toEqual((await encodeFrames(frames)).packets);
});

it('refuses calls after close', async () => {
  const encoder = await H264Encoder.create(size);
  encoder.close();
  encoder.close();
  await expectRefusal(encoder.encode(frames[0]), 'closed', /closed/);
  await expectRefusal(encoder.flush(), 'closed', /closed/);
});

it('keeps overlapping calls in order, and encoders apart', async () => {
  const encoders = await Promise.all([H264Encoder.create(size), H264Encoder.create({ ...size, threads: 4 })]);
  const calls = encoders.map((encoder) =>
    Promise.all([...frames.map((frame) => encoder.encode(frame)), encoder.flush()]),
  );
  const { packets } = await encodeFrames(frames);
  for (const results of await Promise.all(calls)) expect(results.flat()).toEqual(packets);
  for (const encoder of encoders) encoder.close();
});

it('counts time without drift, and goes on from a timestamp that a frame brings', async () => {
  const timed = frames.map((frame, index) => (index === 4 ? { ...frame, timestamp: 5e6 } : frame));
  const { packets } = await encodeFrames(timed, { frameRate: 30 });
  packets.sort((a, b) => a.timestamp - b.timestamp);
  expect(packets.map(({ timestamp }) => timestamp)).toEqual([0, 33333, 66667, 100000, 5e6, 5033333]);
  expect(packets.map(({ duration }) => duration)).toEqual([33333, 33334, 33333, 33333, 33333, 33334]);
});

it('takes a precompiled module', async () => {
  const compile = (name: string) =>
    WebAssembly.compile(readFileSync(new URL(`../../.cache/wasm/${name}.wasm`, import.meta.url)));
  expect((await encodeFrames(frames, { module: await compile('h264-encode') })).stream).toEqual(
    (await encodeFrames(frames)).stream,
  );
});
