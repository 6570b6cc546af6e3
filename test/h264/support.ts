import { expect } from 'vitest';
import { type Frame, type H264EncodeOptions, H264Encoder, type H264EncoderOptions } from '../../bindings/h264/index.js';
import { firstDifference } from '../support/bytes.js';
import { encodeAll } from '../support/encode-all.js';
import { ffmpegWasm } from '../support/ffmpeg.js';

export const encodeFrames = (
  frames: Frame[],
  options: Partial<H264EncoderOptions> = {},
  optionsFor?: (index: number) => H264EncodeOptions,
) => encodeAll(H264Encoder, frames, options, optionsFor);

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
