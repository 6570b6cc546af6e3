// The H.264 decoder against @ffmpeg/core on one thread. A filter is part of a stream's name.
import { readFileSync } from 'node:fs';
import { H264Decoder } from '../../bindings/h264/index.js';
import { corpusPath } from '../../test/support/environment.js';
import { loadClip } from '../support/clips.js';
import { printTable } from '../support/table.js';
import { decodingSpeeds, speedCells } from '../support/video-decoders.js';
import { nativeFfmpeg } from '../support/video-encoders.js';

const file = (path: string) => async () => readFileSync(corpusPath('h264-conformance', path));
const x264 = (clip: string, options: string) => async () =>
  (await nativeFfmpeg('x264', (crf) => `-c:v libx264 ${options} -crf ${crf} -f h264`).encode(loadClip(clip), 23))
    .stream;

const STREAMS = {
  '720p High': file('other/VID_1280x720_cabac_temporal_direct.264'),
  '1080p High': file('other/VID_1920x1080_cabac_temporal_direct.264'),
  'flower, x264 medium': x264('flower', '-preset medium'),
  'vtest, x264 Baseline': x264('vtest', '-preset veryfast -profile:v baseline'),
  'foreman, x264 intra only': x264('foreman', '-preset veryfast -x264-params keyint=1'),
};

export default async function run(filters: string[]): Promise<void> {
  const rows: string[][] = [];
  for (const [name, load] of Object.entries(STREAMS)) {
    if (filters.length > 0 && !filters.some((filter) => name.includes(filter))) continue;
    rows.push([name, ...speedCells(await decodingSpeeds(() => H264Decoder.create(), 'h264', await load()))]);
  }
  printTable(['Frames/s', 'fieldcodec', '@ffmpeg/core', 'Ratio'], rows);
}
