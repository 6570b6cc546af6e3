// Tiny sound streams: our own encoders', and FFmpeg's for the tools that ours do not use.
import { H264Encoder } from '../../bindings/h264/index.js';
import { Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { encodeAll } from '../support/encode-all.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { moving, type Painter, paintFrames } from '../support/scenes.js';

/** Three macroblocks by two, cropped. */
export const [WIDTH, HEIGHT] = [44, 30];

/** A pan that fades, so that weighted prediction pays. */
const fading: Painter = (x, y, time, plane) => (moving()(x, y, time, plane) * (plane ? 20 : 20 - time)) / 20;

export const clip = (count = 5, paint = fading, width = WIDTH) => paintFrames(paint, width, HEIGHT, count);

export const withRegion = (time: number) => ({ regions: [{ x: 7 * time, y: 3, width: 9, height: 9 }] });

const streamOf =
  (Encoder) =>
  async (options: object, frames = clip(), optionsFor?: (time: number) => object) =>
    (await encodeAll(Encoder, frames, { threads: 1, ...options }, optionsFor)).stream as Buffer;

export const ourH264 = streamOf(H264Encoder);
export const ourMpeg4 = streamOf(Mpeg4Encoder);

/** Runs FFmpeg on `input`, which is the clip unless given. The last word names the output. */
export async function ffmpeg(command: string, input?: Uint8Array) {
  const raw = input ? '' : `-f rawvideo -s ${WIDTH}x${HEIGHT} `;
  const file = input ?? Buffer.concat(clip().map(({ data }) => data as Uint8Array));
  return Buffer.from((await ffmpegWasm(`${raw}-i in ${command}`.split(' '), { in: file })).output);
}

/** Without x264's long note about itself, where most faults would fall. */
export const x264 = (parameters: string, flags = '') =>
  ffmpeg(`-c:v libx264 ${flags}-x264-params log-level=0:${parameters} -bsf:v filter_units=remove_types=6 -f h264 out`);
