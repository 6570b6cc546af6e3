// The checked build must really catch what the fuzzer relies on it for.
import { readFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { expect, it } from 'vitest';
import { withChecks, withFencedTables } from '../../build/checked.js';
import { workspace } from '../support/cli.js';
import { projectRoot } from '../support/environment.js';

const SOURCE = `
  import { arenaStart, fence, removeFences } from './assembly/common/arena';
  const TABLE = memory.data<u8>([5, 6, 7, 8]);
  export function lookUp(index: i32): i32 { return load<u8>(TABLE + index); }
  export function layOut(bytes: usize): void { removeFences(); fence(arenaStart() + bytes); }
  export function storeVector(at: usize): void { v128.store(arenaStart() + at, i32x4.splat(1), 16); }
  export function storeLane(at: usize): void { v128.store16_lane(arenaStart() + at, i32x4.splat(1), 3); }
  export function fill(bytes: usize): void { memory.fill(arenaStart(), 1, bytes); }
  export function require(value: i32): void { assert(value); }`;

it('traps on the first byte outside a table or a buffer, and on a failed assertion', async () => {
  const { path, read } = workspace();
  const tables = await withFencedTables(async () => {
    const flags = ['strays.ts', '--config', 'asconfig.json', '--target', 'checked', '--outFile', path('strays.wasm')];
    const readFile = (name: string) => (name === 'strays.ts' ? SOURCE : readFileSync(`${projectRoot}/${name}`, 'utf8'));
    expect((await asc.main(flags, { readFile, stderr: process.stderr })).error).toBeNull();
  });
  const env = { memory: new WebAssembly.Memory({ initial: 4 }) };
  const { instance } = await WebAssembly.instantiate(await withChecks(read('strays.wasm'), tables), { env });
  const { lookUp, layOut, storeVector, storeLane, fill, require } = instance.exports;
  const traps = (call: (value: number) => unknown, values: number[]) =>
    values.map((value) => {
      try {
        return (call(value), false);
      } catch (error) {
        return error instanceof WebAssembly.RuntimeError;
      }
    });

  expect(lookUp(3)).toBe(8);
  expect(traps(lookUp, [-1, 0, 4, 1 << 20])).toEqual([true, false, true, true]);
  layOut(100);
  expect(traps(storeVector, [68, 69])).toEqual([false, true]);
  expect(traps(storeLane, [98, 99])).toEqual([false, true]);
  expect(traps(fill, [100, 101])).toEqual([false, true]);
  layOut(200);
  expect(traps(storeLane, [99, 199])).toEqual([false, true]);
  expect(traps(require, [1, 0])).toEqual([false, true]);
});
