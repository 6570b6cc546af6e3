import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildWasm } from './wasm.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as { dependencies: Record<string, string> };

/** Each `bindings/NAME/index.ts` becomes `dist/NAME.js`. */
const entryPoints = readdirSync('bindings')
  .map((name) => ({ in: `bindings/${name}/index.ts`, out: name }))
  .filter((entry) => existsSync(entry.in));

const modules = await buildWasm();
rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints,
  outdir: 'dist',
  bundle: true,
  // Shared chunks keep `instanceof CodecError` true across subpaths.
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  format: 'esm',
  platform: 'neutral',
  target: 'es2022',
  external: ['node:*', ...Object.keys(manifest.dependencies)],
  logLevel: 'warning',
});
// For the `module` option.
mkdirSync('dist/wasm');
for (const name of modules.filter((name) => !name.endsWith('-kernels'))) {
  copyFileSync(`.cache/wasm/${name}.wasm`, `dist/wasm/${name}.wasm`);
}
// The loader is bundled, so that a codec subpath imports no other package.
copyFileSync('node_modules/assemblyscript/LICENSE', 'dist/assemblyscript-loader.LICENSE');
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'build/tsconfig.types.json'], {
  stdio: 'inherit',
});
