import * as bunny from 'mediabunny';
import { beforeAll, expect, it } from 'vitest';
import { registerH264Coders } from '../../bindings/mediabunny/index.js';
import { RAW_OUTPUT } from '../h264/support.js';
import { collect } from '../support/collect.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { paintFrames, psnr, SCENES } from '../support/scenes.js';

const frames = paintFrames(SCENES.moving, 96, 64, 30);
const raw = Buffer.concat(frames.map(({ data }) => data));
const inputOf = (file: Uint8Array) =>
  new bunny.Input({ source: new bunny.BufferSource(file), formats: bunny.ALL_FORMATS });

async function decodeWithFfmpeg(file: Uint8Array) {
  const { output, log } = await ffmpegWasm(['-i', 'in', ...RAW_OUTPUT, 'out'], { in: file });
  expect(log).toBe('');
  return output;
}

async function write(format, config, initFor: (index: number) => object = () => ({})) {
  const output = new bunny.Output({ format, target: new bunny.BufferTarget() });
  const source = new bunny.VideoSampleSource({ codec: 'avc', keyFrameInterval: 0.5, ...config });
  output.addVideoTrack(source);
  await output.start();
  for (const [index, { data }] of frames.entries()) {
    const init = { format: 'I420', codedWidth: 96, codedHeight: 64, timestamp: index / 30, duration: 1 / 30 } as const;
    using sample = new bunny.VideoSample(data, { ...init, ...initFor(index) });
    await source.add(sample);
  }
  await output.finalize();
  return new Uint8Array(output.target.buffer);
}

const packetsOf = async (file) =>
  collect(new bunny.EncodedPacketSink(await inputOf(file).getPrimaryVideoTrack()).packets());

beforeAll(async () => {
  expect([await bunny.canEncodeVideo('avc'), await bunny.canDecodeVideo('avc')]).toEqual([false, false]);
  for (let call = 0; call < 2; call++)
    expect(await registerH264Coders({ threads: 1 })).toEqual({ encoder: true, decoder: true });
});

it.each([
  ['MP4 at a bitrate', new bunny.Mp4OutputFormat(), { quality: new bunny.Quality({ bitrate: 300_000 }) }, 'avc1.64'],
  ['Matroska at a quality', new bunny.MkvOutputFormat(), { quality: new bunny.Quality('high') }, 'avc1.64'],
  [
    'live Baseline in MPEG-TS',
    new bunny.MpegTsOutputFormat(),
    { bitrate: 300_000, latencyMode: 'realtime', fullCodecString: 'avc1.42001f' },
    'avc1.42',
  ],
])('writes %s', async (_, format, config, codec) => {
  const file = await write(format, config);
  const decoded = await decodeWithFfmpeg(file);
  expect(decoded.length).toBe(raw.length);
  expect(psnr(decoded, raw)).toBeGreaterThan(33);
  expect(await (await inputOf(file).getPrimaryVideoTrack()).getCodecParameterString()).toContain(codec);
  const packets = await packetsOf(file);
  expect(packets.filter(({ type }) => type === 'key').map(({ timestamp }) => timestamp)).toEqual([0, 0.5]);
  expect(packets.map(({ timestamp }) => Math.round(30 * timestamp)).sort((a, b) => a - b)).toEqual([...frames.keys()]);
});

it("follows each frame's quantiser", async () => {
  const config = { quality: new bunny.Quality({ quantizer: 20 }), keyFrameInterval: 0 };
  const file = await write(new bunny.Mp4OutputFormat(), config, (index) =>
    index < 15 ? {} : { encodeOptions: { avc: { quantizer: 40 } } },
  );
  const sizes = (await packetsOf(file)).map(({ data }) => data.length);
  expect(sizes[14]).toBeGreaterThan(3 * sizes[15]);
});

it("reads x264's file exactly as FFmpeg does, and seeks in it", async () => {
  const source = ['-f', 'rawvideo', '-s', '96x64', '-r', '30', '-i', 'in'];
  const { output: file } = await ffmpegWasm(
    [...source, '-g', '12', '-vf', 'setsar=2', '-colorspace', 'smpte170m', 'out.mp4'],
    { in: raw },
  );
  const sink = new bunny.VideoSampleSink(await inputOf(file).getPrimaryVideoTrack());
  const pictures = [];
  for await (using sample of sink.samples()) {
    expect([sample.displayWidth, sample.displayHeight, sample.colorSpace.matrix]).toEqual([192, 64, 'smpte170m']);
    expect([30 * sample.timestamp, 30 * sample.duration]).toEqual([expect.closeTo(pictures.length), expect.closeTo(1)]);
    pictures.push(new Uint8Array(sample.allocationSize()));
    await sample.copyTo(pictures.at(-1));
  }
  expect(Buffer.concat(pictures).equals(await decodeWithFfmpeg(file))).toBe(true);

  using sought = await sink.getSample(0.51);
  const picture = new Uint8Array(sought.allocationSize());
  await sought.copyTo(picture);
  expect(picture).toEqual(pictures[15]);
});

it('transcodes', async () => {
  const file = await write(new bunny.MkvOutputFormat(), { quality: new bunny.Quality({ quantizer: 10 }) });
  const output = new bunny.Output({ format: new bunny.Mp4OutputFormat(), target: new bunny.BufferTarget() });
  await (
    await bunny.Conversion.init({ input: inputOf(file), output, video: { codec: 'avc', forceTranscode: true } })
  ).execute();
  expect(psnr(await decodeWithFfmpeg(new Uint8Array(output.target.buffer)), raw)).toBeGreaterThan(33);
});

it('writes the shape of a pixel', async () => {
  const file = await write(new bunny.Mp4OutputFormat(), { bitrate: 1e5 }, () => ({
    displayWidth: 128,
    displayHeight: 64,
  }));
  expect(await (await inputOf(file).getPrimaryVideoTrack()).getDisplayWidth()).toBe(128);
});

it('leaves alone what it cannot code', async () => {
  expect(await bunny.canDecodeVideo('avc', { codec: 'avc1.6e001f' })).toBe(false);
  expect(await bunny.canEncodeVideo('avc', { width: 9000 })).toBe(false);
  expect(await bunny.canEncodeVideo('vp9')).toBe(false);
  await expect(registerH264Coders({ preset: 'quick' as never })).rejects.toMatchObject({ code: 'invalid-option' });
});
