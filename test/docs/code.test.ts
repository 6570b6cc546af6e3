import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { workspace } from '../support/cli.js';
import { launchChromium, serve } from '../support/chromium.js';
import { bundle } from '../support/bundle.js';
import { hasProgram, projectRoot } from '../support/environment.js';
import { blocksIn } from './blocks.js';
import { GIVENS, IN_A_PAGE } from './givens.js';

/** Inside the package, so that `fieldcodec` names it. */
const FOLDER = join(projectRoot, '.cache/docs');
const IMPORT = /^import [^;]*;\n/gm;

const programs = blocksIn('ts', 'js').map(({ page, where, code }) => {
  const words = code.replace(IMPORT, '').replace(/\/\/.*|'.*?'|`.*?`/g, '');
  const imports = code.match(IMPORT)?.join('') ?? '';
  const names = Object.keys(GIVENS).filter(
    (name) => !imports.includes(` ${name}`) && new RegExp(`(?<![\\w.])${name}\\b(?!:)`).test(words),
  );
  // The block has a scope of its own, so it may declare any of the names itself.
  const source = `${imports}import { GIVENS } from '../../test/docs/givens.js';
    ${names.map((name) => `const ${name} = await (GIVENS.${name} as (page: string) => ReturnType<typeof GIVENS.${name}>)('${page}');`).join('\n')}
    {\n${code.replace(IMPORT, '')}}`;
  return {
    where,
    source,
    file: join(FOLDER, where.replace(/\W/g, '-')),
    needsPage: names.some((name) => name in IN_A_PAGE),
  };
});

/** Starting a software GPU takes longer than all the rest, and test/gpu makes the same calls. */
const runnable = programs.filter(({ source }) => !/['/]gpu'/.test(source));

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  for (const { file, source } of programs) writeFileSync(`${file}.ts`, source);
});

it('type-checks the code in the docs and in examples/', () => {
  const compilerOptions = { noEmit: true, checkJs: true, lib: ['ES2023', 'DOM'] };
  const config = { extends: '../../tsconfig.json', compilerOptions, include: ['*.ts', '../../examples'] };
  writeFileSync(join(FOLDER, 'tsconfig.json'), JSON.stringify(config));
  const tsc = join(projectRoot, 'node_modules/typescript/bin/tsc');
  expect(programs.length).toBeGreaterThan(20);
  expect(spawnSync(process.execPath, [tsc, '--project', FOLDER], { encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
});

it('runs the blocks that need no page in Node', async () => {
  const files = runnable.filter(({ needsPage }) => !needsPage).map(({ file }) => file);
  const options = { bundle: true, packages: 'external', format: 'esm', platform: 'node', target: 'node20' } as const;
  await build({ ...options, entryPoints: files.map((file) => `${file}.ts`), outdir: FOLDER });
  // A failure's stack names the block's file, and so its page and line.
  const imports = files.map((file) => `await import(${JSON.stringify(pathToFileURL(`${file}.js`))});`);
  const { folder } = workspace({ 'camera.mjpeg': await GIVENS.bytes('jpeg'), 'all.mjs': imports.join('\n') });
  expect(spawnSync(process.execPath, ['all.mjs'], { cwd: folder, encoding: 'utf8' })).toMatchObject({
    status: 0,
    stderr: '',
  });
});

describe.skipIf(!hasProgram('chromium'))('in Chromium', () => {
  let browser, page;
  beforeAll(async () => void (page = await (browser = await launchChromium()).newPage()));
  afterAll(() => browser.close());

  it.each(runnable.filter(({ needsPage }) => needsPage))('runs $where', async ({ file }) => {
    const html = '<!doctype html><link rel="icon" href="data:,"><canvas></canvas><video></video>';
    const server = await serve({
      '/': html,
      '/block.js': await bundle(`import ${JSON.stringify(`${file}.ts`)};`, { ignoreAnnotations: true }),
    });
    onTestFinished(server.close);
    await page.goto(server.url);
    await page.evaluate("import('/block.js')");
    const errors = (await page.consoleMessages()).filter((message) => message.type() === 'error');
    expect([errors, await page.pageErrors()]).toEqual([[], []]);
  });
});
