// Small videos made by FFmpeg, and both FFmpeg's and our reading of them.
import { writeFileSync } from 'node:fs';
import { INPUT_FORMATS } from '../../bindings/formats/input-formats.js';
import { openInput } from '../../bindings/node/input.js';
import { workspace } from '../support/cli.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { Random } from '../support/random.js';
import { readerOf } from '../support/streams.js';

/** The last word names the output, and `in` stands for `input`. */
export async function ffmpeg(command: string, input?: Uint8Array) {
  return Buffer.from((await ffmpegWasm(command.split(' '), input ? { in: input } : {})).output);
}

/** It scrolls, so that no two frames are alike. */
export const testCard = (frames: number, size = '64x48', rate = '25') =>
  `-f lavfi -i testsrc2=s=${size}:r=${rate},trim=end_frame=${frames},scroll=h=0.04,format=yuv420p`;

/** Every frame once, in the format it was coded in. */
export const framesByFfmpeg = (file: Uint8Array, flags = '') =>
  ffmpeg(`-i in -an -vsync passthrough ${flags}-f rawvideo out`, file);

/** In seconds from the first frame. */
export async function timesByFfmpeg(file: Uint8Array) {
  const text = String(await ffmpeg('-i in -an -vsync passthrough -enc_time_base 1:1000000 -f framecrc out', file));
  const times = [...text.matchAll(/^0,\s+-?\d+,\s+(-?\d+)/gm)].map((match) => Number(match[1]) / 1e6);
  return times.map((time) => time - times[0]);
}

async function drain(source, warnings: string[]) {
  const frames = [];
  let failure;
  try {
    for (let frame; (frame = await source.read('yuv'));) frames.push({ ...frame, data: Buffer.from(frame.data) });
  } catch (error) {
    failure = error;
  }
  source.close?.();
  const times = frames.map(({ timestamp }) => timestamp / 1e6);
  return { info: source.info, frames, times, bytes: Buffer.concat(frames.map(({ data }) => data)), warnings, failure };
}

export async function readPath(path: string, options = {}) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  return drain(await openInput(path, { pipeCommand: 'fieldcodec', onWarning, ...options }), warnings);
}

/** As a command reads a file. */
export function readFile(file: Uint8Array, options = {}, name = 'in') {
  const path = workspace().path(name);
  writeFileSync(path, file);
  return readPath(path, options);
}

const formatOf = (file: Uint8Array) => INPUT_FORMATS.find(({ matches }) => matches(file.subarray(0, 1024)));

/** In ragged pieces, with no way back. */
export async function readPipe(file: Uint8Array, format = formatOf(file)) {
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  return drain(await format.open(readerOf(file, new Random(1)), { onWarning }), warnings);
}

export const describeFile = (file: Uint8Array) => formatOf(file).describe(readerOf(file), { onWarning() {} });
