// Processor time and peak memory of the command line, on a clip and on one ten times as long.
import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { movingScene } from '../../bindings/cli/scene.js';
import { projectRoot } from '../../test/support/environment.js';
import { measureCommand } from '../support/command.js';
import { printTable } from '../support/table.js';

const LENGTHS = [750, 7500];

export default async function run(filters: string[]): Promise<void> {
  execSync('npm run build', { cwd: projectRoot });
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  const rows: string[][] = [];
  try {
    for (const name of ['out.mp4', 'out.avi', 'out.mjpeg', 'out.fcw']) {
      if (!filters.every((filter) => name.includes(filter))) continue;
      const [encoding, decoding] = [[], []];
      for (const frames of LENGTHS) {
        encoding.push(await measureCommand(['encode', '-', '-o', name], folder, movingScene(320, 240, frames)));
        decoding.push(await measureCommand(['decode', name, '-o', '-'], folder));
      }
      for (const [command, [short, long]] of Object.entries({
        [`encode - -o ${name}`]: encoding,
        [`decode ${name} -o -`]: decoding,
      })) {
        const times = [short.seconds, long.seconds, long.seconds / short.seconds].map((value) => value.toFixed(1));
        rows.push([`\`${command}\``, ...times, short.megabytes.toFixed(0), long.megabytes.toFixed(0)]);
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  printTable(
    [
      'Command',
      ...LENGTHS.map((frames) => `s, ${frames} frames`),
      'Ratio',
      ...LENGTHS.map((frames) => `MB, ${frames} frames`),
    ],
    rows,
  );
}
