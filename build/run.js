// node build/run.js NAME [ARGUMENT...]: runs build/NAME.ts. Under tsx's loader the compiler takes three times as long.
import { argv } from 'node:process';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';

const [name] = argv.splice(2, 1);
const outfile = `.cache/build-${name}.js`;
buildSync({
  entryPoints: [`build/${name}.ts`],
  outfile,
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
});
await import(pathToFileURL(outfile).href);
