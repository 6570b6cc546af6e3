// Use behind `it.skipIf(!hasProgram('chromium'))`.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

export const ISOLATED = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

export function launchChromium(flags: string[] = []) {
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'chromium'));
  return chromium.launch({
    executablePath: paths.find(existsSync),
    args: ['--disable-gpu', '--disable-quic', ...flags],
  });
}

export const contentType = (path: string) =>
  path.endsWith('.js') ? 'text/javascript' : path.endsWith('.wasm') ? 'application/wasm' : 'text/html';

/** A folder's files, for `serve`. */
export const filesIn = (folder: string, prefix = '') =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.includes('.'))
      .map((name) => [`${prefix}/${name}`, readFileSync(join(folder, name))]),
  );

/** Serves `files`, keyed by URL path, on loopback. */
export async function serve(files: Record<string, string | Uint8Array>, headers: Record<string, string> = {}) {
  const server = createServer(({ url = '' }, response) => {
    if (Object.hasOwn(files, url))
      response.writeHead(200, { 'content-type': contentType(url), ...headers }).end(files[url]);
    else response.writeHead(404).end();
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
