import { getEventListeners, once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { CodecError } from '../../bindings/core/errors.js';
import { startRunner } from '../../bindings/schedules/start.js';
import { createToy, PIPELINE, toyFrames, toyModule } from './toy-codec.js';

const [frame] = toyFrames(1);
const STARVED = [{ stages: [{ call: 'firstAddress', waits: [{ counter: 9, from: 1 }] }] }];
const pause = () => new Promise((resolve) => setTimeout(resolve, 30));

let workers: Worker[];
let exits: Promise<unknown>[];
const watch = (worker: Worker) => {
  workers.push(worker);
  exits.push(new Promise((resolve) => worker.once('exit', resolve)));
};
beforeEach(() => {
  [workers, exits] = [[], []];
  process.on('worker', watch);
});
// However a test ends, its threads must end too.
afterEach(async () => {
  process.off('worker', watch);
  await Promise.all(exits);
});

async function expectFailure(calls: Promise<unknown>[], expected: object) {
  for (const outcome of await Promise.allSettled(calls)) {
    expect(outcome).toMatchObject({ status: 'rejected', reason: expected });
    expect(outcome.reason).toBeInstanceOf(CodecError);
  }
}

describe.each(['single', 'pipeline'])('%s', (schedule) => {
  it('rejects pending and later calls when a stage traps, and names the stage', async () => {
    const toy = await createToy({ schedule }, { slots: 1 });
    const trapped = { code: 'internal', message: expect.stringMatching(/trapOnRow failed on row 5: .*unreachable/) };
    await expectFailure([toy.encode(frame, 5), toy.encode(frame), toy.flush()], trapped);
    toy.close();
    await expectFailure([toy.encode(frame), toy.flush()], trapped);
  });

  it('rejects pending and later calls on close, which may be repeated', async () => {
    const runner = await startRunner(toyModule, { schedule }, PIPELINE);
    const pending = [runner.run([STARVED, STARVED]), runner.run([STARVED])];
    await pause();
    runner.close();
    runner.close();
    await expectFailure([...pending, runner.run([STARVED])], { code: 'closed' });
    expect(workers).toHaveLength(schedule === 'single' ? 0 : 2);
  });

  it('aborts with the reason as the cause', async () => {
    const controller = new AbortController();
    const runner = await startRunner(toyModule, { schedule, signal: controller.signal }, PIPELINE);
    const pending = runner.run([STARVED, STARVED]);
    await pause();
    controller.abort('enough');
    await expectFailure([pending, runner.run([])], { code: 'aborted', cause: 'enough' });
  });

  it('takes its listener off the signal on close', async () => {
    const { signal } = new AbortController();
    const runner = await startRunner(toyModule, { schedule, signal }, PIPELINE);
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    runner.close();
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
  });

  it('fails a job that names no export, or has too many tasks', async () => {
    const runner = await startRunner(toyModule, { schedule }, PIPELINE);
    await expectFailure([runner.run([[], [], []])], { message: 'a job has 3 tasks for 2 workers' });
    await expectFailure([runner.run([STARVED, [{ stages: [{ call: 'absent' }] }]])], { code: 'internal' });
  });
});

it.each(['single', 'pipeline', undefined])('aborts before and during the start of %s', async (schedule) => {
  const controller = new AbortController();
  const start = () => startRunner(toyModule, { schedule, threads: 2, signal: controller.signal }, PIPELINE);
  const starting = start();
  const outcome = expectFailure([starting], { code: 'aborted' });
  if (schedule !== 'single') await once(process, 'worker');
  controller.abort();
  await Promise.all([outcome, expectFailure([start()], { code: 'aborted' })]);
});

it.each([0, 1])('fails when worker %i dies while the other waits', async (victim) => {
  const runner = await startRunner(toyModule, { threads: 2 }, PIPELINE);
  const pending = runner.run([STARVED, STARVED]);
  await pause();
  void workers[victim].terminate();
  await expectFailure([pending], { code: 'internal', message: `worker ${victim} stopped: it exited with code 1` });
});

it('fails the next call when an idle worker has died', async () => {
  const toy = await createToy({ threads: 2 });
  await workers[1].terminate();
  await expectFailure([toy.encode(frame)], { code: 'internal' });
});

it('falls back when a worker dies as it starts, unless the schedule was named', async () => {
  const kill = () => process.once('worker', (worker) => void worker.terminate());
  kill();
  expect((await createToy({ threads: 2 })).runner.schedule).toBe('single');
  kill();
  await expectFailure([createToy({ schedule: 'pipeline' })], { code: 'unsupported' });
});

it('leaves the caller free while a stage never returns, and ends that stage on close', async () => {
  const runner = await startRunner(toyModule, { threads: 2 }, PIPELINE);
  const address = runner.wasm.exports.firstAddress();
  const pending = runner.run([[{ stages: [{ call: 'neverReturn', args: [address] }] }]]);
  await expect.poll(() => new Uint32Array(runner.wasm.bytes.buffer)[address / 4], { timeout: 60_000 }).not.toBe(0);
  runner.close();
  await expectFailure([pending], { code: 'closed' });
});
