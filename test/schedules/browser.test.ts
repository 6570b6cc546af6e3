import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { withSharedMemory } from '../../bindings/core/shared-memory.js';
import { toyPackets } from '../reference/schedules.js';
import { bundle } from '../support/bundle.js';
import { ISOLATED, launchChromium, serve } from '../support/chromium.js';
import { hasProgram, projectRoot } from '../support/environment.js';
import { SHAPE, toyFrames } from './toy-codec.js';

const packets = toyPackets(toyFrames(30), SHAPE);
const [SINGLE, THREADED] = ['single', 'pipeline'].map((schedule) => ({ schedule, packets }));
const refusal = (reason: string) => ({ code: 'unsupported', message: expect.stringContaining(reason) });
const policy = (text: string) => ({ ...ISOLATED, 'content-security-policy': `default-src 'self'; ${text}` });

describe.skipIf(!hasProgram('chromium'))('in Chromium', () => {
  let browser: Browser;
  let files: Record<string, string | Uint8Array>;

  beforeAll(async () => {
    browser = await launchChromium();
    files = {
      '/': '<!doctype html><script type="module" src="/app.js"></script>',
      '/app.js': await bundle("import './test/schedules/browser-app.js';", { minify: true, ignoreAnnotations: true }),
      '/shared.wasm': withSharedMemory(readFileSync(join(projectRoot, '.cache/wasm/schedules-kernels.wasm'))),
    };
  });
  afterAll(() => browser.close());

  async function open(headers = {}) {
    const server = await serve(files, headers);
    const page = await browser.newPage();
    const uncaught: Error[] = [];
    page.on('pageerror', (error) => uncaught.push(error));
    onTestFinished(async () => {
      await page.close();
      server.close();
      expect(uncaught).toEqual([]);
    });
    await page.goto(server.url);
    const play = (scene: string, options = {}) => page.evaluate((args) => globalThis.play(...args), [scene, options]);
    return { page, play };
  }

  it('runs on Web Workers when isolated, from the page and from a worker', async () => {
    const { play } = await open(ISOLATED);
    expect(await play('encode')).toEqual(THREADED);
    expect(await play('encode', { schedule: 'single' })).toEqual(SINGLE);
    expect(await play('encode', { moduleUrl: '/shared.wasm' })).toEqual(THREADED);
    expect(await play('inWorker', { scene: 'encode', options: {} })).toEqual(THREADED);
  });

  it('rejects on a trap or an abort, and ends its workers', async () => {
    const { page, play } = await open(ISOLATED);
    expect(await play('trap')).toEqual({ code: 'internal', message: expect.stringContaining('trapOnRow failed') });
    expect(await play('abort')).toMatchObject({ code: 'aborted' });
    await expect.poll(() => page.workers().length, { timeout: 60_000 }).toBe(0);
  });

  it('falls back when not isolated', async () => {
    const { play } = await open();
    expect(await play('encode')).toEqual(SINGLE);
    expect(await play('inWorker', { scene: 'encode', options: {} })).toEqual(SINGLE);
    expect(await play('encode', { moduleUrl: '/shared.wasm' })).toEqual(SINGLE);
    expect(await play('encode', { schedule: 'pipeline' })).toEqual(refusal('cross-origin isolated'));
  });

  it('falls back without Worker', async () => {
    const { page, play } = await open(ISOLATED);
    await page.evaluate('delete globalThis.Worker');
    expect(await play('encode')).toEqual(SINGLE);
    expect(await play('encode', { schedule: 'pipeline' })).toEqual(refusal('there is no Worker'));
  });

  it('runs under the documented content security policy', async () => {
    const { play } = await open(policy("script-src 'self' 'wasm-unsafe-eval'; worker-src blob:"));
    expect(await play('encode')).toEqual(THREADED);
  });

  it('falls back under a policy that forbids its workers', async () => {
    const { play } = await open(policy("script-src 'self' 'wasm-unsafe-eval'"));
    expect(await play('encode')).toEqual(SINGLE);
    expect(await play('encode', { schedule: 'pipeline' })).toEqual(refusal('worker-src blob:'));
  });

  it('creates and closes 150 codecs in one page', async () => {
    const { play } = await open(ISOLATED);
    expect(await play('repeat', { rounds: 150 })).toBe(150);
  });
});
