// Runs a SIMD kernel and its plain twin on two copies of one memory. The copies must come out equal, which also
// shows that the kernel leaves the bytes around its output alone. The kernel benchmark times the same cases.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EmbeddedModule } from '../../bindings/core/wasm.js';
import { projectRoot } from '../support/environment.js';
import { Random } from '../support/random.js';

const MEMORY_BYTES = 1 << 20;
const GUARD_BYTES = 64;

/** One memory under every view. Addresses are in bytes, so `memory.i16[address / 2]`. */
export class Memory {
  u8: Uint8Array;
  i8: Int8Array;
  u16: Uint16Array;
  i16: Int16Array;
  i32: Int32Array;
  f32: Float32Array;

  constructor(buffer: ArrayBuffer) {
    this.u8 = new Uint8Array(buffer);
    this.i8 = new Int8Array(buffer);
    this.u16 = new Uint16Array(buffer);
    this.i16 = new Int16Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.f32 = new Float32Array(buffer);
  }
}

/** Noise, worst cases (only the least and greatest values, mixed or in one block), and gentle slopes. */
const PATTERNS = ['noise', 'extremes', 'smooth', 'constant'] as const;

/** Lays out the input of one run. */
export class Setup {
  random: Random;
  pattern: (typeof PATTERNS)[number];
  end: number;

  constructor(
    public memory: Memory,
    /** The module's exports, for kernels whose tables the module builds. */
    public exports: Record<string, (...args: number[]) => number>,
    seed: number,
  ) {
    this.random = new Random(seed);
    this.pattern = PATTERNS[seed % PATTERNS.length];
    this.end = exports.arenaStart();
  }

  /** An aligned buffer of junk, with more junk on both sides. */
  allocate(bytes: number) {
    const address = this.end + GUARD_BYTES;
    const end = address + Math.ceil(bytes / 16) * 16 + GUARD_BYTES;
    this.memory.u8.set(this.random.bytes(end - this.end), this.end);
    this.end = end;
    return address;
  }

  /** `count` values from `min` to `max` in this run's pattern. */
  values(count: number, min: number, max: number) {
    const { random, pattern } = this;
    const level = pattern === 'constant' ? random.pick([min, max]) : random.int(min, max);
    const spread = pattern === 'smooth' ? random.pick([1, 3, 8, 20]) : 0;
    return Array.from({ length: count }, () => {
      if (pattern === 'noise') return random.int(min, max);
      if (pattern === 'extremes') return random.pick([min, max]);
      return Math.max(min, Math.min(max, level + random.int(-spread, spread)));
    });
  }

  bytes(values: ArrayLike<number>) {
    const address = this.allocate(values.length);
    this.memory.u8.set(values, address);
    return address;
  }

  words(values: ArrayLike<number>) {
    const address = this.allocate(values.length * 2);
    this.memory.i16.set(values, address / 2);
    return address;
  }

  pixels(count: number) {
    return this.bytes(this.values(count, 0, 255));
  }

  /** Working space of the kernel, whose contents afterwards do not matter. */
  scratch(bytes: number) {
    const address = this.allocate(bytes);
    this.ignored.push([address, address + bytes]);
    return address;
  }

  ignored: [number, number][] = [];
}

export interface KernelCase {
  /** The module that exports the kernel, such as `h264-kernels`. */
  module: string;
  /** The export's name. */
  kernel: string;
  /** Tells cases of one kernel apart. */
  variant?: string;
  /** Lays out one input and returns the kernel's arguments. */
  prepare(setup: Setup): number[];
  twin(memory: Memory, ...args: number[]): unknown;
}

export const nameOf = ({ module, kernel, variant }: KernelCase) =>
  `${module.replace(/-kernels$/, '')} ${kernel}${variant ? ` (${variant})` : ''}`;

/** The default exports of every `*.cases.ts` beside this file. */
export async function loadCases(): Promise<KernelCase[]> {
  const files = readdirSync(join(projectRoot, 'test/kernels')).filter((file) => file.endsWith('.cases.ts'));
  const modules = await Promise.all(files.sort().map((file) => import(`./${file.replace('.cases.ts', '')}.cases.ts`)));
  return modules.flatMap((module) => module.default);
}

const instances = new Map();

async function instanceOf(name: string) {
  if (!instances.has(name)) {
    const base64 = readFileSync(join(projectRoot, `.cache/wasm/${name}.wasm`), 'base64');
    const instance = await new EmbeddedModule(base64).instantiate();
    instance.reserve(MEMORY_BYTES);
    instances.set(name, instance);
  }
  return instances.get(name);
}

/** Prepares one input. `runKernel` and `runTwin` then each work on their own copy of it. */
export async function prepareRun(kernelCase: KernelCase, seed: number) {
  const { exports, bytes } = await instanceOf(kernelCase.module);
  const setup = new Setup(new Memory(bytes.buffer), exports, seed);
  const args = kernelCase.prepare(setup);
  const twinMemory = new Memory(bytes.buffer.slice(0, setup.end));
  return {
    args,
    runKernel: exports[kernelCase.kernel].bind(null, ...args),
    runTwin: kernelCase.twin.bind(null, twinMemory, ...args),
    memories(): [Uint8Array, Uint8Array] {
      for (const [start, end] of setup.ignored) twinMemory.u8.set(bytes.subarray(start, end), start);
      return [bytes.subarray(0, setup.end), twinMemory.u8];
    },
  };
}
