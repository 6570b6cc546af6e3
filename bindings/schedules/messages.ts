import type { Task } from './job.js';

/** The first message to a worker. */
export interface Setup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  progress: SharedArrayBuffer;
}

export type Request = Setup | Task;

/** A worker answers each request, in order: with a result, or with the text of an error. */
export type Reply = number | string;
