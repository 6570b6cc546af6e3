// Runs targets on a worker, and watches it for a hang or runaway memory.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { build, type Plugin } from 'esbuild';
import { wasmFolderOf } from '../../build/wasm.js';

export interface Batch {
  target: string;
  /** The first seed. */
  from: number;
  cases: number;
}

export interface Report {
  /** How many cases ended in a result and not in a refusal. */
  taken: number;
  /** The first of each kind. */
  faults: string[];
  slowest?: { seed: number; milliseconds: number };
}

/** Only a hang should trip this: a case takes about a millisecond. */
const MOST_SECONDS = 30;
const MOST_HEAP_MEGABYTES = 512;
/** A damaged header may ask for a few frames of 8192×4320. */
const MOST_RESIDENT_BYTES = 2 ** 31;

const checkedModules: Plugin = {
  name: 'checked',
  setup(bundler) {
    bundler.onResolve({ filter: /^#wasm\// }, ({ path }) => {
      const checked = resolve(wasmFolderOf('checked'), `${path.slice('#wasm/'.length)}.js`);
      return existsSync(checked) ? { path: checked } : undefined;
    });
  },
};

export class Fuzzer {
  targets: string[] = [];
  private worker: Worker | undefined;
  private readonly currentSeed = new Int32Array(new SharedArrayBuffer(4));

  private constructor(private readonly script: string) {}

  /** With `isChecked`, it uses those modules that have a checked build. */
  static async create(isChecked: boolean) {
    const outfile = resolve(`.cache/fuzz/${isChecked ? 'checked' : 'release'}.mjs`);
    const plugins = isChecked ? [checkedModules] : [];
    const options = { bundle: true, format: 'esm', platform: 'node', packages: 'external' } as const;
    await build({ ...options, entryPoints: ['test/fuzz/worker.ts'], outfile, plugins });
    const fuzzer = new Fuzzer(outfile);
    await fuzzer.start();
    return fuzzer;
  }

  async run(batch: Batch): Promise<Report> {
    const worker = this.worker ?? (await this.start());
    Atomics.store(this.currentSeed, 0, -1);
    worker.postMessage(batch);
    const watch = new AbortController();
    try {
      return (await Promise.race([once(worker, 'message'), this.alarm(watch.signal)]))[0];
    } catch (error) {
      await this.close();
      return { taken: 0, faults: [`seed ${Atomics.load(this.currentSeed, 0)}: ${error.stack}`] };
    } finally {
      watch.abort();
    }
  }

  async close() {
    await this.worker?.terminate();
    this.worker = undefined;
  }

  private async start() {
    const resourceLimits = { maxOldGenerationSizeMb: MOST_HEAP_MEGABYTES };
    this.worker = new Worker(this.script, { workerData: this.currentSeed, resourceLimits, execArgv: [] });
    [this.targets] = await once(this.worker, 'message');
    return this.worker;
  }

  private alarm(signal: AbortSignal) {
    return new Promise<never>((_, reject) => {
      let [seed, since] = [-1, performance.now()];
      const timer = setInterval(() => {
        if (seed !== Atomics.load(this.currentSeed, 0))
          [seed, since] = [Atomics.load(this.currentSeed, 0), performance.now()];
        if (performance.now() - since > 1000 * MOST_SECONDS) reject(new Error(`it has not ended in ${MOST_SECONDS} s`));
        if (process.memoryUsage.rss() > MOST_RESIDENT_BYTES) reject(new Error('memory has run away'));
      }, 100);
      signal.addEventListener('abort', () => clearInterval(timer));
    });
  }
}
