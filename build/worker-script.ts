import { mkdirSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Bundles the workers' code into a string, for `#worker-script` imports. No user's bundler can rewrite a string. */
export async function buildWorkerScript(): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: ['bindings/schedules/worker.ts'],
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    write: false,
  });
  mkdirSync('.cache', { recursive: true });
  writeFileSync('.cache/worker-script.js', `export default ${JSON.stringify(outputFiles[0].text)};\n`);
}
