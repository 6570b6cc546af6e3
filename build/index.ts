import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { withSharedMemory } from '../bindings/core/shared-memory.js';
import { buildDemo } from './demo.js';
import { writeLicences } from './licences.js';
import { ownMuxer } from './own-muxer.js';
import { buildWasm } from './wasm.js';
import { buildWorkerScript } from './worker-script.js';

/** The modules that some schedule runs on workers. */
const THREADED = /^(h264-encode|mpeg4-encode|wavelet|tracker)/;

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as Record<string, Record<string, string>>;

/** Each `bindings/NAME/index.ts` becomes `dist/NAME.js`. */
const entryPoints = readdirSync('bindings')
  .map((name) => ({ in: `bindings/${name}/index.ts`, out: name }))
  .filter((entry) => existsSync(entry.in));
entryPoints.push(
  { in: 'bindings/node/recorder/capture/thread.ts', out: 'capture-thread' },
  { in: 'bindings/cli/record/coder-thread.ts', out: 'coder-thread' },
);

const modules = await buildWasm();
await buildWorkerScript();
rmSync('dist', { recursive: true, force: true });
const library = await build({
  entryPoints,
  outdir: 'dist',
  bundle: true,
  // Shared chunks keep `instanceof CodecError` true across subpaths.
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  external: ['node:*', ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })],
  plugins: [ownMuxer],
  metafile: true,
  logLevel: 'warning',
});
// For the `module` option.
mkdirSync('dist/wasm');
for (const name of modules.filter((name) => !name.endsWith('-kernels'))) {
  const binary = readFileSync(`.cache/wasm/${name}.wasm`);
  writeFileSync(`dist/wasm/${name}.wasm`, binary);
  if (THREADED.test(name)) writeFileSync(`dist/wasm/${name}.shared.wasm`, withSharedMemory(binary));
}
writeLicences('dist/THIRD-PARTY-LICENSES.txt', [library.metafile, await buildDemo()]);
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'build/tsconfig.types.json'], {
  stdio: 'inherit',
});
