// FFmpeg as an independent decoder: the WebAssembly build, which is always installed, and the system's.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** The core is known to trap after some dozens of runs. */
const RUNS_PER_CORE = 20;

let compiled;
let core;
let runs = 0;

/** A new instance of @ffmpeg/core, with `FS`, `exec` and `reset`. Instances share their compiled code. */
export async function createFfmpegCore() {
  Object.assign(globalThis, { self: globalThis, location: { href: import.meta.url } });
  compiled ??= await WebAssembly.compile(readFileSync(require.resolve('@ffmpeg/core/wasm')));
  return require('@ffmpeg/core')({
    instantiateWasm(imports, done) {
      void WebAssembly.instantiate(compiled, imports).then((instance) => done(instance, compiled));
      return {};
    },
  });
}

/** Runs @ffmpeg/core on `files`; the last argument names the output. `log` holds warnings and errors. */
export async function ffmpegWasm(args: string[], files: Record<string, Uint8Array>) {
  if (runs++ % RUNS_PER_CORE === 0) core = await createFfmpegCore();
  const lines = [];
  core.setLogger(({ message }) => message !== 'Aborted()' && lines.push(message));
  for (const [name, bytes] of Object.entries(files)) core.FS.writeFile(name, bytes);
  const status = core.exec('-v', 'warning', ...args);
  core.reset();
  for (const name of Object.keys(files)) core.FS.unlink(name);
  const log = lines.join('\n');
  if (status !== 0) throw new Error(`ffmpeg ${args.join(' ')} failed:\n${log}`);
  const output: Uint8Array = core.FS.readFile(args.at(-1));
  core.FS.unlink(args.at(-1));
  return { output, log };
}

/** Runs the system's `ffmpeg` with `input` on standard input, and returns standard output. */
export function ffmpegNative(args: string[], input?: Uint8Array) {
  const result = spawnSync('ffmpeg', ['-hide_banner', '-v', 'warning', ...args], { input, maxBuffer: 2 ** 31 });
  if (result.status !== 0) throw new Error(`ffmpeg ${args.join(' ')} failed:\n${result.stderr ?? result.error}`);
  const { buffer, byteOffset, length } = result.stdout;
  return { output: new Uint8Array(buffer, byteOffset, length), log: result.stderr.toString() };
}
