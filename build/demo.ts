import { build, type Metafile } from 'esbuild';

/** Bundles the page of `fieldcodec demo` with all that it needs, so that any static server can serve the folder. */
export async function buildDemo(): Promise<Metafile> {
  const { metafile } = await build({
    entryPoints: {
      index: 'demo/index.html',
      icon: 'demo/icon.svg',
      style: 'demo/style.css',
      page: 'demo/page/main.ts',
      worker: 'demo/worker/main.ts',
    },
    outdir: 'dist/demo',
    loader: { '.html': 'copy', '.svg': 'copy' },
    alias: { pngjs: 'pngjs/browser.js' },
    inject: ['demo/worker/node-buffer.ts'],
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    legalComments: 'eof',
    metafile: true,
    logLevel: 'warning',
  });
  return metafile;
}
