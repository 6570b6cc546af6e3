import { expect } from 'vitest';
import {
  type Frame,
  H264Decoder,
  type H264EncodeOptions,
  H264Encoder,
  type H264EncoderOptions,
} from '../../bindings/h264/index.js';
import { firstDifference } from '../support/bytes.js';
import { encodeAll } from '../support/encode-all.js';
import { ffmpegWasm } from '../support/ffmpeg.js';

export const encodeFrames = (
  frames: Frame[],
  options: Partial<H264EncoderOptions> = {},
  optionsFor?: (index: number) => H264EncodeOptions,
) => encodeAll(H264Encoder, frames, { threads: 1, ...options }, optionsFor);

export const STRICT_INPUT = ['-err_detect', 'aggressive+explode', '-f', 'h264'];
export const RAW_OUTPUT = ['-fps_mode', 'passthrough', '-f', 'rawvideo'];

export const decodeWithFfmpeg = (stream: Uint8Array, outputArgs: string[] = [], inputArgs = STRICT_INPUT) =>
  ffmpegWasm([...inputArgs, '-i', 'in.264', ...outputArgs, ...RAW_OUTPUT, 'out.raw'], { 'in.264': stream });

export async function decodeWithOurs(stream: Uint8Array) {
  const warnings = [];
  const decoder = await H264Decoder.create({ onWarning: (message) => warnings.push(message) });
  const frames = [...(await decoder.decode(stream)), ...(await decoder.flush())];
  decoder.close();
  return { output: Buffer.concat(frames.map(({ data }) => data as Uint8Array)), log: warnings.join('\n') };
}

/** The NAL units of an Annex B stream, each with its start code. */
export const unitsOf = (stream: Uint8Array) =>
  Buffer.from(stream)
    .toString('latin1')
    // eslint-disable-next-line no-control-regex
    .split(/(?=\0\0\0\x01)/)
    .map((text) => ({ type: text.charCodeAt(4) & 31, bytes: Buffer.from(text, 'latin1') }));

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

export async function expectDecodersAgree(
  results: { stream: Uint8Array; pictures: Uint8Array[] }[],
  decode = decodeWithFfmpeg,
) {
  await expectFfmpegAgrees(results, decode);
  await expectFfmpegAgrees(results, decodeWithOurs);
}
