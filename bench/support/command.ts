import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import type { FrameSource } from '../../bindings/formats/video.js';
import { y4mWriter } from '../../bindings/formats/y4m.js';
import { projectRoot } from '../../test/support/environment.js';

/** The system's own account, printed as the command exits. */
const REPORTER = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

/** Runs the built command, with `scene` on standard input. Gives its peak resident size and its processor time. */
export async function measureCommand(args: string[], folder: string, scene?: FrameSource) {
  const command = ['--import', REPORTER, join(projectRoot, 'dist/cli.js'), ...args];
  const child = spawn(process.execPath, command, { cwd: folder, stdio: ['pipe', 'ignore', 'pipe'] });
  const report = text(child.stderr);
  if (scene) {
    const writer = y4mWriter({ append: promisify(child.stdin.write.bind(child.stdin)) }, scene.info);
    for (let frame; (frame = await scene.read());) await writer.write(frame);
  }
  child.stdin.end();
  if (!(await report).startsWith('{')) throw new Error(await report);
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(await report);
  return { megabytes: (maxRSS * 1024) / 1e6, seconds: (userCPUTime + systemCPUTime) / 1e6 };
}
