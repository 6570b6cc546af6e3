import { expect } from 'vitest';
import { splitUnits } from '../../../bindings/core/start-code-units.js';
import { H264Decoder, type H264DecoderOptions } from '../../../bindings/h264/index.js';
import { firstDifference } from '../../support/bytes.js';
import { ffmpegWasm } from '../../support/ffmpeg.js';
import { type Painter, paintFrames, SCENES } from '../../support/scenes.js';
import { RAW_OUTPUT } from '../support.js';

/** Gives each input to one decoder in turn. `counts` holds how many frames each call returned. */
export async function decodeAll(inputs, options: H264DecoderOptions = {}) {
  const [frames, warnings, counts] = [[], [], []];
  const decoder = await H264Decoder.create({ onWarning: (message) => warnings.push(message), ...options });
  for (const input of Array.isArray(inputs) ? inputs : [inputs]) {
    const due = await decoder.decode(input);
    frames.push(...due);
    counts.push(due.length);
  }
  frames.push(...(await decoder.flush()));
  const info = decoder.streamInfo;
  decoder.close();
  return { frames, warnings, counts, info };
}

export const bytesOf = (frames: { data: Uint8Array }[]) => Buffer.concat(frames.map(({ data }) => data));

export function expectSameFrames(actual, expected, message?: string) {
  expect([actual.length, firstDifference(bytesOf(actual), bytesOf(expected))], message).toEqual([expected.length, -1]);
}

export async function expectAsFfmpeg(stream: Uint8Array, format = 'yuv420p') {
  const args = ['-f', 'h264', '-i', 'in.264', ...RAW_OUTPUT, '-pix_fmt', format, 'out.raw'];
  const { output, log } = await ffmpegWasm(args, { 'in.264': stream });
  const { frames, warnings } = await decodeAll(stream);
  expect({ log, warnings }).toEqual({ log: '', warnings: [] });
  expect(output.length).toBeGreaterThan(0);
  expect(firstDifference(bytesOf(frames), output)).toBe(-1);
}

/** A pan that fades, so that weighted prediction pays. */
export const fading: Painter = (x, y, time, plane) =>
  plane ? SCENES.moving(x, y, time, plane) : (SCENES.moving(x, y, time, 0) * (40 - time)) / 40;

/** Encodes with the x264 in @ffmpeg/core. `flags` are FFmpeg's, and come before x264's own `parameters`. */
export async function x264(
  parameters: string,
  { flags = '', width = 100, height = 70, count = 12, paint = fading } = {},
) {
  const input = `-f rawvideo -pix_fmt yuv420p -s ${width}x${height} -r 30 -i in.yuv`;
  const command = `${input} -c:v libx264 ${flags} -x264-params log-level=0:${parameters} -f h264 out.264`;
  const files = { 'in.yuv': bytesOf(paintFrames(paint, width, height, count)) };
  return Buffer.from((await ffmpegWasm(command.split(/ +/), files)).output);
}

/** Each with a three-byte start code. */
export const unitsOf = (stream: Uint8Array) => splitUnits(stream).filter((unit) => unit.length > 3);
export const typeOf = (unit: Uint8Array) => unit[3] & 0x1f;
export const isSlice = (unit: Uint8Array) => typeOf(unit) === 1 || typeOf(unit) === 5;

/** The units of each coded frame, whose slices are in order. */
export function accessUnitsOf(stream: Uint8Array) {
  const groups: Uint8Array[][] = [[]];
  for (const unit of unitsOf(stream)) {
    const startsFrame = !isSlice(unit) || unit[4] >= 0x80;
    if (startsFrame && groups.at(-1).some(isSlice)) groups.push([]);
    groups.at(-1).push(unit);
  }
  return groups;
}

export const packetsOf = (stream: Uint8Array) => accessUnitsOf(stream).map((units) => Buffer.concat(units));
