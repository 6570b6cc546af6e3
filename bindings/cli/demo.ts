import type { Command } from 'commander';
import { Interruption } from './interruption.js';
import { print } from './terminal.js';
import { wholeNumber } from './values.js';

/** A browser remembers leave to use the camera by port, so the same one is tried first. */
const USUAL_PORT = 8264;

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('serve a page, to this computer only, that shows the codecs at work')
    .option('--port <number>', `0 for any free one (default: ${USUAL_PORT} if that is free)`, wholeNumber(0, 65535))
    .action(async ({ port }: { port?: number }) => {
      const { servePage } = await import('../node/page-server.js');
      // This file runs as part of dist/cli.js.
      const folder = new URL('demo/', import.meta.url);
      const server = await (port === undefined
        ? servePage(folder, USUAL_PORT).catch(() => servePage(folder, 0))
        : servePage(folder, port));
      const stopped = new Promise<void>((resolve) => new Interruption(resolve));
      try {
        await print(`The demo is at ${server.url} (Ctrl-C stops it)`);
        await stopped;
      } finally {
        server.close();
      }
    });
}
