// Cases whose bytes are pinned. They run in Node and in browsers, so nothing here may need either.
// A change to a hash is a change of every user's output, and must be meant.
import type { Frame } from '../../bindings/core/index.js';
import { paintFrames, SCENES } from '../support/scenes.js';

export interface PinnedCase {
  name: string;
  hash: string;
  /** The codec's threaded schedule, if it has one. */
  threaded?: string;
  /** The pinned bytes, and what our decoder makes of them. */
  run(schedule?: string): Promise<{ output: Uint8Array<ArrayBuffer>; decoded: Frame[] }>;
}

const join = async (parts) => new Uint8Array(await new Blob(parts).arrayBuffer());

export async function hashOf(bytes: Uint8Array<ArrayBuffer>) {
  const digest = new DataView(await crypto.subtle.digest('SHA-256', bytes));
  return digest.getBigUint64(0).toString(16).padStart(16, '0');
}

export async function hashesOf(pinned: PinnedCase, schedule?: string) {
  const { output, decoded } = await pinned.run(schedule);
  return { output: await hashOf(output), decoded: await hashOf(await join(decoded.map(({ data }) => data))) };
}

const clips: Record<string, Frame[]> = {};

/** Painting takes longer than coding, so each clip is kept. */
export const clipOf = (scene: string, width: number, height: number, count: number) =>
  (clips[[scene, width, height, count].join()] ??= paintFrames(SCENES[scene], width, height, count));

/** Three workers, so that rows and frames do not divide evenly among them. */
export const on = (schedule?: string) => ({ schedule, threads: 3 });

/** Runs frames through `encoder` and the stream through `decoder`, and closes both. */
export async function roundTrip(encoder, decoder, frames: Frame[], frameOptions = {}) {
  const packets = [];
  for (const frame of frames) packets.push(...(await encoder.encode(frame, frameOptions)));
  packets.push(...(await encoder.flush()));
  encoder.close();
  const output = await join(packets.map(({ data }) => data));
  const decoded = [...(await decoder.decode(output)), ...(await decoder.flush())];
  decoder.close();
  if (decoded.length !== frames.length) throw new Error(`${decoded.length} of ${frames.length} frames came back`);
  return { output, decoded };
}
