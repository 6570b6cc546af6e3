import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { projectRoot } from '../support/environment.js';

export const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));

/** Such as `fieldcodec/h264`. */
export const SUBPATHS = Object.keys(manifest.exports)
  .filter((subpath) => manifest.exports[subpath].types)
  .map((subpath) => join('fieldcodec', subpath));

/** A new project that has the packed tarball, its declared dependencies and nothing else. */
export function install() {
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  const path = (name: string) => join(folder, name);
  const run = (program: string, ...args: string[]) => execFileSync(program, args, { cwd: folder, encoding: 'utf8' });
  // `npm pack` always runs `prepare`, which would rebuild dist/ under the other tests, so it packs a copy.
  for (const name of manifest.files) cpSync(join(projectRoot, name), path(`copy/${name}`), { recursive: true });
  writeFileSync(path('copy/package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  const [{ filename }] = JSON.parse(run('npm', 'pack', './copy', '--json'));

  // Unpacked by hand, so that the tests need no network.
  const installed = path('node_modules/fieldcodec');
  mkdirSync(installed, { recursive: true });
  run('tar', '-xzf', filename, '-C', installed, '--strip-components=1');
  for (const name of [...Object.keys(manifest.dependencies), '@types/node']) {
    mkdirSync(dirname(path(`node_modules/${name}`)), { recursive: true });
    symlinkSync(join(projectRoot, 'node_modules', name), path(`node_modules/${name}`));
  }
  writeFileSync(path('package.json'), '{ "type": "module" }');
  return { folder, path, run, installed, tarball: new Uint8Array(readFileSync(path(filename))) };
}
