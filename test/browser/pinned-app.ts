// Runs the pinned cases in a page, and in a worker of that page.
import { hashesOf } from '../pinned/case.js';
import { PINNED } from '../pinned/index.js';

/** Where there is isolation, a threaded schedule is asked for by name, so it cannot fall back unseen. */
export async function runHere() {
  const results = { isolated: crossOriginIsolated, hashes: {} };
  for (const pinned of PINNED) {
    const schedules = !crossOriginIsolated ? [undefined] : pinned.threaded ? ['single', pinned.threaded] : ['single'];
    for (const schedule of schedules) (results.hashes[pinned.name] ??= []).push(await hashesOf(pinned, schedule));
  }
  return results;
}

export function runInWorker() {
  const worker = new Worker(import.meta.url, { type: 'module' });
  return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data))).finally(() => worker.terminate());
}

if (!globalThis.document) runHere().catch(String).then(postMessage);
