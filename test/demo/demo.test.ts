import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { decodeWavelet } from '../../bindings/wavelet/index.js';
import { RAW_OUTPUT } from '../h264/support.js';
import { makeCounts } from '../jpeg/encode/pictures.js';
import { launchChromium } from '../support/chromium.js';
import { expectFailure, workspace } from '../support/cli.js';
import { hasProgram } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { paintFrames, SCENES } from '../support/scenes.js';
import { y4mFile } from '../support/streams.js';

async function startDemo() {
  const { child, ended } = workspace().start('demo --port 0');
  const [line] = await once(child.stdout, 'data');
  return { child, ended, url: new URL(/http\S+/.exec(line)[0]) };
}

it('serves its own files only, on loopback only, until Ctrl-C', async () => {
  const { child, ended, url } = await startDemo();
  const page = await fetch(`${url}?any=thing`);
  expect([page.status, page.headers.get('content-type')]).toEqual([200, 'text/html; charset=utf-8']);
  for (const path of ['..%2fcli.js', 'cli.js', '%', '__proto__']) expect((await fetch(url + path)).status).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  // A server on every address would answer on this one too.
  if (process.platform === 'linux')
    await expect(once(connect(Number(url.port), '127.0.0.2'), 'connect')).rejects.toThrow('ECONNREFUSED');
  expectFailure(workspace().run(`demo --port ${url.port}`), 1, /cannot listen on port \d+: address already in use/);
  child.kill('SIGINT');
  expect(await ended).toEqual({ status: 0, stderr: '' });
});

describe.skipIf(!hasProgram('chromium'))('the page', () => {
  const clip = y4mFile(
    'W176 H96',
    paintFrames(SCENES.surveillance, 176, 96, 30).map(({ data }) => data),
  );
  const until = (value: () => unknown) => expect.poll(value, { timeout: 120_000, interval: 100 });
  let browser: Browser;
  beforeAll(
    async () =>
      void (browser = await launchChromium(['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream'])),
  );
  afterAll(() => browser.close());

  async function openPage() {
    const [{ url }, page] = [await startDemo(), await browser.newPage()];
    page.setDefaultTimeout(120_000);
    onTestFinished(async () => {
      expect([await page.consoleMessages(), await page.pageErrors()]).toEqual([[], []]);
      await page.close();
    });
    await page.goto(url.href);
    const text = (selector: string) =>
      page.evaluate(
        (selector) =>
          document.querySelector(selector)?.checkVisibility() && document.querySelector(selector).textContent,
        selector,
      );
    /** The values under a pane, counted from 1. */
    const facts = (pane: number) => page.locator(`.pane:nth-child(${pane}) dd`).allTextContents();
    const drop = (name: string, bytes: Uint8Array) =>
      page.evaluate(
        ([name, base64]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.fromBase64(base64)], name));
          document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
        },
        [name, Buffer.from(bytes).toString('base64')],
      );
    async function download() {
      const [file] = await Promise.all([page.waitForEvent('download'), page.dispatchEvent('#download', 'click')]);
      return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
    }
    return { page, text, facts, drop, download };
  }

  it('finds the target in its scene, and runs every codec on a video, the webcam and what only the browser plays', async () => {
    const { page, text, facts, drop, download } = await openPage();
    await until(() => text('#status')).toMatch(/^Tracking/);
    await until(() => text('#gain')).toMatch(/^\+[3-9]\.\d dB|^\+\d\d/);
    await page.setViewportSize({ width: 360, height: 700 });
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);

    await drop('clip.y4m', clip);
    await until(() => facts(1)).toEqual(['176×96', '8 bits', '25 frames/s']);
    for (const [codec, schedule, name] of [
      ['h264', 'wavefront', 'mp4'],
      ['baseline', 'single', 'mp4'],
      ['mpeg4', 'pipeline', 'avi'],
      ['jpeg', 'single', 'avi'],
      ['wavelet', 'fields', 'fcw'],
    ]) {
      await page.selectOption('#codec', codec);
      await page.selectOption('#schedule', schedule);
      await until(() => page.getAttribute('#panes', 'aria-busy')).toBe('false');
      expect(await text('#error'), codec).toBe(false);
      const file = await download();
      expect(file.name).toBe(`fieldcodec.${name}`);
      if (name === 'fcw') expect(await decodeWavelet(file.bytes)).toMatchObject({ width: 176, height: 96 });
      else {
        const { output, log } = await ffmpegWasm(['-i', file.name, '-frames:v', '1', ...RAW_OUTPUT, 'out'], {
          [file.name]: file.bytes,
        });
        expect([output.length, log], codec).toEqual([176 * 96 * 1.5, '']);
      }
    }

    const { output: webm } = await ffmpegWasm(['-i', 'in.y4m', '-s', '96x64', '-c:v', 'libvpx', 'out.webm'], {
      'in.y4m': clip,
    });
    await drop('clip.webm', webm);
    await until(() => facts(1)).toContain('96×64');
    await page.click('#camera');
    await until(() => facts(1)).toContain('640×360');
    expect([await text('#source-name'), await text('#error')]).toEqual(['Webcam', false]);
  });

  it('stretches a thermal picture, takes a clicked target, cuts the stream short, and shows errors', async () => {
    const { page, text, facts, drop, download } = await openPage();
    const raw = new Uint8Array(makeCounts(320, 240, 20_000, 900).data.buffer);
    const source = ['-f', 'rawvideo', '-pix_fmt', 'gray16le', '-s', '320x240', '-i', 'in', '-update', '1'];
    for (const name of ['counts.tiff', 'counts.png']) {
      await drop(name, (await ffmpegWasm([...source, name], { in: raw })).output);
      await until(() => text('#source-name')).toBe(name);
      await until(() => page.getAttribute('#panes', 'aria-busy')).toBe('false');
      expect(await facts(1)).toEqual(['320×240', '16 bits', 'still', expect.stringMatching(/^20\d+–20\d+$/)]);
    }
    const contrast = await page.evaluate(() => {
      const greens = document
        .querySelector('canvas')
        .getContext('2d')
        .getImageData(0, 0, 320, 240)
        .data.filter((_, at) => at % 4 === 1)
        .sort();
      return greens.at(-1) - greens[0];
    });
    expect(contrast).toBeGreaterThan(190);

    await page.click('.whole canvas');
    await until(() => page.getAttribute('.box', 'style')).toMatch(/left: 45\.\d+%; top: 4[34]\.\d+%; width: 9\.375%/);
    await until(() => text('#gain')).toMatch(/^\+([3-9]|\d\d)\./);
    const [, whole, size] = await facts(2);
    expect(size).toBe('2.4 kB');
    await page.fill('#cut', '0.5');
    await until(() => facts(2)).toContain('600 B');
    expect(parseFloat((await facts(2))[1])).toBeLessThan(parseFloat(whole) - 0.5);
    const { bytes } = await download();
    expect([bytes.length, (await decodeWavelet(bytes)).format]).toEqual([600, 'GRAY16']);

    await drop('<b>notes.txt', Buffer.from('no picture'));
    await until(() => text('#error span')).toBe('<b>notes.txt: its format is unknown.');
    await drop('tiny.pgm', Buffer.from('P5 2 2 255 abcd'));
    await until(() => text('#error span')).toMatch(/bytes/);
    await page.click('#scene');
    await until(() => facts(1)).toContain('640×360');
    expect(await text('#error')).toBe(false);
  });
});
