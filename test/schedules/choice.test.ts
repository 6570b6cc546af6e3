import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { importsSharedMemory, withSharedMemory } from '../../bindings/core/shared-memory.js';
import { H264Encoder } from '../../bindings/h264/index.js';
import { toyPackets } from '../reference/schedules.js';
import { projectRoot } from '../support/environment.js';
import { Random } from '../support/random.js';
import { createToy, encodeAll, SHAPE, toyFrames } from './toy-codec.js';

const binaryOf = (name: string) => readFileSync(join(projectRoot, `.cache/wasm/${name}.wasm`));
const unshared = new WebAssembly.Module(binaryOf('schedules-kernels'));
const shared = new WebAssembly.Module(withSharedMemory(binaryOf('schedules-kernels')));

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

async function chosen(options: object) {
  const toy = await createToy(options);
  const frames = toyFrames(5);
  expect(await encodeAll(toy, frames)).toEqual(toyPackets(frames, SHAPE));
  toy.close();
  return toy.runner.schedule;
}

it.each([
  [{}, availableParallelism() > 1 ? 'pipeline' : 'single'],
  [{ threads: 1 }, 'single'],
  [{ threads: 8 }, 'pipeline'],
  [{ threads: 8, schedule: 'single' }, 'single'],
])('%j runs %s', async (options, schedule) => expect(await chosen(options)).toBe(schedule));

it.each([
  [{ schedule: 'fields' }, 'schedule is "fields"; it must be one of single, pipeline'],
  [{ threads: 0 }, 'threads is 0; it must be a whole number from 1 to 1024'],
  [{ threads: 1, schedule: 'pipeline' }, 'threads is 1; it must be at least 2 for the pipeline schedule'],
  [{ signal: null }, 'signal is null; it must be an AbortSignal'],
  [{ signal: new AbortController() }, 'signal is an object; it must be an AbortSignal'],
  [{ module: 'a.wasm' }, 'module is "a.wasm"; it must be a WebAssembly.Module'],
])('refuses %j', (options, message) =>
  expect(createToy(options)).rejects.toMatchObject({ code: 'invalid-option', message }),
);

it('falls back without SharedArrayBuffer, unless the schedule was named', async () => {
  vi.stubGlobal('SharedArrayBuffer', undefined);
  expect(await chosen({ threads: 2 })).toBe('single');
  await expect(createToy({ schedule: 'pipeline' })).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringContaining('the pipeline schedule cannot run here: there is no SharedArrayBuffer'),
  });
});

it('compiles nothing when given a module, and needs the shared one for threads', async () => {
  const compile = vi.spyOn(WebAssembly, 'compile');
  expect(await chosen({ module: shared, threads: 2 })).toBe('pipeline');
  expect(await chosen({ module: shared, threads: 1 })).toBe('single');
  expect(await chosen({ module: unshared, threads: 2 })).toBe('single');
  await expect(createToy({ module: unshared, schedule: 'pipeline' })).rejects.toThrow('.shared.wasm');
  expect(compile).not.toHaveBeenCalled();
});

it('marks a shared module, and refuses to convert anything but an unshared one', () => {
  expect([unshared, shared].map(importsSharedMemory)).toEqual([false, true]);
  const binary = binaryOf('schedules-kernels');
  for (const other of [withSharedMemory(binary), binary.subarray(0, 8)]) {
    expect(() => withSharedMemory(other)).toThrow('unshared memory');
  }
});

it('gives the same H.264 on shared memory, in buffers that are not shared', async () => {
  const [width, height] = [64, 48];
  const encode = async (module?: WebAssembly.Module) => {
    const encoder = await H264Encoder.create({ width, height, latency: 'realtime', qp: 30, module });
    const [packet] = await encoder.encode({ format: 'I420', width, height, data: new Random(1).bytes(4608) });
    encoder.close();
    return packet.data;
  };
  const bytes = await encode(new WebAssembly.Module(withSharedMemory(binaryOf('h264-encode'))));
  expect(bytes).toEqual(await encode());
  expect(bytes.buffer).toBeInstanceOf(ArrayBuffer);
});
