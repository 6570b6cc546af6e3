import { CodecError } from '../core/errors.js';
import type { Task } from './job.js';
import type { Progress } from './progress.js';

interface Pending {
  resolve(result: number): void;
  reject(error: CodecError): void;
}

/** Until its stack is first read, an error holds the objects of its frames, and through them the codec's memory. */
function forgetFrames(failure: Error): void {
  const seen = new Set<unknown>();
  for (let error: unknown = failure; error instanceof Error && !seen.has(error); error = error.cause) {
    seen.add(error);
    void error.stack;
  }
}

/** Queues of tasks, one for each worker of a schedule. They stop together, at the first failure. */
export abstract class Lanes {
  /** Why the lanes stopped. */
  failure: CodecError | undefined;
  /** Let go of what else the codec holds, when they stop. */
  readonly releases: (() => void)[] = [];

  private readonly pending: Pending[][];
  private stopListening: (() => void) | undefined;

  constructor(
    readonly count: number,
    protected readonly progress: Progress,
  ) {
    this.pending = Array.from({ length: count }, () => []);
  }

  abstract enqueue(lane: number, task: Task): Promise<number>;

  /** Gets the queued tasks going, after `enqueue` or `advance`. */
  abstract proceed(): void;

  /** Lets go of threads and memory. */
  protected abstract release(): void;

  advance(counter: number, amount: number): void {
    this.progress.advance(counter, amount);
    this.proceed();
  }

  stopOn(signal: AbortSignal | undefined): void {
    if (!signal || this.failure) return;
    const abort = (): void => this.stop(abortedBy(signal));
    if (signal.aborted) return abort();
    signal.addEventListener('abort', abort);
    this.stopListening = () => signal.removeEventListener('abort', abort);
  }

  stop(failure: CodecError): void {
    if (this.failure) return;
    this.failure = failure;
    forgetFrames(failure);
    this.stopListening?.();
    this.progress.stop();
    this.release();
    for (const release of this.releases.splice(0)) release();
    for (const queue of this.pending) for (const { reject } of queue.splice(0)) reject(failure);
  }

  protected expectResult(lane: number): Promise<number> {
    return new Promise((resolve, reject) => this.pending[lane].push({ resolve, reject }));
  }

  /** Settles the lane's oldest task. */
  protected deliver(lane: number, result: number): void {
    this.pending[lane].shift()?.resolve(result);
  }

  protected isBusy(lane: number): boolean {
    return this.pending[lane].length > 0;
  }
}

export function abortedBy(signal: AbortSignal): CodecError {
  return new CodecError('aborted', 'the signal aborted the work', { cause: signal.reason });
}
