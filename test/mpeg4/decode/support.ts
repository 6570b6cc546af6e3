import { Mpeg4Decoder } from '../../../bindings/mpeg4/index.js';
import { ffmpegNative, ffmpegWasm } from '../../support/ffmpeg.js';
import { paintFrames, SCENES } from '../../support/scenes.js';

export interface Clip {
  width?: number;
  height?: number;
  frames?: number;
  scene?: keyof typeof SCENES;
}

function source({ width = 96, height = 80, frames = 12, scene = 'moving' }: Clip) {
  const bytes = Buffer.concat(paintFrames(SCENES[scene], width, height, frames).map(({ data }) => data as Uint8Array));
  return { bytes, input: ['-f', 'rawvideo', '-s', `${width}x${height}`, '-i'] };
}

/** A bare stream from FFmpeg's own encoder, unless `flags` end in another format. */
export async function encodeLibavcodec(flags: string, clip: Clip = {}) {
  const { bytes, input } = source(clip);
  const args = [...input, 'in', '-c:v', 'mpeg4', '-f', 'm4v', ...flags.split(' '), 'out'];
  return Buffer.from((await ffmpegWasm(args, { in: bytes })).output);
}

/** Only the system's FFmpeg has Xvid. */
export function encodeXvid(flags: string, clip: Clip = {}) {
  const { bytes, input } = source(clip);
  return Buffer.from(
    ffmpegNative([...input, '-', '-c:v', 'libxvid', '-f', 'm4v', ...flags.split(' '), '-'], bytes).output,
  );
}

/** FFmpeg would pick another inverse DCT for a stream from Xvid. Ours rounds as its usual one does. */
export async function decodeByFfmpeg(file: Uint8Array, format = ['-f', 'm4v']) {
  const args = ['-idct', 'simple', ...format, '-i', 'in', '-an', '-vsync', 'passthrough', '-f', 'rawvideo', 'out'];
  return (await ffmpegWasm(args, { in: file })).output;
}

export async function decodePieces(pieces: Iterable<Uint8Array | { data: Uint8Array }>, options = {}) {
  const [frames, warnings] = [[], []];
  const decoder = await Mpeg4Decoder.create({ onWarning: (message) => warnings.push(message), ...options });
  for (const piece of pieces) frames.push(...(await decoder.decode(piece)));
  frames.push(...(await decoder.flush()));
  decoder.close();
  return { frames, warnings, bytes: Buffer.concat(frames.map(({ data }) => data)) };
}

export const decode = (stream: Uint8Array, options = {}) => decodePieces([stream], options);

/** Where each VOP starts, and its type. */
export function vopsOf(stream: Buffer) {
  const vops: { at: number; type: string }[] = [];
  for (let at = -1; (at = stream.indexOf(Buffer.of(0, 0, 1, 0xb6), at + 1)) >= 0;) {
    vops.push({ at, type: 'IPBS'[stream[at + 4] >> 6] });
  }
  return vops;
}
