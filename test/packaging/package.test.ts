import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import * as vite from 'vite';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import webpack from 'webpack';
import { bundle } from '../support/bundle.js';
import { filesIn, ISOLATED, launchChromium, serve } from '../support/chromium.js';
import { hasProgram, projectRoot } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { wavyFrames, y4mFile } from '../support/streams.js';
import { install, manifest, SUBPATHS } from './install.js';

/** As docs/browser.md gives it. */
const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:";
const PAGE = '<!doctype html><link rel="icon" href="/app.js"><script type="module" src="/app.js"></script>';

describe.skipIf(process.platform === 'win32')('the packed tarball', () => {
  let project: ReturnType<typeof install>;
  let inNode: unknown[];
  const node = (...args: string[]) => project.run(process.execPath, ...args);

  beforeAll(() => {
    project = install();
    copyFileSync(new URL('app.js', import.meta.url), project.path('app.js'));
    writeFileSync(project.path('index.html'), PAGE);
    inNode = JSON.parse(
      node('-e', "import('./app.js').then(({ run }) => run()).then(JSON.stringify).then(console.log)"),
    );
    expect(inNode).toEqual([...Array(5).fill(expect.any(Number)), expect.any(String), true]);
  });
  afterAll(() => rmSync(project.folder, { recursive: true, force: true }));

  it('has a command that works', async () => {
    const frames = wavyFrames(3, 64 * 48 * 1.5);
    writeFileSync(project.path('in.y4m'), y4mFile('W64 H48', frames));
    const command = join(project.installed, manifest.bin.fieldcodec);
    expect(project.run(command, '--version')).toBe(`${manifest.version}\n`);
    project.run(command, 'encode', 'in.y4m', '-o', 'out.mp4');
    const { output, log } = await ffmpegWasm(['-i', 'in.mp4', '-f', 'rawvideo', 'out'], {
      'in.mp4': readFileSync(project.path('out.mp4')),
    });
    expect([output.length, log]).toEqual([3 * frames[0].length, '']);
  });

  it('is imported on a server without compiling, printing or making a global', () => {
    const script = `
      // Node's own streams and blobs load on first use.
      await import('mediabunny'), TransformStream, Blob;
      const before = Reflect.ownKeys(globalThis).length;
      WebAssembly.compile = WebAssembly.instantiate = WebAssembly.Module = WebAssembly.Memory = () => process.exit(3);
      for (const subpath of ${JSON.stringify(SUBPATHS)}) if (Object.keys(await import(subpath)).length === 0) process.exit(4);
      console.log(Reflect.ownKeys(globalThis).length - before);`;
    const options = { cwd: project.folder, encoding: 'utf8' } as const;
    const result = spawnSync(process.execPath, ['--input-type=module', '-e', script], options);
    expect(result).toMatchObject({ status: 0, stdout: '0\n', stderr: '' });
  });

  it.runIf(process.features.require_module)('can be required', () => {
    const script = `${JSON.stringify(SUBPATHS)}.forEach(require); require('./app.js').run().then(JSON.stringify).then(console.log)`;
    expect(JSON.parse(node('--input-type=commonjs', '-e', script))).toEqual(inNode);
  });

  it('passes publint', async () => {
    expect((await publint({ pack: { tarball: project.tarball.buffer }, strict: true })).messages).toEqual([]);
  });

  it('passes are-the-types-wrong, as a package of ES modules', async () => {
    const analysis = await checkPackage(createPackageFromTarballData(project.tarball));
    expect(analysis.types).toEqual({ kind: 'included' });
    expect(analysis.problems.filter(({ kind }) => kind !== 'CJSResolvesToESM')).toEqual([]);
  });

  it("has types that compile without the DOM's", () => {
    const uses = `
      import { H264Encoder } from 'fieldcodec/h264';
      using encoder = await H264Encoder.create({ width: 2, height: 2 });
      await encoder.encode({ format: 'GRAY8', width: 2, height: 2, data: new Uint8Array(4) });
      // @ts-expect-error A frame needs its data.
      await encoder.encode({ format: 'GRAY8', width: 2, height: 2 });`;
    writeFileSync(project.path('uses.ts'), SUBPATHS.map((subpath) => `import '${subpath}';`).join('') + uses);
    const flags =
      '--noEmit --strict --module nodenext --target es2022 --lib es2022 --types node --skipDefaultLibCheck uses.ts';
    const tsc = join(projectRoot, 'node_modules/typescript/bin/tsc');
    const result = spawnSync(process.execPath, [tsc, ...flags.split(' ')], { cwd: project.folder, encoding: 'utf8' });
    expect(result).toMatchObject({ status: 0, stdout: '' });
  });

  it.each([
    ['{ H264Encoder }', 'h264', 150],
    ['*', 'gpu', 150],
    ['{ H264Decoder }', 'h264', 100],
    ['*', 'mpeg4', 100],
    ['*', 'jpeg', 100],
    ['*', 'wavelet', 100],
    ['*', 'tracker', 100],
    ['{ encodeMp4 }', 'mp4', 200],
    ['*', 'web', 15],
  ])('gives %s from %s in %i kB gzipped', async (names, subpath, limit) => {
    const contents = `export ${names} from 'fieldcodec/${subpath}';`;
    const { length } = gzipSync(await bundle('', { stdin: { contents, resolveDir: project.folder }, minify: true }));
    console.log(`${contents} ${length} bytes`);
    expect(length).toBeLessThanOrEqual(1000 * limit);
  });

  describe.skipIf(!hasProgram('chromium'))("gives Node's results in Chromium, with threads", () => {
    let browser;
    beforeAll(async () => void (browser = await launchChromium()));
    afterAll(() => browser.close());

    async function expectRuns(url: string) {
      const [page, complaints] = [await browser.newPage(), []];
      onTestFinished(() => page.close());
      page.on('pageerror', (error) => complaints.push(error));
      page.on('console', (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()));
      await page.goto(url);
      expect(complaints).toEqual([]);
      expect([await page.evaluate('run()'), complaints]).toEqual([inNode, []]);
    }

    async function expectFilesRun(files) {
      const server = await serve({ '/': PAGE, ...files }, { ...ISOLATED, 'content-security-policy': POLICY });
      onTestFinished(server.close);
      await expectRuns(server.url);
    }

    function viteConfig() {
      const logger = vite.createLogger('silent');
      onTestFinished(() => expect(logger.hasWarned).toBe(false));
      return { root: project.folder, configFile: false, customLogger: logger, logLevel: 'warn' } as const;
    }

    it('with no bundler and no import map', () => {
      const app = readFileSync(project.path('app.js'), 'utf8').replace(
        /'fieldcodec\/?(\w*)'/g,
        (_, name) => `'/dist/${name || 'core'}.js'`,
      );
      return expectFilesRun({ '/app.js': app, ...filesIn(join(project.installed, 'dist'), '/dist') });
    });

    it('through esbuild', async () => {
      const stdin = { contents: "import './app.js';", resolveDir: project.folder };
      await expectFilesRun({ '/app.js': await bundle('', { stdin, minify: true }) });
    });

    it('through webpack', async () => {
      const config = {
        context: project.folder,
        entry: './app.js',
        output: { path: project.path('webpack'), filename: 'app.js' },
      };
      // Its minifier would take longer than all the other bundlers together.
      const compiler = webpack({
        ...config,
        mode: 'production',
        performance: false,
        optimization: { minimize: false },
      });
      const stats = await new Promise<webpack.Stats>((resolve, reject) =>
        compiler.run((error, stats) => (error ? reject(error) : resolve(stats))),
      );
      expect(stats.toString('errors-warnings')).toBe('webpack compiled successfully');
      await expectFilesRun(filesIn(project.path('webpack')));
    });

    it("through Vite's build", async () => {
      await vite.build({ ...viteConfig(), build: { outDir: 'vite', chunkSizeWarningLimit: 2000 } });
      const files = filesIn(project.path('vite'));
      await expectFilesRun({ ...files, '/': files['/index.html'] });
    });

    it("through Vite's development server, which also renders it on the server", async () => {
      const server = await vite.createServer({
        ...viteConfig(),
        server: { host: '127.0.0.1', port: 0, headers: ISOLATED },
      });
      onTestFinished(() => server.close());
      await expectRuns((await server.listen()).resolvedUrls.local[0]);
      expect(await (await server.ssrLoadModule('/app.js')).run()).toEqual(inNode);
    });
  });
});
