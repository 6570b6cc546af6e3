import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { createCameraEncoder } from '../../bindings/cli/record/coding.js';
import type { Gop } from '../../bindings/node/recorder/archive/container.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { moving, type Painter, paintFrames } from '../support/scenes.js';
import { y4mFile } from '../support/streams.js';

export const [WIDTH, HEIGHT] = [64, 48];
export const SECOND = 1e6;
/** A Sunday, two seconds before the hour. */
export const START = '2026-03-01T13:59:58Z';
export const at = (seconds: number) => 1000 * Date.parse(START) + Math.round(seconds * SECOND);
export const iso = (seconds: number) => new Date(at(seconds) / 1000).toISOString();

export function clip(count: number, paint: Painter = moving(), width = WIDTH, height = HEIGHT, rate = '25:1') {
  const frames = paintFrames(paint, width, height, count).map(({ data }) => data as Uint8Array);
  return y4mFile(`W${width} H${height} F${rate}`, frames);
}

/** GOPs of five frames, one after another from `START`. */
export async function codedGops(count: number, codec = 'h264'): Promise<Gop[]> {
  const video = { format: 'I420', width: WIDTH, height: HEIGHT, bitDepth: 8 } as const;
  const encoder = await createCameraEncoder({ codec, flags: { gop: 5, sceneCut: false } }, video, () => undefined);
  const gops = [];
  for (const frame of paintFrames(moving(), WIDTH, HEIGHT, count * (['h264', 'mpeg4'].includes(codec) ? 5 : 1))) {
    const [packet] = await encoder.encode(frame, { keyFrame: false });
    const timestamp = at(packet.timestamp / SECOND);
    const stream = { codec, width: WIDTH, height: HEIGHT, decoderConfig: encoder.decoderConfig?.() };
    if (packet.type === 'key') gops.push({ stream, time: timestamp, packets: [] });
    gops.at(-1).packets.push({ ...packet, timestamp });
    gops.at(-1).end = timestamp + packet.duration;
  }
  encoder.close();
  return gops;
}

/** Each frame's time in seconds and its checksum, as FFmpeg decodes them. It must have nothing to complain of. */
export async function play(file: Uint8Array) {
  const args = ['-i', 'in.mp4', '-fps_mode', 'passthrough', '-enc_time_base', '1/1000', '-f', 'framecrc', 'out'];
  const { output, log } = await ffmpegWasm(args, { 'in.mp4': file });
  // That is how it speaks of a gap.
  if (log.replace(/.*DTS discontinuity.*/g, '').trim()) throw new Error(log);
  const rows = Buffer.from(output).toString().match(/^0,.*/gm) ?? [];
  return rows.map((row) => row.split(/, */)).map((cells) => ({ time: Number(cells[2]) / 1000, checksum: cells[5] }));
}

export const checksums = (frames: { checksum: string }[]) => frames.map(({ checksum }) => checksum);

/** Full paths, in order. */
export function filesIn(folder: string) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name)));
  return paths.filter((path) => statSync(path).isFile() && !path.endsWith('.fieldcodec-archive')).sort();
}

export const parseLines = (text: Buffer) =>
  String(text)
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** The JSON lines of a running command. */
export function watch(child) {
  const events = [];
  const lines = createInterface(child.stdout).on('line', (line) => events.push(JSON.parse(line)));
  async function until(isWanted: (event) => unknown, count = 1) {
    while (events.filter(isWanted).length < count) await once(lines, 'line');
    return events.findLast(isWanted);
  }
  return { events, until };
}
