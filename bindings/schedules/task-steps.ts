import type { Task } from './job.js';
import type { Progress } from './progress.js';

export type StageExports = Record<string, (...args: number[]) => number | undefined>;

/** What a task needs before it can go on. */
export interface Need {
  counter: number;
  target: number;
  /** The count to sleep until, if it comes to sleeping. */
  wakeAt: number;
  /** The task goes on whether or not it is met. */
  isCourtesy?: boolean;
}

export type TaskSteps = Generator<Need | undefined, number, void>;

/**
 * Runs a task, on whichever thread. It yields a `Need` for as long as that is unmet, and nothing after each row.
 * It returns what the last call returned, or 0.
 */
export function* taskSteps(task: Task, exports: StageExports, progress: Progress): TaskSteps {
  let result: number | undefined;
  for (const { stages, rows = 1, claims, courtesy } of task) {
    const after = (row: number): number => (claims ? progress.claim(claims.counter, claims.from, rows) : row + 1);
    if (courtesy) yield { ...courtesy, wakeAt: courtesy.target, isCourtesy: true };
    for (let row = after(-1); row < rows; row = after(row)) {
      for (const { call, args = [], waits = [], advances, parts } of stages) {
        for (const { counter, from, upTo = Infinity, slack = 0 } of waits) {
          const target = Math.min(from + row, upTo);
          const wakeAt = Math.min(target + slack, upTo);
          while (!progress.hasReached(counter, target)) yield { counter, target, wakeAt };
        }
        for (let part = 0; part < (parts?.count ?? 1); part++) {
          if (parts && row > 0) {
            const above = parts.from + row - 1;
            const counter = parts.firstCounter + (above % parts.counters);
            const target = Math.floor(above / parts.counters) * parts.count + Math.min(part + 2, parts.count);
            while (!progress.hasReached(counter, target)) yield { counter, target, wakeAt: target };
          }
          try {
            result = parts ? exports[call](...args, row, part) : exports[call](...args, row);
          } catch (cause) {
            throw new Error(`${call} failed on row ${row}: ${String(cause)}`, { cause });
          }
          if (parts) progress.advance(parts.firstCounter + ((parts.from + row) % parts.counters), 1);
        }
        if (advances !== undefined) progress.advance(advances, 1);
      }
      yield;
    }
  }
  return result ?? 0;
}
