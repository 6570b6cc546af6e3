import type { Job, Stage } from './job.js';
import type { SchedulePlan } from './start.js';

/** Past this, the stages that take rows in order leave nothing to gain. */
const MAX_WORKERS = 16;
/** A worker stays two parts behind the row above, so this leaves it as much again in hand. */
const PARTS_FOR_A_WORKER = 4;

const BEGUN = 0;
const FINISHED = 1;
const FIRST_IN_ORDER = 2;
const FIRST_WAVE = 16;

export function wavefrontPlan(columns: number, rows: number): SchedulePlan<'wavefront'> {
  return { name: 'wavefront', workers: 1, maxWorkers: Math.min(MAX_WORKERS, columns >> 2, rows >> 1) };
}

export function partsOfRow(columns: number, workers: number): number {
  return workers === 1 ? 1 : Math.min(columns, PARTS_FOR_A_WORKER * workers);
}

/** What one worker calls for a frame. */
export interface WavefrontStages<Exports> {
  /** Before any row, and after all. Only the first worker's are used. */
  begin: Stage<Exports>;
  end: Stage<Exports>;
  /** Runs on a row in `parts` parts, each once the row above is a part further. */
  wave: Stage<Exports> | undefined;
  /** Each then runs on the row once it has run on the row above. */
  inOrder: Stage<Exports>[];
  /** Runs last, and waits for no other row. */
  last: Stage<Exports>;
}

/** The job for frame number `index`. The workers take the rows in turn, and each takes its row through every stage. */
export function wavefrontJob<Exports>(
  workers: WavefrontStages<Exports>[],
  index: number,
  rows: number,
  parts: number,
): Job<Exports> {
  const count = workers.length;
  const before = index * rows;
  const begun = { counter: BEGUN, from: index + 1, upTo: index + 1 };
  return workers.map(({ begin, end, wave, inOrder, last }, worker) => {
    const above = (worker + count - 1) % count;
    // The first row of all has none above it.
    const rowsBefore = index * Math.ceil((rows - above) / count) - (worker === 0 ? 1 : 0);
    const waveParts = { count: parts, counter: FIRST_WAVE + above, from: rowsBefore * parts };
    const stages: Stage<Exports>[] = [
      ...(wave ? [{ ...wave, waits: [begun], parts: waveParts, advances: FIRST_WAVE + worker }] : []),
      ...inOrder.map((stage, order) => {
        const counter = FIRST_IN_ORDER + order;
        return { ...stage, waits: [begun, { counter, from: before }], advances: counter };
      }),
      { ...last, advances: FINISHED },
    ];
    const ownRows = { rows, firstRow: worker, rowStep: count, stages };
    if (worker > 0) return [ownRows];
    const ending = { ...end, waits: [{ counter: FINISHED, from: before + rows }] };
    return [{ stages: [{ ...begin, advances: BEGUN }] }, ownRows, { stages: [ending] }];
  });
}
