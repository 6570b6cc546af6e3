import { expect, it } from 'vitest';
import { JobRing } from '../../bindings/schedules/ring.js';
import { Random } from '../support/random.js';

const running = { throwIfStopped: () => undefined };
const turn = () => new Promise((resolve) => setImmediate(resolve));

it('holds the caller back until the oldest job is done', async () => {
  const ring = new JobRing<string>(running, 2);
  const finish: ((result: string) => void)[] = [];
  const settled: string[][] = [];
  for (let call = 0; call < 3; call++) {
    void ring.push(() => new Promise((resolve) => finish.push(resolve))).then((results) => settled.push(results));
  }
  await turn();
  expect([finish.length, settled]).toEqual([2, [[]]]);
  finish[1]('second');
  await turn();
  expect([finish.length, settled]).toEqual([2, [[]]]);
  finish[0]('first');
  await turn();
  expect([finish.length, settled]).toEqual([3, [[], ['first', 'second'], []]]);
});

it.each([1, 2, 3, 13])('never lends a busy slot or loses a result, with %i slots', async (slots) => {
  const random = new Random(slots);
  const ring = new JobRing<number>(running, slots);
  const busy = new Set<number>();
  const work = async (slot: number, index: number) => {
    for (let turns = random.int(0, 20); turns > 0; turns--) await turn();
    busy.delete(slot);
    return index;
  };
  const results: number[] = [];
  for (let call = 0; call < 200; call++) {
    // A refused frame takes neither a slot nor a number.
    if (random.int(0, 4) === 0) await expect(ring.push(() => expect.fail('refused'))).rejects.toThrow('refused');
    const ready = await ring.push((slot, index) => {
      expect([busy.has(slot), slot < slots]).toEqual([false, true]);
      busy.add(slot);
      return work(slot, index);
    });
    if (slots === 1) expect(ready).toEqual([call]);
    results.push(...ready);
  }
  expect([...results, ...(await ring.drain())]).toEqual([...Array(200).keys()]);
});

it('reports a job that failed between calls, and starts no more', async () => {
  const ring = new JobRing<number>(running, 4);
  expect(await ring.push(() => turn().then(() => Promise.reject(new Error('lost'))))).toEqual([]);
  await turn();
  await turn();
  await expect(ring.drain()).rejects.toThrow('lost');
  await expect(ring.push(() => expect.fail('started'))).rejects.toThrow('lost');
});
