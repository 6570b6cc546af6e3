// Peak resident memory of `fieldcodec encode` on 1080p from a pipe.
import { execSync, spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { movingScene } from '../../bindings/cli/scene.js';
import { y4mWriter } from '../../bindings/formats/y4m.js';
import { projectRoot } from '../../test/support/environment.js';
import { printTable } from '../support/table.js';

const LENGTHS = [100, 1000];
const LIMIT_MB = 200;
/** The system's own high-water mark, in KiB, printed as the command exits. */
const REPORTER = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

async function peakMegabytes(frames: number, flags: string[], folder: string): Promise<number> {
  const args = ['--import', REPORTER, join(projectRoot, 'dist/cli.js'), 'encode', '-', ...flags];
  const child = spawn(process.execPath, args, { cwd: folder, stdio: ['pipe', 'ignore', 'pipe'] });
  const report = text(child.stderr);
  const append = promisify(child.stdin.write.bind(child.stdin));
  const scene = movingScene(1920, 1080, frames);
  const writer = y4mWriter({ append }, scene.info);
  for (let frame; (frame = await scene.read());) await writer.write(frame);
  child.stdin.end();
  const kibibytes = Number(await report);
  if (!kibibytes) throw new Error(await report);
  return (kibibytes * 1024) / 1e6;
}

export default async function run(filters: string[]): Promise<void> {
  execSync('npm run build', { cwd: projectRoot });
  const cases = ['-o out.mp4', '-o out.264', '-o - --output-format mp4', '-o out.mp4 --recon /dev/null'];
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  const rows: string[][] = [];
  try {
    for (const flags of cases.filter((flags) => filters.every((filter) => flags.includes(filter)))) {
      const peaks: number[] = [];
      for (const frames of LENGTHS) peaks.push(await peakMegabytes(frames, flags.split(' '), folder));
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
