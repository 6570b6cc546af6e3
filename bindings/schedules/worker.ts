// The script of every worker. It knows no codec: the module and the tasks come in messages.
import type { Task } from './job.js';
import type { Reply, Request, Setup } from './messages.js';
import { Progress } from './progress.js';
import { type StageExports, taskSteps } from './task-steps.js';

/** A Web Worker's global scope, or Node's `parentPort` under the same name. */
declare const self: {
  onmessage: (event: { data: Request }) => void;
  onmessageerror: () => void;
  postMessage(reply: Reply): void;
};

const COURTESY_MILLISECONDS = 20;

let exports: StageExports;
let progress: Progress;

function setUp(setup: Setup): number {
  progress = new Progress(setup.progress);
  exports = new WebAssembly.Instance(setup.module, { env: { memory: setup.memory } }).exports as StageExports;
  return 0;
}

function run(task: Task): number | undefined {
  const steps = taskSteps(task, exports, progress);
  while (!progress.stopped) {
    const { done, value } = steps.next();
    if (done) return value;
    if (value?.isCourtesy) progress.sleep(value.counter, value.target, COURTESY_MILLISECONDS);
    else if (value) progress.waitFor(value.counter, value.target, value.wakeAt);
  }
  return undefined;
}

self.onmessage = ({ data }) => {
  try {
    const result = 'module' in data ? setUp(data) : run(data);
    if (result !== undefined) self.postMessage(result);
  } catch (error) {
    self.postMessage(error instanceof Error ? error.message : String(error));
    // Later tasks must not run on what this one left.
    progress.stop();
  }
};
self.onmessageerror = () => self.postMessage('it could not read a message');
