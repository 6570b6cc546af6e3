// Node's worker threads and Web Workers behind one interface.
import type * as Os from 'node:os';
import type * as WorkerThreads from 'node:worker_threads';
import script from '#worker-script';
import type { Reply, Request } from './messages.js';

export interface Thread {
  post(request: Request): void;
  /** Whether the thread keeps the process from exiting. */
  keepAlive(keep: boolean): void;
  terminate(): void;
}

export interface ThreadListener {
  onReply(reply: Reply): void;
  onDeath(reason: string, cause?: unknown): void;
}

export interface ThreadHost {
  cores: number;
  spawn(listener: ThreadListener): Thread;
}

/** The name is put together at run time, so that a bundler for browsers finds nothing to resolve. */
async function nodeBuiltin<Module>(name: string): Promise<Module> {
  const specifier = ['node', name].join(':');
  // `getBuiltinModule` came with Node 20.16; it also works where `import()` does not, as in a `vm` context.
  return (process.getBuiltinModule?.(specifier) ??
    (await import(/* webpackIgnore: true */ /* @vite-ignore */ specifier))) as Module;
}

async function nodeHost(): Promise<ThreadHost> {
  const { Worker } = await nodeBuiltin<typeof WorkerThreads>('worker_threads');
  const { availableParallelism } = await nodeBuiltin<typeof Os>('os');
  return {
    cores: availableParallelism(),
    spawn({ onReply, onDeath }) {
      const worker = new Worker(`const self = require('worker_threads').parentPort;${script}`, {
        eval: true,
        // The parent's flags and NODE_OPTIONS (--input-type, --import, --inspect) are not meant for this script.
        execArgv: [],
        env: {},
        // Left alone, each worker's heap grows by megabytes of short-lived garbage.
        resourceLimits: { maxYoungGenerationSizeMb: 1 },
        // Leaves the process's own streams alone.
        stdout: true,
        stderr: true,
      });
      worker.on('message', onReply);
      worker.on('messageerror', (error) => onDeath('its reply could not be read', error));
      worker.on('error', (error) => onDeath(String(error), error));
      worker.on('exit', (code) => onDeath(`it exited with code ${code}`));
      return {
        post: (request) => worker.postMessage(request),
        keepAlive: (keep) => (keep ? worker.ref() : worker.unref()),
        terminate: () => void worker.terminate(),
      };
    },
  };
}

/** Made once and never revoked: a worker fetches it some time after its constructor has returned. */
let scriptUrl: string | undefined;

function webHost(): ThreadHost {
  return {
    cores: globalThis.navigator?.hardwareConcurrency ?? 1,
    spawn({ onReply, onDeath }) {
      scriptUrl ??= URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
      const worker = new Worker(scriptUrl, { name: 'fieldcodec' });
      worker.onmessage = (event: MessageEvent<Reply>) => onReply(event.data);
      worker.onmessageerror = () => onDeath('its reply could not be read');
      worker.onerror = (event) => {
        event.preventDefault();
        onDeath(event.message || 'its script did not load; a content security policy must allow worker-src blob:');
      };
      return {
        post: (request) => worker.postMessage(request),
        keepAlive: () => undefined,
        terminate: () => worker.terminate(),
      };
    },
  };
}

/** This engine's threads, or the reason why it has none that can share memory. */
export async function findThreadHost(): Promise<ThreadHost | string> {
  if (typeof SharedArrayBuffer !== 'function' || globalThis.crossOriginIsolated === false) {
    return 'there is no SharedArrayBuffer; a page gets it by being cross-origin isolated';
  }
  if (globalThis.process?.versions?.node) return nodeHost();
  return typeof Worker === 'function' ? webHost() : 'there is no Worker';
}
