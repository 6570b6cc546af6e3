import { CodecError } from '../core/errors.js';
import type { Task } from './job.js';
import { Lanes } from './lanes.js';
import type { Reply, Request } from './messages.js';
import { Progress, PROGRESS_BYTES } from './progress.js';
import type { Thread, ThreadHost } from './threads.js';

/** A thread for each lane, all on one memory. */
export class WorkerLanes extends Lanes {
  private readonly threads: Thread[] = [];

  constructor(
    count: number,
    private readonly progressBuffer = new SharedArrayBuffer(PROGRESS_BYTES),
  ) {
    super(count, new Progress(progressBuffer));
  }

  /** Instantiating rewrites the module's data segments, so nothing may run on `memory` until this has settled. */
  async start(host: ThreadHost, module: WebAssembly.Module, memory: WebAssembly.Memory): Promise<void> {
    const started: Promise<number>[] = [];
    for (let lane = 0; lane < this.count && !this.failure; lane++) {
      try {
        this.threads.push(this.spawn(host, lane));
        started.push(this.request(lane, { module, memory, progress: this.progressBuffer }));
      } catch (cause) {
        this.fail(lane, String(cause), cause);
      }
    }
    await Promise.all(started);
    if (this.failure) throw this.failure;
  }

  enqueue(lane: number, task: Task): Promise<number> {
    return this.request(lane, task);
  }

  proceed(): void {
    // Workers need no prompting.
  }

  protected release(): void {
    for (const thread of this.threads.splice(0)) thread.terminate();
  }

  /** Apart from `start`, so that the listeners, which live as long as the thread's object, do not hold the memory. */
  private spawn(host: ThreadHost, lane: number): Thread {
    return host.spawn({
      onReply: (reply) => this.receive(lane, reply),
      onDeath: (reason, cause) => this.fail(lane, reason, cause),
    });
  }

  private request(lane: number, request: Request): Promise<number> {
    this.threads[lane].post(request);
    this.threads[lane].keepAlive(true);
    return this.expectResult(lane);
  }

  private receive(lane: number, reply: Reply): void {
    if (this.failure) return;
    if (typeof reply === 'string') return this.fail(lane, reply);
    this.deliver(lane, reply);
    if (!this.isBusy(lane)) this.threads[lane].keepAlive(false);
  }

  private fail(lane: number, reason: string, cause?: unknown): void {
    if (!this.failure) this.stop(new CodecError('internal', `worker ${lane} stopped: ${reason}`, { cause }));
  }
}
