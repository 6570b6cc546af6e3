import { readFileSync } from 'node:fs';
import type { Frame } from '../../bindings/core/frame.js';
import { parseBoxFile } from '../../bindings/formats/box-file.js';
import { packedBytes } from '../../bindings/formats/raw.js';
import { openInput } from '../../bindings/node/input.js';
import { type Box, type Track, Tracker } from '../../bindings/tracker/index.js';
import { corpusPath } from '../support/environment.js';

export async function trackAll(frames: Frame[], box?: Box): Promise<Track[]> {
  const tracker = await Tracker.create({ width: frames[0].width, height: frames[0].height, box });
  const tracks = [];
  for (const frame of frames) tracks.push(await tracker.track(frame));
  tracker.close();
  return tracks;
}

export const centreDistance = (a: Box, b: Box) =>
  Math.hypot(a.x - b.x + (a.width - b.width) / 2, a.y - b.y + (a.height - b.height) / 2);

/** The area that two boxes share, over the area that they cover. */
export function overlap(a: Box, b: Box) {
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x));
  const height = Math.max(0, Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y));
  return (width * height) / (a.width * a.height + b.width * b.height - width * height);
}

/** The share of frames whose box is centred within `reach` pixels of the true one. No box counts as a miss. */
export const precision = (tracks: Track[], truth: Box[], reach = 20) =>
  tracks.filter(({ box }, index) => box && centreDistance(box, truth[index]) <= reach).length / tracks.length;

export const INFRARED_SEQUENCES = ['antiuav_ir_4', 'antiuav_ir_18', 'antiuav_ir_35', 'antiuav_ir_40'];

/** A sequence of the corpus, with its published boxes. */
export async function loadSequence(name: string): Promise<{ frames: Frame[]; truth: Box[] }> {
  const [video, boxes] = name.startsWith('otb') ? ['img', 'groundtruth_rect.txt'] : ['video.avi', 'groundtruth.txt'];
  const input = await openInput(corpusPath('tracking', name, video), { pipeCommand: '', onWarning: console.warn });
  const frames: Frame[] = [];
  for (let frame; (frame = await input.read('yuv'));) {
    frames.push({ ...frame, layout: undefined, data: new Uint8Array(packedBytes(frame)) });
  }
  input.close();
  const { regions } = parseBoxFile(readFileSync(corpusPath('tracking', name, boxes)), console.warn);
  return { frames, truth: [...regions.values()].flat() };
}
