// Decoding against FFmpeg's decoder in @ffmpeg/core, on streams that the system's FFmpeg makes. The peer drops its frames
// and has its start-up taken off; ours copies every frame out to the caller.
import { Mpeg4Decoder } from '../../bindings/mpeg4/index.js';
import { corpusPath } from '../../test/support/environment.js';
import { createFfmpegCore, ffmpegNative } from '../../test/support/ffmpeg.js';
import { CLIP_NAMES, loadClip } from '../support/clips.js';
import { geometricMean, race, time } from '../support/measure.js';
import { printTable } from '../support/table.js';

const ROUNDS = 7;
/** Short streams are repeated up to about this. */
const PIXELS_A_ROUND = 1e8;
const PIECE_BYTES = 4096;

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

/** Returns how many frames and pixels there were. */
async function decode(stream: Uint8Array): Promise<[frames: number, pixels: number]> {
  const decoder = await Mpeg4Decoder.create();
  let [frames, pixels] = [0, 0];
  for (let start = 0; start < stream.length + PIECE_BYTES; start += PIECE_BYTES) {
    const piece = stream.subarray(start, start + PIECE_BYTES);
    for (const { width, height } of await (piece.length > 0 ? decoder.decode(piece) : decoder.flush())) {
      frames++;
      pixels += width * height;
    }
  }
  decoder.close();
  return [frames, pixels];
}

async function peerFor(stream: Uint8Array): Promise<(...flags: string[]) => Promise<number>> {
  const core = await createFfmpegCore();
  core.FS.writeFile('in.m4v', stream);
  return (...flags) =>
    time(() => {
      const status = core.exec(
        '-v',
        'quiet',
        '-f',
        'm4v',
        '-i',
        'in.m4v',
        '-vsync',
        'drop',
        ...flags,
        '-f',
        'null',
        '-',
      );
      core.reset();
      if (status !== 0) throw new Error('@ffmpeg/core failed');
    });
}

export default async function run(filters: string[]): Promise<void> {
  const rows: string[][] = [];
  const clipRatios: number[] = [];
  for (const [name, load] of Object.entries(STREAMS)) {
    if (filters.length > 0 && !filters.some((filter) => name.includes(filter))) continue;
    const once = load();
    const [, pixels] = await decode(once);
    const stream = Buffer.concat(Array(Math.ceil(PIXELS_A_ROUND / pixels)).fill(once));
    const [frames] = await decode(stream);
    const peer = await peerFor(stream);
    const contenders = [() => time(() => decode(stream)), () => peer(), () => peer('-frames:v', '1')];
    const [ours, whole, startUp] = await race(contenders, ROUNDS);
    const speeds = [frames / ours, (frames - 1) / (whole - startUp)];
    if (CLIP_NAMES.includes(name)) clipRatios.push(speeds[0] / speeds[1]);
    rows.push([name, ...speeds.map((speed) => speed.toFixed(0)), `${(speeds[0] / speeds[1]).toFixed(2)}×`]);
  }
  printTable(['Frames/s', 'fieldcodec', '@ffmpeg/core', 'Ratio'], rows);
  if (clipRatios.length > 0) console.log(`Geometric mean of the clips: ${geometricMean(clipRatios).toFixed(2)}×`);
}
