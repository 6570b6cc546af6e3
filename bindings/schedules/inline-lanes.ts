import { CodecError } from '../core/errors.js';
import type { Task } from './job.js';
import { Lanes } from './lanes.js';
import { Progress, PROGRESS_BYTES } from './progress.js';
import { type Need, type StageExports, type TaskSteps, taskSteps } from './task-steps.js';

/** The `single` schedule: the lanes take turns on the caller's thread, a row each, so a row is still in the cache. */
export class InlineLanes extends Lanes {
  private readonly queues: TaskSteps[][];
  private readonly needs: (Need | undefined)[] = [];

  constructor(
    count: number,
    private exports: StageExports,
  ) {
    super(count, new Progress(new ArrayBuffer(PROGRESS_BYTES)));
    this.queues = Array.from({ length: count }, () => []);
  }

  enqueue(lane: number, task: Task): Promise<number> {
    this.queues[lane].push(taskSteps(task, this.exports, this.progress));
    return this.expectResult(lane);
  }

  /** Runs until every lane is empty, or needs something that only the caller can provide. */
  proceed(): void {
    try {
      for (let moved = true; moved;) {
        moved = false;
        for (let lane = 0; lane < this.queues.length; lane++) moved = this.step(lane) || moved;
      }
    } catch (cause) {
      this.stop(new CodecError('internal', (cause as Error).message, { cause }));
    }
  }

  /** Runs the lane up to the end of a row or the next unmet need, unless it is still held by the last one. */
  private step(lane: number): boolean {
    const queue = this.queues[lane];
    const need = this.needs[lane];
    if (queue.length === 0 || (need && !this.progress.hasReached(need.counter, need.target))) return false;
    const { done, value } = queue[0].next();
    this.needs[lane] = done ? undefined : value;
    if (done) {
      queue.shift();
      this.deliver(lane, value);
    }
    return true;
  }

  protected release(): void {
    this.queues.length = 0;
    this.exports = {};
  }
}
