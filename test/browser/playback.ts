// The browser's own decoders and players, on our H.264. The functions given to `evaluate` run in the page.
import { expect, it } from 'vitest';
import { expectNear, RED } from './pictures.js';

export function testPlayback({ evaluate }, name: string) {
  // Firefox hands out only RGB.
  if (name === 'chromium')
    it.each([{}, { preset: 'fastest' }, { latency: 'realtime', bitrate: 90_000, maxSliceBytes: 200 }])(
      'VideoDecoder shows exactly the reconstruction with %j',
      async (options) => {
        const [shown, wanted] = await evaluate(async (options) => {
          const [shown, wanted] = [[], []];
          const encoder = await fc.H264Encoder.create({
            width: 176,
            height: 100,
            ...options,
            onReconstruction: (frame) => wanted.push(frame),
          });
          const packets = await encodeAll(encoder, moving(20));
          const output = (frame) => shown.push(fc.toFrame(frame).finally(() => frame.close()));
          const decoder = new VideoDecoder({ output, error: console.error });
          decoder.configure(encoder.decoderConfig);
          for (const packet of packets) decoder.decode(new EncodedVideoChunk(packet));
          await decoder.flush();
          const facts = async ({ format, width, height, timestamp, data }) => [
            format,
            width,
            height,
            timestamp,
            await hashOf(data),
          ];
          return Promise.all([await Promise.all(shown), wanted].map((frames) => Promise.all(frames.map(facts))));
        }, options);
        expect(wanted).toHaveLength(20);
        expect(shown).toEqual(wanted);
      },
    );

  it('VideoDecoder gives a canvas its colour back', async () => {
    const colors = await evaluate(async () => {
      const [encoder, colors] = [await fc.H264Encoder.create({ width: 64, height: 48 }), []];
      const packets = await encodeAll(encoder, Array(3).fill(painted('#e43e3e')));
      const decoder = new VideoDecoder({
        output: (frame) => (colors.push(middleOf(frame)), frame.close()),
        error: console.error,
      });
      decoder.configure(encoder.decoderConfig);
      for (const packet of packets) decoder.decode(new EncodedVideoChunk(packet));
      return decoder.flush().then(() => colors);
    });
    expect(colors).toHaveLength(3);
    for (const color of colors) expectNear(color, RED, 3);
  });

  it("decodes VideoEncoder's chunks", async () => {
    const result = await evaluate(async () => {
      const config = { codec: 'avc1.42001f', width: 176, height: 100, bitrate: 2e6 };
      const [chunks, sources, frames] = [[], moving(4), []];
      const encoder = new VideoEncoder({
        output: (chunk, metadata) => chunks.push({ chunk, ...metadata }),
        error: console.error,
      });
      encoder.configure(config);
      for (const [index, frame] of sources.entries())
        encoder.encode(await fc.toVideoFrame({ ...frame, timestamp: 33_000 * index }));
      await encoder.flush();
      const decoder = await fc.H264Decoder.create({ description: chunks[0].decoderConfig.description });
      for (const { chunk } of chunks) frames.push(...(await decoder.decode(chunk)));
      frames.push(...(await decoder.flush()));
      const errorOf = ({ data }, index) =>
        data.reduce((sum, value, at) => sum + Math.abs(value - sources[index].data[at]), 0) / data.length;
      return { times: frames.map(({ timestamp }) => timestamp), error: Math.max(...frames.map(errorOf)) };
    });
    expect(result.times).toEqual([0, 33_000, 66_000, 99_000]);
    expect(result.error).toBeLessThan(10);
  });

  it.each(['file', 'fragments'])(
    '<video> plays and seeks our %s, from a camera whose clock started long ago',
    async (kind) => {
      const { facts, colors } = await evaluate(async (kind) => {
        const frames = Array.from(
          { length: 20 },
          (_, index) => new VideoFrame(painted(`rgb(${12 * index} 62 62)`), { timestamp: 7e9 + 50_000 * index }),
        );
        const options = { width: 64, height: 48, frameRate: 20, gop: 9, qp: 12, sceneCut: false };
        const video = document.body.appendChild(Object.assign(document.createElement('video'), { muted: true }));
        if (kind === 'file') video.src = URL.createObjectURL(await fc.encodeMp4(frames, options));
        else {
          const [encoder, media] = [await fc.H264Encoder.create(options), new MediaSource()];
          video.src = URL.createObjectURL(media);
          await next(media, 'sourceopen');
          const camera = new ReadableStream({
            pull: (queue) => (frames.length ? queue.enqueue(frames[0]) : queue.close(), void frames.shift()),
          });
          for await (const chunk of camera
            .pipeThrough(fc.createEncoderStream(encoder))
            .pipeThrough(fc.createFragmentedMp4Stream(encoder))) {
            const buffer =
              media.sourceBuffers[0] ?? media.addSourceBuffer(`video/mp4; codecs="${encoder.decoderConfig.codec}"`);
            buffer.appendBuffer(chunk);
            await next(buffer, 'updateend');
          }
          media.endOfStream();
        }
        await Promise.all([video.play(), next(video, 'ended')]);
        const colors = await colorsAt(video, [0.175, 0.625, 0.025]);
        const stillOpen = frames.filter(({ format }) => format).length;
        return { facts: [video.videoWidth, video.videoHeight, Math.round(100 * video.duration), stillOpen], colors };
      }, kind);
      expect(facts).toEqual([64, 48, 100, 0]);
      [3, 12, 0].forEach((frame, index) => expectNear(colors[index], [12 * frame, 62, 62], 4));
    },
  );
}
