import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { BROWSERS, openBrowser } from '../support/browsers.js';
import { bundle } from '../support/bundle.js';
import { hasProgram } from '../support/environment.js';
import { expectNear, RED, testPictures } from './pictures.js';
import { testPinnedBytes } from './pinned.js';
import { testPlayback } from './playback.js';

for (const name of BROWSERS) {
  describe.skipIf(!hasProgram(name))(name, () => {
    let opened: Awaited<ReturnType<typeof openBrowser>>;
    const browser = { evaluate: (code, ...args) => opened.evaluate(code, ...args), go: (page) => opened.go(page) };

    beforeAll(async () => {
      opened = await openBrowser(name, {
        '/pinned.js': await bundle("export * from './test/browser/pinned-app.js';"),
        '/mediabunny.js': await bundle("export * from './test/browser/mediabunny-app.js';"),
        '/tools.js': await bundle("import './test/browser/page-tools.js';", { ignoreAnnotations: true }),
      });
    });
    afterAll(() => opened.close());

    describe('same bytes', () => testPinnedBytes(browser, name));

    describe('web types', () => {
      beforeAll(async () => {
        await browser.go('plain');
        await browser.evaluate("import('/tools.js')");
      });
      testPictures(browser, name);
      testPlayback(browser, name);

      it("leaves mediabunny the browser's own coders, unless forced", async () => {
        const results = await browser.evaluate("import('/mediabunny.js').then((app) => app.run())");
        const [none, both] = [false, true].map((isOurs) => ({ encoder: isOurs, decoder: isOurs }));
        expect(results).toMatchObject({ byDefault: none, forced: both, hasOurEncoder: true });
        expectNear(results.color, RED, 3);
      });

      it('closes the encoder of a stream that is cancelled', async () => {
        const error = await browser.evaluate(async () => {
          const encoder = await fc.H264Encoder.create({ width: 64, height: 48 });
          const { readable, writable } = fc.createEncoderStream(encoder);
          await Promise.allSettled([readable.cancel(), writable.getWriter().closed]);
          await new Promise((resolve) => setTimeout(resolve));
          return failure(encoder.flush());
        });
        expect(error).toBe('closed: the encoder is closed');
      });
    });
  });
}
