// Runs in a page, and in a worker of that page.
import { startRunner } from '../../bindings/schedules/start.js';
import { createToy, encodeAll, PIPELINE, toyFrames, toyModule } from './toy-codec.js';

const failure = ({ code, message }) => ({ code, message });

async function encode({ moduleUrl, ...options }) {
  const module = moduleUrl && (await WebAssembly.compileStreaming(fetch(moduleUrl)));
  const toy = await createToy({ threads: 2, module, ...options });
  const packets = await encodeAll(toy, toyFrames(30));
  toy.close();
  return { schedule: toy.runner.schedule, packets };
}

async function trap() {
  const toy = await createToy({ schedule: 'pipeline' });
  await Promise.all([toy.encode(toyFrames(1)[0], 4), toy.flush()]);
}

async function abort() {
  const controller = new AbortController();
  const runner = await startRunner(toyModule, { schedule: 'pipeline', signal: controller.signal }, PIPELINE);
  const starved = [{ stages: [{ call: 'firstAddress', waits: [{ counter: 0, from: 1 }] }] }];
  setTimeout(() => controller.abort(), 50);
  await runner.run([starved, starved]);
}

/** More than the address space holds at once, so closed codecs have to be let go. */
async function repeat({ rounds }) {
  for (let round = 0; round < rounds; round++) {
    const toy = await createToy({ schedule: 'pipeline' }, { extraBytes: 4e6 });
    await encodeAll(toy, toyFrames(2));
    toy.close();
  }
  return rounds;
}

function inWorker({ scene, options }) {
  const worker = new Worker('/app.js', { type: 'module' });
  worker.postMessage({ scene, options });
  return new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data)));
}

const scenes = { encode, trap, abort, repeat, inWorker };
globalThis.play = (scene, options) => scenes[scene](options).catch(failure);
if (!globalThis.document) onmessage = async ({ data }) => postMessage(await globalThis.play(data.scene, data.options));
