import { expect } from 'vitest';
import {
  type Frame,
  type Mpeg4EncodeOptions,
  Mpeg4Encoder,
  type Mpeg4EncoderOptions,
} from '../../../bindings/mpeg4/index.js';
import { firstDifference } from '../../support/bytes.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { encodeAll } from '../../support/encode-all.js';

export const encodeFrames = (
  frames: Frame[],
  options: Partial<Mpeg4EncoderOptions> = {},
  optionsFor?: (index: number) => Mpeg4EncodeOptions,
) => encodeAll(Mpeg4Encoder, frames, { schedule: 'single', ...options }, optionsFor);

export const STRICT_INPUT = ['-err_detect', 'bitstream+buffer+compliant+aggressive+explode', '-f', 'm4v'];
export const RAW_OUTPUT = ['-fps_mode', 'passthrough', '-f', 'rawvideo'];

export const decodeWithFfmpeg = (stream: Uint8Array) =>
  ffmpegWasm([...STRICT_INPUT, '-i', 'in.m4v', ...RAW_OUTPUT, 'out.raw'], { 'in.m4v': stream });

/** FFmpeg must say nothing, and show exactly the encoder's reconstruction. */
export async function expectFfmpegAgrees({ stream, pictures }, what = '', decode = decodeWithFfmpeg) {
  const { output, log } = await decode(stream);
  expect(log, what).toBe('');
  expect(firstDifference(output, Buffer.concat(pictures)), `${what}, frames of ${pictures[0].length} bytes`).toBe(-1);
}
