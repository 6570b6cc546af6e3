import type { Settings } from './options.js';

/** recovery_frame_cnt must stay below the range of frame_num. */
const MAX_SWEEP_FRAMES = 128;

/** The rows to code as intra; and in a sweep's first frame, how many more frames it takes, else −1. */
export interface Refresh {
  start: number;
  end: number;
  recoveryFrames: number;
}

/** Each band overlaps the last by a row, because deblocking has mixed that row with the stale one below it. */
export function refreshAt(age: number, { intraRefresh, gop, rows }: Settings): Refresh {
  const steps = Math.max(1, rows - 1);
  const band = Math.ceil(steps / Math.min(gop, MAX_SWEEP_FRAMES));
  const frames = Math.ceil(steps / band);
  const phase = age % gop;
  if (!intraRefresh || age < gop || phase >= frames) return { start: 0, end: 0, recoveryFrames: -1 };
  return { start: phase * band, end: (phase + 1) * band + 1, recoveryFrames: phase === 0 ? frames - 1 : -1 };
}
