// The MPEG-4 decoder against @ffmpeg/core, on streams that the system's FFmpeg makes.
import { Mpeg4Decoder } from '../../bindings/mpeg4/index.js';
import { corpusPath } from '../../test/support/environment.js';
import { ffmpegNative } from '../../test/support/ffmpeg.js';
import { CLIP_NAMES, loadClip } from '../support/clips.js';
import { geometricMean } from '../support/measure.js';
import { printTable } from '../support/table.js';
import { decodingSpeeds, speedCells } from '../support/video-decoders.js';

function encode(name: string, flags: string): Uint8Array {
  const { width, height, bytes } = loadClip(name);
  const input = ['-f', 'rawvideo', '-s', `${width}x${height}`, '-i', '-'];
  return ffmpegNative([...input, '-threads', '1', '-g', '250', '-c:v', ...flags.split(' '), '-f', 'm4v', '-'], bytes)
    .output;
}

const extract = (path: string): Uint8Array =>
  ffmpegNative(['-i', corpusPath(path), '-c', 'copy', '-f', 'm4v', '-']).output;

const STREAMS: Record<string, () => Uint8Array> = {
  ...Object.fromEntries(CLIP_NAMES.map((name) => [name, () => encode(name, 'mpeg4 -q:v 5')])),
  'infrared tracker clip': () => extract('tracking/antiuav_ir_4/video.avi'),
  'CIF, intra only, QP 2': () => encode('foreman', 'mpeg4 -q:v 2 -g 1 -flags +aic'),
  'CIF, four vectors, partitions': () => encode('foreman', 'mpeg4 -q:v 5 -flags +mv4 -data_partitioning 1 -ps 500'),
  'CIF, Xvid, B-frames, matrices': () => encode('foreman', 'libxvid -q:v 4 -bf 2 -mpeg_quant 1 -flags +mv4'),
  'CIF, quarter samples': () => encode('foreman', 'mpeg4 -q:v 5 -flags +qpel'),
};

export default async function run(filters: string[]): Promise<void> {
  const rows: string[][] = [];
  const clipRatios: number[] = [];
  for (const [name, load] of Object.entries(STREAMS)) {
    if (filters.length > 0 && !filters.some((filter) => name.includes(filter))) continue;
    const speeds = await decodingSpeeds(() => Mpeg4Decoder.create(), 'm4v', load());
    if (CLIP_NAMES.includes(name)) clipRatios.push(speeds[0] / speeds[1]);
    rows.push([name, ...speedCells(speeds)]);
  }
  printTable(['Frames/s', 'fieldcodec', '@ffmpeg/core', 'Ratio'], rows);
  if (clipRatios.length > 0) console.log(`Geometric mean of the clips: ${geometricMean(clipRatios).toFixed(2)}×`);
}
