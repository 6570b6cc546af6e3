// Runs the built command, as a user would, in a folder of its own.
import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { projectRoot } from './environment.js';

export const cliPath = join(projectRoot, 'dist/cli.js');

const words = (args: string | string[]) => (typeof args === 'string' ? args.split(' ') : args);

export function workspace(files: Record<string, Uint8Array | string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'fieldcodec-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name: string) => join(folder, name);
  for (const [name, bytes] of Object.entries(files)) writeFileSync(path(name), bytes);

  function spawnIn(program: string, args: string[], input?: Uint8Array) {
    const env = { ...process.env, NODE: process.execPath, CLI: cliPath };
    const { status, stdout, stderr } = spawnSync(program, args, { cwd: folder, input, env, maxBuffer: 1 << 28 });
    return { status, stdout, stderr: stderr.toString() };
  }

  const run = (args: string | string[], input?: Uint8Array) =>
    spawnIn(process.execPath, [cliPath, ...words(args)], input);

  return {
    folder,
    path,
    run,
    read: (name: string) => readFileSync(path(name)),
    list: () => readdirSync(folder).sort(),
    /** `fieldcodec` is defined in the script. */
    shell: (script: string) => spawnIn('sh', ['-c', `fieldcodec() { "$NODE" "$CLI" "$@"; }\n${script}`]),
    /** Runs with --json, and expects success. */
    json(args: string | string[], input?: Uint8Array) {
      const { status, stdout, stderr } = run([...words(args), '--json'], input);
      expect(status, stderr).toBe(0);
      return JSON.parse(stdout.toString());
    },
    start(args: string) {
      const child = spawn(process.execPath, [cliPath, ...words(args)], { cwd: folder });
      onTestFinished(() => void child.kill('SIGKILL'));
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text));
      const ended = new Promise<{ status: number; stderr: string }>((resolve) =>
        child.on('close', (status) => resolve({ status, stderr })),
      );
      return { child, ended };
    },
  };
}

export function expectFailure(result: { status: number; stderr: string }, status: number, message: RegExp) {
  expect(result.stderr).toMatch(/^fieldcodec: [^\n]+\n$/);
  expect(result.stderr).toMatch(message);
  expect(result.status).toBe(status);
}
