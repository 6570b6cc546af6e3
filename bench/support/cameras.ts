// Runs the built recorder on named pipes, which this process feeds as cameras would.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { open, writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { projectRoot } from '../../test/support/environment.js';
import type { Clip } from './clips.js';

export const CLI = join(projectRoot, 'dist/cli.js');
export const FRAME_RATE = 25;
/** The system's own account of the process, printed as it exits. */
const REPORTER = `data:text/javascript,import{isMainThread}from"node:worker_threads";isMainThread&&process.on("exit",()=>console.log(JSON.stringify({event:"usage",...process.resourceUsage()})))`;

export interface Run {
  /** One entry a camera, without its name and input. */
  cameras: object[];
  config?: object;
  frames: number;
  /** Otherwise frames go as fast as they are taken. */
  isPaced: boolean;
}

/** Plays the clip forward and back, so that it has no cuts. Returns how late its latest frame was, in seconds. */
async function feed(pipe: Socket, clip: Clip, first: number, { frames, isPaced }: Run): Promise<number> {
  const write = promisify(pipe.write.bind(pipe));
  const turn = clip.frames.length - 1;
  await write(`YUV4MPEG2 W${clip.width} H${clip.height} F${FRAME_RATE}:1\n`);
  const start = performance.now();
  let lateness = 0;
  for (let frame = 0; frame < frames; frame++) {
    const due = start + (1000 * frame) / FRAME_RATE;
    if (isPaced && due > performance.now()) await setTimeout(due - performance.now());
    pipe.write('FRAME\n');
    await write(clip.frames[Math.abs(((first + frame) % (2 * turn)) - turn)]);
    lateness = Math.max(lateness, performance.now() - due);
  }
  pipe.end();
  return lateness / 1000;
}

export async function recordPipes(folder: string, clip: Clip, run: Run) {
  const cameras = run.cameras.map((camera, index) => ({
    name: `c${index}`,
    input: `c${index}.pipe`,
    retry: false,
    ...camera,
  }));
  execFileSync(
    'mkfifo',
    cameras.map(({ input }) => input),
    { cwd: folder },
  );
  writeFileSync(join(folder, 'config.json'), JSON.stringify({ folder: 'archive', ...run.config, cameras }));
  const child = spawn(process.execPath, ['--import', REPORTER, CLI, 'record', 'config.json'], {
    cwd: folder,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const events = [];
  createInterface(child.stdout).on('line', (line) => events.push(JSON.parse(line)));
  const closed = once(child, 'close');
  if ((await Promise.race([once(child.stdout, 'data'), closed]))[0] === 2)
    throw new Error('the configuration is refused');
  const lateness = await Promise.all(
    cameras.map(async ({ input }, index) => {
      const fd = await promisify(open)(join(folder, input), 'w');
      return feed(new Socket({ fd, readable: false }), clip, 23 * index, run);
    }),
  );
  await closed;
  const [stopped, usage] = events.slice(-2);
  const total = (count: string): number => stopped.cameras.reduce((sum, camera) => sum + camera[count], 0);
  return {
    events,
    dropped: total('dropped'),
    recorded: total('recorded'),
    lateness: Math.max(...lateness),
    cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    peakMegabytes: (usage.maxRSS * 1024) / 1e6,
  };
}
