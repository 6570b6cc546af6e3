// One way to run code in Chromium and in Debian's Firefox, which no test library drives: the page asks for its orders.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { contentType, ISOLATED, launchChromium } from './chromium.js';
import { projectRoot } from './environment.js';

export const BROWSERS = ['chromium', 'firefox-esr'] as const;

const PAGE = `<!doctype html><body><script type="module">
  const toJson = (_, value) => (ArrayBuffer.isView(value) ? [...value] : value);
  for (let answer = {}; !globalThis.isLeaving; ) {
    const order = await (await fetch('/orders', { method: 'POST', body: JSON.stringify(answer, toJson) })).text();
    answer = await Promise.resolve(order).then(eval).then((value) => ({ value }), (error) => ({ error: error + '\\n' + error.stack }));
  }
</script>`;

function startFirefox(url: URL) {
  const profile = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  // All that is not loopback goes to the test's server as a proxy, so Firefox reaches no other host.
  const preferences = {
    ...{ 'network.proxy.type': 1, 'network.proxy.failover_direct': false, 'network.proxy.allow_bypass': false },
    ...{ 'network.proxy.http': url.hostname, 'network.proxy.http_port': Number(url.port) },
    ...{ 'network.proxy.ssl': url.hostname, 'network.proxy.ssl_port': Number(url.port) },
    ...{ 'network.dns.disabled': true, 'network.trr.mode': 5, 'network.connectivity-service.enabled': false },
    ...{ 'datareporting.policy.dataSubmissionEnabled': false, 'browser.newtabpage.enabled': false },
    ...{ 'browser.aboutwelcome.enabled': false, 'browser.preonboarding.enabled': false },
    ...{ 'browser.startup.homepage_override.mstone': 'ignore', 'dom.ipc.processPrelaunch.enabled': false },
  };
  const lines = Object.entries(preferences).map(
    (entry) => `user_pref(${entry.map((part) => JSON.stringify(part))});\n`,
  );
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const flags = ['--headless', '--no-remote', '--profile', profile, url.href];
  const child = spawn('firefox-esr', flags, { stdio: 'ignore', env: { ...process.env, HOME: profile } });
  const exited = once(child, 'exit');
  return async () => {
    child.kill();
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  };
}

async function startChromium(url: URL) {
  const browser = await launchChromium();
  await (await browser.newPage()).goto(url.href);
  return () => browser.close();
}

/** Opens a page that can load `files`, keyed by URL path, and the built package under /dist. */
export async function openBrowser(name: (typeof BROWSERS)[number], files: Record<string, string> = {}) {
  let asking: ServerResponse;
  const server = createServer(async (request, response) => {
    const { url } = request;
    const headers = { 'content-type': contentType(url), ...(url !== '/plain' && ISOLATED) };
    if (url === '/orders') {
      asking = response;
      server.emit('answer', JSON.parse(await text(request)));
    } else if (url === '/plain' || url === '/isolated') response.writeHead(200, headers).end(PAGE);
    else if (/^\/dist(\/chunks)?\/[\w-]+\.js$/.test(url))
      response.writeHead(200, headers).end(readFileSync(join(projectRoot, url)));
    else if (Object.hasOwn(files, url)) response.writeHead(200, headers).end(files[url]);
    else response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}/plain`);
  const [, stop] = await Promise.all([
    once(server, 'answer'),
    (name === 'chromium' ? startChromium : startFirefox)(url),
  ]);

  /** `code` is a script, or a function and its arguments. Values pass as JSON, with typed arrays as arrays. */
  async function evaluate(code: string | ((...args) => unknown), ...args: unknown[]) {
    asking.end(typeof code === 'string' ? code : `(${code})(...${JSON.stringify(args)})`);
    const [{ value, error }] = await once(server, 'answer');
    if (error) throw new Error(error);
    return value;
  }

  return {
    evaluate,
    /** Loads a fresh page, with or without cross-origin isolation. */
    go: (page: 'plain' | 'isolated') => evaluate(`globalThis.isLeaving = true; location.href = '/${page}'`),
    async close() {
      await stop();
      server.close().closeAllConnections();
    },
  };
}
