// Serves one flat folder of static files on loopback.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ioError } from './io-error.js';
import { extensionOf } from './paths.js';

const TYPES: Record<string, string> = {
  html: 'text/html',
  css: 'text/css',
  js: 'text/javascript',
  svg: 'image/svg+xml',
};

const HEADERS = {
  // Isolation gives the page shared memory, and so the threaded schedules.
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-embedder-policy': 'require-corp',
  'content-security-policy':
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self' blob:; media-src blob:",
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-cache',
};

/** Read beforehand, so that no request ever names a file. */
function readFolder(folder: URL): Map<string, Uint8Array> {
  try {
    return new Map(readdirSync(folder).map((name) => [`/${name}`, readFileSync(new URL(name, folder))]));
  } catch (cause) {
    throw ioError("read the page's files", cause);
  }
}

export async function servePage(folder: URL, port: number): Promise<{ url: string; close(): void }> {
  const files = readFolder(folder);
  const server = createServer(({ method, url = '' }, response) => {
    const path = url.split('?')[0].replace(/^\/$/, '/index.html');
    const file = files.get(path);
    if (method !== 'GET' && method !== 'HEAD') response.writeHead(405, { allow: 'GET, HEAD' }).end();
    else if (!file) response.writeHead(404).end();
    else
      response.writeHead(200, { ...HEADERS, 'content-type': `${TYPES[extensionOf(path)]}; charset=utf-8` }).end(file);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause) => {
    throw ioError(`listen on port ${port}`, cause);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
