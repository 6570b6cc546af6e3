// A camera's capture thread. It runs as dist/capture-thread.js.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { CaptureMessage, CaptureOrder, CaptureSetup } from '../messages.js';
import { Capture } from './capture.js';
import { Feeder } from './feeder.js';
import { RemoteCoder } from './remote-coder.js';

const COUNT_MILLISECONDS = 1000;

const port = parentPort as MessagePort;
const setup = workerData as CaptureSetup;
const post = (message: CaptureMessage): void => port.postMessage(message);
const coder = new RemoteCoder(setup.coderScript, setup.camera);
const feeder = new Feeder(setup.camera, coder, post);
const capture = new Capture(setup, feeder, post);

function postCounts(): void {
  post({ type: 'count', ...feeder.counts });
  feeder.counts = { frames: 0, dropped: 0 };
}

async function run(): Promise<void> {
  setInterval(postCounts, COUNT_MILLISECONDS);
  const hasFailed = await capture.run();
  postCounts();
  post({ type: 'ended', hasFailed });
}

port.on('message', (order: CaptureOrder) => {
  if (order.type === 'written') feeder.onWritten(order.bytes);
  else if (order.type === 'start') void run();
  else capture.stop();
});
await coder.call({ type: 'prepare' });
post({ type: 'ready' });
