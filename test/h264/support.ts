import { expect } from 'vitest';
import { type Frame, type H264EncodeOptions, H264Encoder, type H264EncoderOptions } from '../../bindings/h264/index.js';
import { firstDifference } from '../support/bytes.js';
import { ffmpegWasm } from '../support/ffmpeg.js';

export async function encodeFrames(
  frames: Frame[],
  options: Partial<H264EncoderOptions> = {},
  optionsFor: (index: number) => H264EncodeOptions = () => ({}),
) {
  const { width, height } = frames[0];
  const [pictures, warnings, packets] = [[], [], []];
  const encoder = await H264Encoder.create({
    width,
    height,
    onReconstruction: ({ data }) => pictures.push(data),
    onWarning: (message) => warnings.push(message),
    ...options,
  });
  for (const [index, frame] of frames.entries()) packets.push(...(await encoder.encode(frame, optionsFor(index))));
  packets.push(...(await encoder.flush()));
  const config = encoder.decoderConfig;
  encoder.close();
  const keyFrames = packets.flatMap(({ type }, index) => (type === 'key' ? [index] : []));
  return { packets, pictures, warnings, config, keyFrames, stream: Buffer.concat(packets.map(({ data }) => data)) };
}

export const STRICT_INPUT = ['-err_detect', 'aggressive+explode', '-f', 'h264'];
export const RAW_OUTPUT = ['-fps_mode', 'passthrough', '-f', 'rawvideo'];

export const decodeWithFfmpeg = (stream: Uint8Array, outputArgs: string[] = []) =>
  ffmpegWasm([...STRICT_INPUT, '-i', 'in.264', ...outputArgs, ...RAW_OUTPUT, 'out.raw'], { 'in.264': stream });

/** Streams of one size are decoded in one run, since each starts with its parameter sets and a key frame. */
export async function expectFfmpegAgrees(
  results: { stream: Uint8Array; pictures: Uint8Array[] }[],
  decode = decodeWithFfmpeg,
) {
  const { output, log } = await decode(Buffer.concat(results.map(({ stream }) => stream)));
  expect(log).toBe('');
  let at = 0;
  for (const [index, { pictures }] of results.entries()) {
    const expected = Buffer.concat(pictures);
    const where = `stream ${index}, with frames of ${pictures[0].length} bytes`;
    expect(firstDifference(output.subarray(at, (at += expected.length)), expected), where).toBe(-1);
  }
  expect(output.length).toBe(at);
}
