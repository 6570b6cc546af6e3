import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { workspace } from '../support/cli.js';
import { projectRoot } from '../support/environment.js';
import { ffmpegWasm } from '../support/ffmpeg.js';
import { wavyFrames, y4mFile } from '../support/streams.js';

const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
const frames = wavyFrames(3, 64 * 48 * 1.5);
const clip = y4mFile('W64 H48', frames);

const run = (cwd: string, program: string, ...args: string[]) => execFileSync(program, args, { cwd, encoding: 'utf8' });

async function expectPlayable(file: Uint8Array) {
  const { output, log } = await ffmpegWasm(['-i', 'in.mp4', '-f', 'rawvideo', 'out'], { 'in.mp4': file });
  expect([output.length, log]).toEqual([3 * frames[0].length, '']);
}

describe.skipIf(process.platform === 'win32')('the package', () => {
  it('runs from its tarball with only its declared dependencies', async () => {
    const { folder, path, read } = workspace({ 'in.y4m': clip });
    // `npm pack` always runs `prepare`, which would rebuild dist/ under the other tests, so it packs a copy.
    for (const name of manifest.files) cpSync(join(projectRoot, name), path(`copy/${name}`), { recursive: true });
    writeFileSync(path('copy/package.json'), JSON.stringify({ ...manifest, scripts: {} }));
    const [{ filename }] = JSON.parse(run(folder, 'npm', 'pack', './copy', '--json'));

    // Unpacked by hand, so that the test needs no network.
    const installed = path('node_modules/fieldcodec');
    mkdirSync(installed, { recursive: true });
    run(folder, 'tar', '-xzf', filename, '-C', installed, '--strip-components=1');
    for (const name of Object.keys(manifest.dependencies)) {
      mkdirSync(dirname(path(`node_modules/${name}`)), { recursive: true });
      symlinkSync(join(projectRoot, 'node_modules', name), path(`node_modules/${name}`));
    }

    const command = join(installed, manifest.bin.fieldcodec);
    expect(run(folder, command, '--version')).toBe(`${manifest.version}\n`);
    run(folder, command, 'encode', 'in.y4m', '-o', 'out.mp4');
    await expectPlayable(read('out.mp4'));

    const subpaths = Object.keys(manifest.exports).filter((subpath) => manifest.exports[subpath].types);
    for (const subpath of subpaths) {
      expect(readFileSync(join(installed, manifest.exports[subpath].types), 'utf8')).toContain('export');
      const script = `import('${join('fieldcodec', subpath)}').then((module) => console.log(Object.keys(module).length))`;
      expect(Number(run(folder, process.execPath, '-e', script)), subpath).toBeGreaterThan(0);
    }
  });

  it.each([
    ['scene', ['--size', '64x48', '--frames', '3']],
    ['my clip', ['my clip.y4m']],
  ])('npm start encodes "%s" where it was typed', async (stem, args) => {
    const { folder, read } = workspace({ 'my clip.y4m': clip });
    const printed = run(folder, 'npm', 'start', '--silent', '--prefix', projectRoot, '--', ...args);
    expect(printed).toMatch(/3 frames\n.*\nSize +[\d.]+ k?B.*\nPSNR +\d\d\.\d+ dB.*\nSpeed +[\d.]+ frames\/s/);
    await expectPlayable(read(`${stem}.fieldcodec.mp4`));
  });
});
