import { CodecError } from '../core/errors.js';
import type { WasmInstance } from '../core/wasm.js';
import type { Job, Task } from './job.js';
import type { Lanes } from './lanes.js';

const closed = (): CodecError => new CodecError('closed', 'the codec is closed');

/** Ends the workers of a runner that was dropped without `close()`. */
const abandoned = /* @__PURE__ */ new FinalizationRegistry<Lanes>((lanes) => lanes.stop(closed()));

/** Runs jobs on one instance of a codec's module, on workers or on the caller's thread. See `startRunner`. */
export class Runner<Exports, Name extends string = string> {
  constructor(
    readonly schedule: Name | 'single',
    /** The caller's own instance, on the memory that the workers use. */
    readonly wasm: WasmInstance<Exports>,
    private readonly lanes: Lanes,
    /** The workers leave no core for the caller's thread. */
    readonly isCrowded = false,
  ) {
    abandoned.register(this, lanes, this);
  }

  /** How many tasks a job may have. */
  get workers(): number {
    return this.lanes.count;
  }

  /** Throws the reason, once the runner has been closed or aborted or has failed. */
  throwIfStopped(): void {
    if (this.lanes.failure) throw this.lanes.failure;
  }

  /** Calls `release` once the runner is closed, aborted, failed or abandoned. It must not refer to the runner. */
  whenStopped(release: () => void): void {
    this.lanes.releases.push(release);
  }

  /** Queues a job at once. It resolves, when all its tasks are done, to what the last call of each returned. */
  async run(job: Job<Exports>): Promise<number[]> {
    this.throwIfStopped();
    if (job.length > this.workers) {
      throw new CodecError('internal', `a job has ${job.length} tasks for ${this.workers} workers`);
    }
    const tasks = Array.from(job, (task, lane) => (task?.length ? this.lanes.enqueue(lane, task as Task) : 0));
    this.lanes.proceed();
    const results = await Promise.all(tasks);
    // Using `this` here also keeps a runner with work in hand from counting as abandoned.
    this.throwIfStopped();
    return results;
  }

  /** Publishes the caller's own progress, such as rows of input written. */
  advance(counter: number, amount = 1): void {
    this.lanes.advance(counter, amount);
  }

  /** Rejects pending jobs and ends the workers. The memory goes with the last reference to this runner and `wasm`. */
  close(): void {
    abandoned.unregister(this);
    this.lanes.stop(closed());
  }
}
