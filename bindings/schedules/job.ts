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
 * A wavefront inside the rows of a pass. `counter` counts the finished parts of the rows above, and stands at `from`
 * before the one above the pass's first. Each part waits for the part above it and the next.
 */
export interface Parts {
  count: number;
  counter: number;
  from: number;
}

/** One export of the module, called as `call(...args, row)`. */
export interface Stage<Exports = Record<string, unknown>> {
  call: keyof Exports & string;
  args?: readonly number[];
  waits?: readonly Wait[];
  /** A counter that goes up by one after each call. */
  advances?: number;
  /** Splits each row into calls of `call(...args, row, part)`. */
  parts?: Parts;
}

/** For each row from `firstRow` (0) up to but excluding `rows` (1), in steps of `rowStep` (1): all stages in turn. */
export interface Pass<Exports = Record<string, unknown>> {
  stages: readonly Stage<Exports>[];
  rows?: number;
  firstRow?: number;
  rowStep?: number;
}

/** What one worker does for a job. A worker finishes a task before it starts that of the next job. */
export type Task<Exports = Record<string, unknown>> = readonly Pass<Exports>[];

/** A task for each worker, by index. An empty or absent task leaves that worker free. */
export type Job<Exports> = readonly Task<Exports>[];
