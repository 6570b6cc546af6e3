// The workers share a frame's rows, and each takes its row through every stage while it is in the cache.
import type { Job, Pass, Stage } from './job.js';
import type { Runner } from './runner.js';
import type { SchedulePlan } from './start.js';

/** Past this, the stages that take rows in order leave nothing to gain. */
const MAX_WORKERS = 16;
/** A worker stays two parts behind the row above, so this leaves it as much again in hand. */
const PARTS_FOR_A_WORKER = 4;

const BEGUN = 0;
const CLAIMED = 1;
const FINISHED = 2;
const AWAITED = 3;
const FIRST_IN_ORDER = 4;
const FIRST_WAVE = 16;

export function wavefrontPlan(columns: number, rows: number): SchedulePlan<'wavefront'> {
  return { name: 'wavefront', workers: 1, maxWorkers: Math.min(MAX_WORKERS, columns >> 2, rows >> 1) };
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

/**
 * A thread that interrupts one worker in mid-row holds up all those below it. So where there is no core to spare, the
 * last worker leaves its own to the caller, and joins in a frame once the caller is only waiting for that frame.
 */
export class Wavefront<Exports> {
  readonly parts: number;
  private started = 0;
  private awaited = 0;

  constructor(
    private readonly runner: Runner<Exports>,
    columns: number,
    private readonly rows: number,
  ) {
    this.parts = runner.workers === 1 ? 1 : Math.min(columns, PARTS_FOR_A_WORKER * runner.workers);
  }

  /** Queues a frame, with the stages of each worker. */
  run(workers: WavefrontStages<Exports>[]): Promise<unknown> {
    return this.runner.run(this.jobFor(workers, this.started++));
  }

  /** Says that the caller will now wait for all but the last `inHand` of the frames queued so far. */
  awaitAllBut(inHand: number): void {
    const more = this.started - inHand - this.awaited;
    if (more <= 0) return;
    this.awaited += more;
    this.runner.advance(AWAITED, more);
  }

  private jobFor(workers: WavefrontStages<Exports>[], index: number): Job<Exports> {
    const { rows } = this;
    const from = index * rows;
    const begun = { counter: BEGUN, from: index + 1, upTo: index + 1 };
    const parts = { count: this.parts, from, firstCounter: FIRST_WAVE, counters: workers.length };
    return workers.map(({ begin, end, wave, inOrder, last }, worker) => {
      const stages: Stage<Exports>[] = [
        ...(wave ? [{ ...wave, waits: [begun], parts }] : []),
        ...inOrder.map((stage, order) => {
          const counter = FIRST_IN_ORDER + order;
          return { ...stage, waits: [begun, { counter, from }], advances: counter };
        }),
        { ...last, advances: FINISHED },
      ];
      const shared: Pass<Exports> = { rows, claims: { counter: CLAIMED, from }, stages };
      if (worker === 0) {
        const ending = { ...end, waits: [{ counter: FINISHED, from: from + rows }] };
        return [{ stages: [{ ...begin, advances: BEGUN }] }, shared, { stages: [ending] }];
      }
      const givesWay = this.runner.isCrowded && worker === workers.length - 1;
      return [givesWay ? { ...shared, courtesy: { counter: AWAITED, target: index + 1 } } : shared];
    });
  }
}
