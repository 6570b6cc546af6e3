import { checkOption } from '../core/checks.js';
import { CodecError } from '../core/errors.js';
import { importsSharedMemory } from '../core/shared-memory.js';
import { checkModule, type EmbeddedModule } from '../core/wasm.js';
import { InlineLanes } from './inline-lanes.js';
import { abortedBy } from './lanes.js';
import { Runner } from './runner.js';
import type { StageExports } from './task-steps.js';
import { findThreadHost } from './threads.js';
import { WorkerLanes } from './worker-lanes.js';

const MAX_THREADS = 1024;

/** The options of every codec that has a threaded schedule. The output depends on none of them. */
export interface ScheduleOptions<Name extends string> {
  /** By default the threaded schedule where it can run, and `single` elsewhere. */
  schedule?: Name | 'single';
  /** The most threads to use. The default is the number of cores. */
  threads?: number;
  /** Stops the work: pending and later calls reject with the code `aborted`. */
  signal?: AbortSignal;
  /** The codec's compiled `.wasm`, where compiling at run time is forbidden. Threads need its `.shared.wasm`. */
  module?: WebAssembly.Module;
}

export const SCHEDULE_OPTION_KEYS = ['schedule', 'threads', 'signal', 'module'] as const;

/** A codec's threaded schedule. */
export interface SchedulePlan<Name extends string> {
  name: Name;
  /** The fewest workers that its jobs can be written for, and the number that `single` stands in for. */
  workers: number;
  /** The most that it can use, if that is more. */
  maxWorkers?: number;
}

const fewestThreads = (plan: SchedulePlan<string>): number => Math.max(2, plan.workers);

function checkOptions(options: ScheduleOptions<string>, plan: SchedulePlan<string>): void {
  const { schedule, threads, signal } = options;
  if (schedule !== undefined) checkOption.choice('schedule', schedule, ['single', plan.name]);
  if (threads !== undefined) checkOption.integer('threads', threads, 1, MAX_THREADS);
  if (schedule === plan.name && threads !== undefined && threads < fewestThreads(plan)) {
    checkOption.fail('threads', threads, `at least ${fewestThreads(plan)} for the ${plan.name} schedule`);
  }
  // Not `instanceof`: a signal may come from another frame.
  if (signal !== undefined && (typeof signal?.aborted !== 'boolean' || !signal.addEventListener)) {
    checkOption.fail('signal', signal, 'an AbortSignal');
  }
  checkModule(options.module);
  if (signal?.aborted) throw abortedBy(signal);
}

/** Gives no runner if the schedule was left open and there are too few threads to gain from it. */
async function startThreaded<Exports, Name extends string>(
  embedded: EmbeddedModule<Exports>,
  options: ScheduleOptions<Name>,
  plan: SchedulePlan<Name>,
): Promise<Runner<Exports, Name> | undefined> {
  const host = await findThreadHost();
  if (typeof host === 'string') throw new Error(host);
  const threads = options.threads ?? host.cores;
  if (options.schedule === undefined && threads < fewestThreads(plan)) return undefined;
  if (options.module && !importsSharedMemory(options.module)) {
    throw new Error('module imports unshared memory; compile the .shared.wasm file instead');
  }
  const module = options.module ?? (await embedded.compileShared());
  const wasm = await embedded.instantiate(module);
  const lanes = new WorkerLanes(Math.max(plan.workers, Math.min(threads, plan.maxWorkers ?? 0)));
  lanes.stopOn(options.signal);
  await lanes.start(host, module, wasm.memory);
  return new Runner(plan.name, wasm, lanes, lanes.count >= host.cores);
}

/** Checks the options, chooses between `plan` and `single`, and instantiates the module on every thread. */
export async function startRunner<Exports, Name extends string>(
  embedded: EmbeddedModule<Exports>,
  options: ScheduleOptions<NoInfer<Name>>,
  plan: SchedulePlan<Name>,
): Promise<Runner<Exports, Name>> {
  checkOptions(options, plan);
  try {
    const runner = options.schedule !== 'single' && (await startThreaded(embedded, options, plan));
    if (runner) return runner;
  } catch (cause) {
    const isAboutThreads = !(cause instanceof CodecError) || cause.code === 'internal';
    if (options.schedule !== undefined) {
      if (!isAboutThreads) throw cause;
      const message = `the ${plan.name} schedule cannot run here: ${(cause as Error).message}`;
      throw new CodecError('unsupported', message, { cause });
    }
    // The default falls back. A failure that has nothing to do with threads happens again below.
  }
  const wasm = await embedded.instantiate(options.module);
  const lanes = new InlineLanes(plan.workers, wasm.exports as StageExports);
  lanes.stopOn(options.signal);
  if (lanes.failure) throw lanes.failure;
  return new Runner<Exports, Name>('single', wasm, lanes);
}
