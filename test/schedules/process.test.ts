// What only a whole process shows. Its script is bundled for browsers and minified, as the least friendly app would be.
import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { toyPackets } from '../reference/schedules.js';
import { bundle } from '../support/bundle.js';
import { workspace } from '../support/cli.js';
import { CODEC_MB } from './churn.js';
import { SHAPE, toyFrames } from './toy-codec.js';

const IMPORTS = `
  import { createToy, encodeAll, toyFrames } from './test/schedules/toy-codec.js';
  import { churn } from './test/schedules/churn.js';
  const report = (value) => console.log(JSON.stringify(value));`;
/** Never closes the codec, and has nothing but the workers to keep it alive. */
const ENCODE = `
  const toy = await createToy({ threads: 2 }, { codeRounds: 20000 });
  globalThis.kept = toy;
  report([toy.runner.schedule, await encodeAll(toy, toyFrames(20))]);`;
const PACKETS = toyPackets(toyFrames(20), { ...SHAPE, codeRounds: 20000 });

/** The script comes on standard input. It must exit by itself, with nothing on standard error. */
async function run(script: string, flags: string[] = [], env = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', ...flags], {
    input: await bundle(IMPORTS + script, { minify: true }),
    env: { ...process.env, ...env },
    encoding: 'utf8',
    timeout: 150_000,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

it('stays alive for pending work, and exits with idle workers', async () => {
  expect(await run(ENCODE)).toEqual(['pipeline', PACKETS]);
});

it('starts workers on a Node without getBuiltinModule', async () => {
  expect(await run(`delete process.getBuiltinModule; ${ENCODE}`)).toEqual(['pipeline', PACKETS]);
});

it("keeps the parent's flags and NODE_OPTIONS from the workers", async () => {
  const { path } = workspace({ 'hook.cjs': Buffer.from("if (!require('worker_threads').isMainThread) throw 1;") });
  const env = { NODE_OPTIONS: `--require ${JSON.stringify(path('hook.cjs'))}` };
  const flags = ['--max-old-space-size=200', '--disallow-code-generation-from-strings', '--require', path('hook.cjs')];
  expect(await run(ENCODE, flags, env)).toEqual(['pipeline', PACKETS]);
});

it('falls back where the permission model forbids workers', async () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission';
  expect(await run(ENCODE, [flag, '--no-warnings'])).toEqual(['single', PACKETS]);
});

it('ends the workers of a codec that was dropped, but only after its work', async () => {
  const script = `
    let alive = 0;
    process.on('worker', (worker) => { alive++; worker.on('exit', () => alive--); });
    const collecting = setInterval(gc, 5);
    const begin = (toy) => Promise.all([...toyFrames(20).map((frame) => toy.encode(frame)), toy.flush()]);
    const packets = await createToy({ threads: 2 }, { codeRounds: 20000 }).then(begin);
    const during = alive;
    while (alive > 0) await new Promise((resolve) => setTimeout(resolve, 5));
    clearInterval(collecting);
    report([during, packets.flat()]);`;
  expect(await run(script, ['--expose-gc'])).toEqual([2, PACKETS]);
});

it.each(['single', 'pipeline'])(
  'lets go of the memory of %s though its errors and signal are kept',
  async (schedule) => {
    const script = `
    const controller = new AbortController();
    const kept = (globalThis.kept = [controller]);
    async function use(badRow) {
      const toy = await createToy({ schedule: '${schedule}', signal: controller.signal });
      const pending = Promise.all([toy.encode(toyFrames(1)[0], badRow), toy.flush()]);
      if (badRow < 0) toy.close();
      await pending.catch((error) => kept.push(error));
      toy.close();
      return new WeakRef(toy.runner.wasm.memory);
    }
    const memories = [await use(-1), await use(3)];
    const left = () => memories.filter((memory) => memory.deref()).length;
    for (let tries = 0; tries < 100 && left(); tries++) {
      await new Promise((resolve) => setTimeout(resolve, 20));
      gc();
    }
    report([kept.slice(1).map((error) => error.code), left()]);`;
    expect(await run(script, ['--expose-gc'])).toEqual([['closed', 'internal'], 0]);
  },
);

it('keeps memory flat over rounds of create, encode and close, half of which fail', async () => {
  const rounds = 48;
  const { outcomes, megabytes } = await run(`report(await churn('pipeline', ${rounds}));`);
  expect(outcomes).toEqual({ finished: 24, internal: 8, aborted: 8, closed: 8 });
  // Memory saws between collections. A leak would lift its floor by CODEC_MB a round.
  const floor = (from: number) => Math.min(...megabytes.slice(from, from + 12));
  expect(floor(rounds - 12) - floor(0)).toBeLessThan(12 * CODEC_MB);
});
