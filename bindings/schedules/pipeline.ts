import type { Job, Stage } from './job.js';
import type { SchedulePlan } from './start.js';

export const PIPELINE: SchedulePlan<'pipeline'> = { name: 'pipeline', workers: 2 };

/** Counters of the rows that each stage has finished, over all frames. */
const FIRST_DONE = 0;
const SECOND_DONE = 1;

/**
 * The job for frame number `index` on two workers. The second stage follows the first row by row. The first reads
 * what the second made of the frame before, down to `rowsReached` below its own row, and runs as far ahead as that allows.
 */
export function pipelineJob<Exports>(
  first: Stage<Exports>,
  second: Stage<Exports>,
  index: number,
  rows: number,
  rowsReached: number,
): Job<Exports> {
  const before = index * rows;
  // The first stage's lead is between 0 and `rows - rowsReached`. Either stage sleeps through a quarter of that.
  const slack = Math.max(0, rows - rowsReached) >> 2;
  const forReference = { counter: SECOND_DONE, from: before - rows + rowsReached + 1, upTo: before, slack };
  const forStrip = { counter: FIRST_DONE, from: before + 1, upTo: before + rows, slack };
  return [
    [{ rows, stages: [{ ...first, waits: [forReference], advances: FIRST_DONE }] }],
    [{ rows, stages: [{ ...second, waits: [forStrip], advances: SECOND_DONE }] }],
  ];
}
