import { INPUT_FORMATS } from '../../bindings/formats/input-formats.js';
import { ffmpegWasm } from './ffmpeg.js';
import { readerOf, readFrames } from './streams.js';

/** Every frame of a file in memory, its type found from its content. */
export async function readPictures(file: Uint8Array, { random = undefined, ...options } = {}) {
  const format = INPUT_FORMATS.find(({ matches }) => matches(file));
  return readFrames(await format.open(readerOf(file, random), { onWarning: () => undefined, ...options }));
}

export function samplesOf({ data, bitDepth }) {
  return [...(bitDepth > 8 ? new Uint16Array(new Uint8Array(data).buffer) : data)];
}

/** A test pattern with noise in every bit, as FFmpeg writes it to `name`. */
export async function ffmpegPicture(name: string, pixelFormat: string, options: string[] = [], size = '37x21') {
  const source = `testsrc=${size},format=gbrp16le,geq=r='random(0)*65535':g='p(X,Y)':b='X*Y*71'`;
  const args = ['-f', 'lavfi', '-i', source, '-frames', '1', '-pix_fmt', pixelFormat, ...options, '-update', '1', name];
  return (await ffmpegWasm(args, {})).output;
}

export async function ffmpegSamples(file: Uint8Array, pixelFormat: string) {
  return Buffer.from(
    (await ffmpegWasm(['-i', 'in', '-pix_fmt', pixelFormat, '-f', 'rawvideo', 'out'], { in: file })).output,
  );
}
