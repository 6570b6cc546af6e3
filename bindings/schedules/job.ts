// A job is plain data, so that it can be posted to a worker.

/** Holds a stage back: before `row`, the counter must have reached `min(from + row, upTo)`. */
export interface Wait {
  counter: number;
  from: number;
  upTo?: number;
  /**
   * A worker that has to sleep does so until the counter is this much further, within `upTo`, so that the slower stage
   * does not pay for a wake-up after each row. That count must not depend on the sleeper.
   */
  slack?: number;
}

/**
 * A wavefront inside the rows of a pass: each part waits for the part above it and the next. Row number `from + row`
 * counts its finished parts in one of `counters` counters from `firstCounter`, taken in turn.
 */
export interface Parts {
  count: number;
  from: number;
  firstCounter: number;
  counters: number;
}

/** One export of the module, called as `call(...args, row)`. */
export interface Stage<Exports = Record<string, unknown>> {
  call: keyof Exports & string;
  args?: readonly number[];
  waits?: readonly Wait[];
  /** A counter that goes up by one after each row. */
  advances?: number;
  /** Splits each row into calls of `call(...args, row, part)`. */
  parts?: Parts;
}

/** For each of `rows` (1): all stages in turn. */
export interface Pass<Exports = Record<string, unknown>> {
  stages: readonly Stage<Exports>[];
  rows?: number;
  /** The tasks share the rows: each takes the next when it is free. `counter` stands at `from` before the first. */
  claims?: { counter: number; from: number };
  /** A wait before the pass that only serves speed, and so gives up after a moment. */
  courtesy?: { counter: number; target: number };
}

/** What one worker does for a job. A worker finishes a task before it starts that of the next job. */
export type Task<Exports = Record<string, unknown>> = readonly Pass<Exports>[];

/** A task for each worker, by index. An empty or absent task leaves that worker free. */
export type Job<Exports> = readonly Task<Exports>[];
