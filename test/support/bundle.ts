import { build, type BuildOptions } from 'esbuild';
import { projectRoot } from './environment.js';

/** Bundles a script, whose imports start at the project's root, as an app would. Any warning is a failure. */
export async function bundle(contents: string, options: BuildOptions = {}) {
  const { outputFiles, warnings } = await build({
    stdin: { contents, resolveDir: projectRoot },
    bundle: true,
    format: 'esm',
    platform: 'browser',
    logLevel: 'silent',
    ...options,
    write: false,
  });
  if (warnings.length > 0) throw new Error(warnings[0].text);
  return outputFiles[0].text;
}
