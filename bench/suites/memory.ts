// Peak resident memory of `fieldcodec encode` on 1080p from a pipe.
import { execSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { movingScene } from '../../bindings/cli/scene.js';
import { projectRoot } from '../../test/support/environment.js';
import { measureCommand } from '../support/command.js';
import { printTable } from '../support/table.js';

const LENGTHS = [100, 1000];
const LIMIT_MB = 200;

export default async function run(filters: string[]): Promise<void> {
  execSync('npm run build', { cwd: projectRoot });
  const cases = ['-o out.mp4', '-o out.264', '-o - --output-format mp4', '-o out.mp4 --recon /dev/null'];
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  const rows: string[][] = [];
  try {
    for (const flags of cases.filter((flags) => filters.every((filter) => flags.includes(filter)))) {
      const peaks: number[] = [];
      for (const frames of LENGTHS) {
        const args = ['encode', '-', ...flags.split(' ')];
        peaks.push((await measureCommand(args, folder, movingScene(1920, 1080, frames))).megabytes);
      }
      rows.push([
        `\`${flags}\``,
        ...peaks.map((peak) => peak.toFixed(0)),
        Math.max(...peaks) < LIMIT_MB ? 'yes' : 'NO',
      ]);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  printTable(['Output', ...LENGTHS.map((frames) => `MB, ${frames} frames`), `Under ${LIMIT_MB} MB`], rows);
}
