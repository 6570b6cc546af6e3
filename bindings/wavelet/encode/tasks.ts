// What the master asks of a field's worker.
import type { Pass, Wait } from '../../schedules/job.js';
import type { FieldExports } from '../slots.js';

/** The exports of assembly/wavelet/encode, where they are documented. */
export interface EncoderExports extends FieldExports {
  takeStrip(order: number, strip: number): void;
  quantiseField(order: number): void;
  codeAhead(order: number, room: number): void;
  codeField(order: number): void;
}

export type EncoderTask = Pass<EncoderExports>[];

/** The master's counters: the strips that it has copied in, and the frames whose budget it has divided. */
export const FED = 0;
export const BUDGETED = 1;

const once = (call: keyof EncoderExports, args: number[], waits?: Wait[]): Pass<EncoderExports> => ({
  stages: [{ call, args, waits }],
});

/** Transforms each strip as it arrives, and quantises. `fedBefore` counts the strips of earlier frames. */
export function measuringTask(order: number, strips: number, fedBefore: number): EncoderTask {
  const waits = [{ counter: FED, from: fedBefore + 1 }];
  return [{ rows: strips, stages: [{ call: 'takeStrip', args: [order], waits }] }, once('quantiseField', [order])];
}

/** A whole frame has no budget to wait for: it is coded at once, and cut afterwards to make room for its header. */
export function wholeFrameTask(order: number, strips: number, fedBefore: number): EncoderTask {
  return [...measuringTask(order, strips, fedBefore), once('codeField', [order])];
}

/**
 * Codes a field once `budgets` have been divided. Going on to the next frame meanwhile would push the coefficients out
 * of the cache, so a worker fills the wait by coding ahead, if it is given the frame's `room`.
 */
export function codingTask(order: number, budgets: number, room: number | undefined): EncoderTask {
  const code = once('codeField', [order], [{ counter: BUDGETED, from: budgets }]);
  return room === undefined ? [code] : [once('codeAhead', [order, room]), code];
}
