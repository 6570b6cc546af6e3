import { describe, expect, it } from 'vitest';
import { startRunner } from '../../bindings/schedules/start.js';
import { checksum, mix, toyPackets } from '../reference/schedules.js';
import { Random } from '../support/random.js';
import { createToy, encodeAll, PIPELINE, SHAPE, toyFrames, toyModule } from './toy-codec.js';

const mixRow = (output: number, input: number, other: number, reach: number, rows: number, rounds: number) => ({
  call: 'mixRow',
  args: [output, input, other, reach, rows, rounds],
});

describe.each(['single', 'pipeline'])('%s', (schedule) => {
  it.each([1, 2, 3, 4, 5, 6])('gives the plain result for random shapes and stage times, seed %i', async (seed) => {
    const random = new Random(seed);
    const shape = {
      rows: random.pick([1, 2, 7, 64]),
      reach: random.int(0, 8),
      slots: random.int(1, 13),
      searchRounds: random.pick([1, 100, 5000]),
      codeRounds: random.pick([1, 100, 5000]),
    };
    const frames = toyFrames(40, shape.rows);
    const toy = await createToy({ schedule }, shape);
    expect(toy.runner.schedule).toBe(schedule);
    expect(await encodeAll(toy, frames)).toEqual(toyPackets(frames, shape));
    toy.close();
  });

  it('keeps the order of calls that are not awaited, flushes among them', async () => {
    const frames = toyFrames(30);
    const toy = await createToy({ schedule });
    const calls = frames.flatMap((frame, index) =>
      index % 7 ? [toy.encode(frame)] : [toy.encode(frame), toy.flush()],
    );
    expect((await Promise.all([...calls, toy.flush()])).flat()).toEqual(toyPackets(frames, SHAPE));
    toy.close();
  });

  it('runs independent tasks on rows that the caller feeds', async () => {
    const runner = await startRunner(toyModule, { schedule }, PIPELINE);
    const rows = 9;
    const input = runner.wasm.exports.firstAddress();
    const words = new Int32Array(runner.wasm.bytes.buffer, input, 3 * rows);
    const field = (output: number, rounds: number) => [
      { rows, stages: [{ ...mixRow(output, input, input, 0, rows, rounds), waits: [{ counter: 5, from: 1 }] }] },
      { stages: [{ call: 'checksum', args: [output, rows] }] },
    ];
    const done = runner.run([field(input + 4 * rows, 3), field(input + 8 * rows, 4)]);
    const source = Array.from({ length: rows }, (_, row) => row + 77);
    for (const [row, word] of source.entries()) {
      await new Promise((resolve) => setTimeout(resolve, 2));
      words[row] = word;
      runner.advance(5);
    }
    expect(await done).toEqual([3, 4].map((rounds) => checksum(source.map((word) => mix(word, word, rounds)))));
    expect(await runner.run([[], field(input + 4 * rows, 1)])).toEqual([0, checksum(source.map((w) => mix(w, w, 1)))]);
    runner.close();
  });

  it('wakes sleepers on one counter each at its own count, and takes slack no further than upTo', async () => {
    const runner = await startRunner(toyModule, { schedule }, PIPELINE);
    const task = (wait: object) => [{ stages: [{ call: 'firstAddress', waits: [{ counter: 0, ...wait }] }] }];
    const finished: string[] = [];
    const late = runner.run([task({ from: 3, slack: 9, upTo: 4 })]).then(() => finished.push('late'));
    const early = runner.run([[], task({ from: 1 })]).then(() => finished.push('early'));
    await new Promise((resolve) => setTimeout(resolve, 20));
    runner.advance(0, 2);
    await early;
    expect(finished).toEqual(['early']);
    runner.advance(0, 2);
    await late;
    runner.close();
  });

  it('waits rightly when a counter passes 2^31 and 2^32', async () => {
    const runner = await startRunner(toyModule, { schedule }, PIPELINE);
    const word = runner.wasm.exports.firstAddress();
    let count = 0;
    for (const edge of [2 ** 31, 2 ** 32]) {
      runner.advance(0, edge - 1 - count);
      const stage = { call: 'checksum', args: [word, 1], waits: [{ counter: 0, from: edge }] };
      const done = runner.run([[{ stages: [stage] }]]);
      await new Promise((resolve) => setTimeout(resolve, 20));
      new Int32Array(runner.wasm.bytes.buffer)[word / 4] = edge / 4;
      runner.advance(0);
      count = edge;
      expect(await done).toEqual([edge / 4]);
    }
    runner.close();
  });
});

it.each([1, 2, 3, 5])('shares rows out among %i threads', async (threads) => {
  const runner = await startRunner(toyModule, { threads }, { name: 'wavefront', workers: 1, maxWorkers: 4 });
  expect([runner.schedule, runner.workers]).toEqual([threads > 1 ? 'wavefront' : 'single', Math.min(threads, 4)]);
  const rows = 201;
  const above = runner.wasm.exports.firstAddress();
  const words = new Int32Array(runner.wasm.bytes.buffer, above, rows + 1).fill(3);
  const stage = { ...mixRow(above + 4, above, above, 0, rows, 9), waits: [{ counter: 0, from: 0 }], advances: 0 };
  // The claims wrap at 32 bits on the way, and the courtesy is never returned.
  const claims = { counter: 1, from: 2 ** 32 - 100 };
  runner.advance(claims.counter, claims.from);
  const courtesy = threads > 1 ? { counter: 2, target: 1 } : undefined;
  await runner.run(Array(runner.workers).fill([{ rows, claims, courtesy, stages: [stage] }]));
  let expected = 3;
  for (let row = 0; row < rows; row++) expected = mix(expected, expected, 9);
  expect(words[rows]).toBe(expected);
  runner.close();
});
