import type { Ending } from './job.js';
import { isInteractive, print } from './terminal.js';

export interface Report {
  json: boolean | undefined;
  /** Joins the fields that every job has. */
  fields: object;
  summary: string;
  /** Print the summary even if nobody is watching. */
  summaryWanted?: boolean;
  /** Standard output carries a stream, so the result goes to standard error. */
  stdoutTaken: boolean;
}

/** Prints a job's result, then throws if its input broke off. */
export async function report(ending: Ending, what: Report): Promise<void> {
  const { frames, seconds, interrupted, failure } = ending;
  const concealedFrames = ending.concealedFrames || undefined;
  const stream = what.stdoutTaken ? process.stderr : process.stdout;
  if (what.json) {
    await print(
      JSON.stringify({ frames, concealedFrames, ...what.fields, seconds, interrupted, error: failure?.message }),
      stream,
    );
  } else if (what.summaryWanted) {
    await print(what.summary, stream);
  } else if (isInteractive()) {
    await print(what.summary, process.stderr);
  }
  if (failure) throw failure;
}
