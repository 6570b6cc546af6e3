import { corpusPath, hasCorpus, hasProgram } from '../../test/support/environment.js';
import { ffmpegNative } from '../../test/support/ffmpeg.js';

/** Raw I420 at 25 frames a second. */
export interface Clip {
  name: string;
  width: number;
  height: number;
  bytes: Uint8Array;
  frames: Uint8Array[];
}

const BENCH_CLIPS = [
  { name: 'foreman', file: 'foreman_cif_intra.264', width: 352, height: 288, count: 100 },
  { name: 'vtest', file: 'vtest_768x576.avi', width: 768, height: 576, count: 100 },
  { name: 'flower', file: 'flower_720p.264', width: 1280, height: 720, count: 60 },
  { name: 'street', file: 'street_1080p.264', width: 1920, height: 1080, count: 50 },
];

export const CLIP_NAMES = BENCH_CLIPS.map(({ name }) => name);

export function splitFrames(bytes: Uint8Array, width: number, height: number): Uint8Array[] {
  const size = (width * height * 3) / 2;
  return Array.from({ length: bytes.length / size }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}

/** The first frames of a corpus clip, with their samples as they were decoded. */
export function loadClip(name: string): Clip {
  const clip = BENCH_CLIPS.find((clip) => clip.name === name);
  if (!clip || !hasCorpus() || !hasProgram('ffmpeg')) throw new Error(`the clip ${name} needs the corpus and ffmpeg`);
  const { file, width, height, count } = clip;
  const input = ['-i', corpusPath('video', file), '-an', '-fps_mode', 'passthrough', '-frames:v', `${count}`];
  const { output } = ffmpegNative([...input, '-f', 'rawvideo', '-']);
  return { name, width, height, bytes: output, frames: splitFrames(output, width, height) };
}

/** The middle of every frame. */
export function cropClip(clip: Clip, width: number, height: number): Clip {
  const input = ['-f', 'rawvideo', '-s', `${clip.width}x${clip.height}`, '-i', '-'];
  const { output } = ffmpegNative([...input, '-vf', `crop=${width}:${height}`, '-f', 'rawvideo', '-'], clip.bytes);
  return { name: clip.name, width, height, bytes: output, frames: splitFrames(output, width, height) };
}
