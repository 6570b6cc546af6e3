import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { JpegStripEncoder } from '../../bindings/jpeg/index.js';
import { Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { Tracker, TrackingEncoder } from '../../bindings/tracker/index.js';
import { WaveletDecoder, WaveletEncoder } from '../../bindings/wavelet/index.js';
import { createDecoderStream, createEncoderStream, toImageData, toVideoFrame } from '../../bindings/web/index.js';
import { collect } from '../support/collect.js';
import { paintFrames, psnr, SCENES } from '../support/scenes.js';

const size = { width: 64, height: 48 };
const frames = paintFrames(SCENES.moving, 64, 48, 12);

it.each([
  ['H.264', H264Encoder, H264Decoder, { qp: 20 }],
  ['MPEG-4', Mpeg4Encoder, Mpeg4Decoder, { qp: 3 }],
  ['wavelet', WaveletEncoder, WaveletDecoder, { bpp: 4 }],
])('pipes every frame through %s and back, and closes both', async (_, Encoder, Decoder, rate) => {
  const [encoder, decoder] = [await Encoder.create({ ...size, ...rate, threads: 1 }), await Decoder.create()];
  const stream = createEncoderStream(encoder);
  expect(stream).toBeInstanceOf(TransformStream);
  const decoded = await collect(
    ReadableStream.from(frames).pipeThrough(stream).pipeThrough(createDecoderStream(decoder)),
  );
  expect(decoded.map(({ timestamp }) => timestamp)).toEqual(frames.map((_, index) => 40_000 * index));
  decoded.forEach(({ data }, index) => expect(psnr(data, frames[index].data)).toBeGreaterThan(32));
  for (const codec of [encoder, decoder]) await expect(codec.flush()).rejects.toMatchObject({ code: 'closed' });
});

it('gives each frame its options', async () => {
  const encoder = await H264Encoder.create({ ...size, latency: 'realtime', threads: 1 });
  const stream = createEncoderStream(encoder, (index) => ({ keyFrame: index % 5 === 0 }));
  const packets = await collect(ReadableStream.from(frames).pipeThrough(stream));
  expect(packets.flatMap(({ type }, index) => (type === 'key' ? index : []))).toEqual([0, 5, 10]);
});

describe('with an endless camera', () => {
  async function start() {
    const encoder = await H264Encoder.create({ ...size, latency: 'realtime', threads: 1 });
    const camera = { pull: vi.fn((queue) => queue.enqueue(frames[0])), cancel: vi.fn() };
    const stopping = new AbortController();
    const packets = new ReadableStream(camera).pipeThrough(createEncoderStream(encoder), { signal: stopping.signal });
    // On one thread all the work is done by promises, so a turn of the event loop finishes it.
    const expectClosed = () =>
      setImmediate().then(() => expect(encoder.flush()).rejects.toMatchObject({ code: 'closed' }));
    return { camera, reader: packets.getReader(), stopping, expectClosed };
  }

  it('takes frames only as packets are read', async () => {
    const { camera, reader } = await start();
    for (let read = 0; read < 20; read++) {
      await setImmediate();
      expect(camera.pull.mock.calls.length).toBeLessThanOrEqual(read + 4);
      await reader.read();
    }
  });

  it('stops the camera and closes the encoder when the reader cancels', async () => {
    const { camera, reader, expectClosed } = await start();
    await reader.read();
    await reader.cancel('enough');
    await expectClosed();
    expect(camera.cancel).toHaveBeenCalledWith('enough');
  });

  it('closes the encoder when the pipe is aborted', async () => {
    const { reader, stopping, expectClosed } = await start();
    stopping.abort('stop');
    await expect(
      (async () => {
        for (;;) await reader.read();
      })(),
    ).rejects.toBe('stop');
    await expectClosed();
  });

  it("hands the reader a bad frame's error, and closes the encoder", async () => {
    const { camera, reader, expectClosed } = await start();
    camera.pull.mockImplementation((queue) => queue.enqueue({ ...frames[0], width: 32 }));
    await expect(
      (async () => {
        for (;;) await reader.read();
      })(),
    ).rejects.toMatchObject({ code: 'invalid-frame' });
    await expectClosed();
  });
});

it('says so when create was not awaited', () => {
  expect(() => createEncoderStream(Promise.resolve() as never)).toThrow('awaiting create()');
  expect(() => createDecoderStream(undefined)).toThrow('decoder is undefined');
});

it('says that pictures for a browser need one', async () => {
  for (const convert of [toImageData, toVideoFrame])
    await expect(convert(frames[0])).rejects.toMatchObject({ code: 'unsupported' });
});

it('closes everything at the end of using', async () => {
  const classes = [H264Encoder, Mpeg4Encoder, WaveletEncoder, Tracker];
  const codecs = await Promise.all([
    ...classes.map((Class) => Class.create(size)),
    ...[H264Decoder, Mpeg4Decoder, WaveletDecoder].map((Class) => Class.create()),
    TrackingEncoder.create(await H264Encoder.create(size), size),
    JpegStripEncoder.create({ format: 'I420', ...size }),
  ]);
  const use = async (codec) => (codec.flush ?? codec.track ?? codec.push).call(codec, frames[0]);
  for (const codec of codecs) {
    {
      using held = codec;
      await use(held);
    }
    await expect(use(codec), codec.constructor.name).rejects.toMatchObject({ code: 'closed' });
  }
});
