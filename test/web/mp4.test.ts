import { describe, expect, it } from 'vitest';
import { BlobSink } from '../../bindings/formats/blob-sink.js';
import { H264Encoder } from '../../bindings/h264/index.js';
import { createFragmentedMp4Stream, encodeMp4 } from '../../bindings/mp4/index.js';
import { createEncoderStream } from '../../bindings/web/index.js';
import { RAW_OUTPUT } from '../h264/support.js';
import { collect } from '../support/collect.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { Random } from '../support/random.js';
import { paintFrames, SCENES } from '../support/scenes.js';

const frames = paintFrames(SCENES.moving, 64, 48, 25);
const bytesOf = async (blob: Blob) => new Uint8Array(await blob.arrayBuffer());

async function expectShows(file: Uint8Array, pictures: Uint8Array[]) {
  const { output, log } = await ffmpegWasm(['-i', 'in.mp4', ...RAW_OUTPUT, 'out'], { 'in.mp4': file });
  expect([log, Buffer.concat(pictures).equals(output)]).toEqual(['', true]);
}

/** In microseconds, as FFmpeg shows the frames. */
async function timesOf(file: Uint8Array) {
  const flags = ['-fps_mode', 'passthrough', '-enc_time_base', '1:1000000', '-f', 'framecrc'];
  const { output } = await ffmpegWasm(['-copyts', '-i', 'in.mp4', ...flags, 'out'], { 'in.mp4': file });
  return [
    ...Buffer.from(output)
      .toString()
      .matchAll(/^0, +\d+, +(\d+)/gm),
  ].map(([, time]) => Number(time));
}

describe('encodeMp4', () => {
  it('writes what FFmpeg shows exactly, from any kind of sequence', async () => {
    const pictures = [];
    const blob = await encodeMp4(frames, { threads: 1, onReconstruction: ({ data }) => pictures.push(data) });
    expect([blob.type, pictures.length]).toEqual(['video/mp4', 25]);
    await expectShows(await bytesOf(blob), pictures);

    async function* inOneBuffer() {
      const data = new Uint8Array(frames[0].data.length);
      for (const frame of frames) yield (data.set(frame.data), { ...frame, data });
    }
    for (const source of [frames.values(), inOneBuffer(), ReadableStream.from(frames)]) {
      expect(await bytesOf(await encodeMp4(source))).toEqual(await bytesOf(blob));
    }
  });

  it.each([
    ['an NTSC rate', frames, frames.map((_, index) => (index * 1e6 * 1001) / 30000)],
    ...[-3e6, 9e12].map((start) => {
      const times = frames.map((_, index) => 33_000 * index + 700 * (index % 7) + (index > 12 ? 2e6 : 0));
      return [
        `a camera's own times from ${start}`,
        frames.map((frame, index) => ({ ...frame, timestamp: start + times[index] })),
        times,
      ];
    }),
  ])('keeps %s', async (_, timed, times) => {
    const shown = await timesOf(
      await bytesOf(await encodeMp4(timed, { frameRate: 30000 / 1001, gop: 10, threads: 1 })),
    );
    expect(shown).toHaveLength(25);
    shown.forEach((time, index) => expect(Math.abs(time - times[index])).toBeLessThan(9));
  });

  it.each([
    [[], {}, 'invalid-frame', /no frames/],
    [frames[0], {}, 'invalid-option', /frames is an object; it must be an array/],
    [frames[0].data, {}, 'invalid-option', /frames is an object/],
    [[null], {}, 'invalid-frame', /frame is null/],
    [frames, { fps: 30 }, 'invalid-option', /unknown key "fps"/],
    [frames, { width: 32 }, 'invalid-frame', /created for 32×48/],
    [frames.map((frame, index) => ({ ...frame, timestamp: -index })), {}, 'invalid-frame', /needs them to rise/],
    [frames.map((frame) => ({ ...frame, timestamp: 0 })), {}, 'invalid-frame', /needs them to rise/],
    [frames, { signal: AbortSignal.abort() }, 'aborted', /abort/],
  ])('refuses bad input %#', async (input, options, code, message) => {
    await expect(encodeMp4(input as never, { threads: 1, ...options })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it('cancels its source after an error', async () => {
    let isCancelled = false;
    const source = new ReadableStream({ pull: (queue) => queue.enqueue({}), cancel: () => void (isCancelled = true) });
    await expect(encodeMp4(source)).rejects.toMatchObject({ code: 'invalid-frame' });
    expect(isCancelled).toBe(true);
  });
});

describe('fragmented MP4', () => {
  it.each(['realtime', 'quality'] as const)(
    'gives a header and a fragment for each GOP, with %s latency',
    async (latency) => {
      const pictures = [];
      const onReconstruction = ({ data }) => pictures.push(data);
      const encoder = await H264Encoder.create({
        width: 64,
        height: 48,
        gop: 10,
        latency,
        threads: 1,
        onReconstruction,
      });
      const packets = ReadableStream.from(frames).pipeThrough(createEncoderStream(encoder));
      const chunks = await collect(packets.pipeThrough(createFragmentedMp4Stream(encoder)));
      expect(chunks.map((chunk) => Buffer.from(chunk).toString('latin1', 4, 8))).toEqual([
        'ftyp',
        'moof',
        'moof',
        'moof',
      ]);
      await expectShows(Buffer.concat(chunks), pictures);
      await expectShows(Buffer.concat([chunks[0], chunks[2]]), pictures.slice(10, 20));
    },
  );

  it('sends a fragment as soon as the next key frame is in', async () => {
    const encoder = await H264Encoder.create({ width: 64, height: 48, gop: 3, latency: 'realtime', threads: 1 });
    const { readable, writable } = createFragmentedMp4Stream(encoder);
    const [reader, writer] = [readable.getReader(), writable.getWriter()];
    for (const frame of frames.slice(0, 4)) void writer.write((await encoder.encode(frame))[0]);
    await reader.read();
    expect(Buffer.from((await reader.read()).value).toString('latin1', 4, 8)).toBe('moof');
  });

  it('refuses what is not its encoder, or not its packets', async () => {
    expect(() => createFragmentedMp4Stream({} as never)).toThrow('H264Encoder');
    const stream = createFragmentedMp4Stream(await H264Encoder.create({ width: 64, height: 48, threads: 1 }));
    await expect(collect(ReadableStream.from(frames).pipeThrough(stream as never))).rejects.toMatchObject({
      code: 'invalid-data',
    });
  });
});

it('patches a file in memory anywhere', async () => {
  const [random, sink, model] = [new Random(3), new BlobSink(), []];
  for (let write = 0; write < 300; write++) {
    const [position, bytes] = [
      random.pick([model.length, random.int(0, model.length)]),
      random.bytes(random.int(0, 30)),
    ];
    await sink.writeAt(position, bytes);
    model.splice(position, bytes.length, ...bytes);
    bytes.fill(0);
  }
  expect([...(await bytesOf(sink.toBlob('')))]).toEqual(model);
});
