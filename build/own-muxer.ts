import type { Plugin } from 'esbuild';

/** Not the package's index, which warns when an app has loaded mediabunny as well. */
const PARTS = ['media-source', 'output', 'output-format', 'packet', 'target'];

/** Gives `fieldcodec/mp4` a copy of mediabunny's muxer, so that a page with no bundler and no import map can load it. */
export const ownMuxer: Plugin = {
  name: 'own-muxer',
  setup(build) {
    build.onResolve({ filter: /^mediabunny$/ }, ({ importer, path }) =>
      /mp4[\\/]muxer\.ts$/.test(importer) ? { path, namespace: 'muxer' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'muxer' }, () => ({
      contents: PARTS.map((part) => `export * from './${part}.js';`).join('\n'),
      resolveDir: 'node_modules/mediabunny/dist/modules/src',
    }));
  },
};
