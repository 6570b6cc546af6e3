import { instantiate } from '@assemblyscript/loader';
import { checkOption } from './checks.js';
import { CodecError } from './errors.js';
import { importsSharedMemory, MAX_PAGES, PAGE_BYTES, weighIfShared, withSharedMemory } from './shared-memory.js';
import { exportNames } from './wasm-binary.js';

/** Holds any module's constant tables. */
const INITIAL_PAGES = 4;
const FOREIGN_MODULE = "module is not this codec's WebAssembly module";

/** A running module with a memory of its own. */
export class WasmInstance<Exports> {
  /** The whole memory, which may be shared. `reserve` replaces this view. */
  bytes: Uint8Array;

  constructor(
    readonly exports: Exports,
    readonly memory: WebAssembly.Memory,
  ) {
    this.bytes = new Uint8Array(memory.buffer);
  }

  /** Grows the memory until every address below `end` exists. New memory is zero. */
  reserve(end: number): void {
    if (end <= this.bytes.length) return;
    try {
      this.memory.grow(Math.ceil((end - this.bytes.length) / PAGE_BYTES));
    } catch (cause) {
      throw new CodecError('limit-exceeded', `could not allocate ${Math.ceil(end / 2 ** 20)} MB of memory`, { cause });
    }
    this.bytes = new Uint8Array(this.memory.buffer);
    weighIfShared(this.memory);
  }
}

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

async function compile(binary: Uint8Array<ArrayBuffer>): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compile(binary);
  } catch (cause) {
    const message = 'this engine cannot compile SIMD WebAssembly; where compiling is forbidden, pass the module option';
    throw new CodecError('unsupported', message, { cause });
  }
}

/** Checks a caller's `module` option. */
export function checkModule(module: unknown): WebAssembly.Module | undefined {
  if (module === undefined || module instanceof WebAssembly.Module) return module;
  return checkOption.fail('module', module, 'a WebAssembly.Module');
}

function createMemory(shared: boolean): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: INITIAL_PAGES, ...(shared && { maximum: MAX_PAGES, shared }) });
  } catch (cause) {
    if (cause instanceof RangeError) throw new CodecError('limit-exceeded', 'out of WebAssembly memory', { cause });
    throw new CodecError('unsupported', 'this engine has no shared WebAssembly memory', { cause });
  }
}

/** An embedded `.wasm`, compiled on first use. */
export class EmbeddedModule<Exports> {
  private unshared: Promise<WebAssembly.Module> | undefined;
  private shared: Promise<WebAssembly.Module> | undefined;
  private names: string[] | undefined;

  constructor(private readonly base64: string) {}

  /** The module for a shared memory, to pass to `instantiate`. */
  compileShared(): Promise<WebAssembly.Module> {
    return (this.shared ??= compile(withSharedMemory(decodeBase64(this.base64))));
  }

  /** `precompiled` stands in for the embedded bytes. It gets the kind of memory that it imports. */
  async instantiate(precompiled?: WebAssembly.Module): Promise<WasmInstance<Exports>> {
    const module = checkModule(precompiled) ?? (await (this.unshared ??= compile(decodeBase64(this.base64))));
    if (precompiled && !this.hasOurExports(module)) throw new CodecError('invalid-option', FOREIGN_MODULE);
    const memory = createMemory(importsSharedMemory(module));
    try {
      const { instance } = await instantiate(module, { env: { memory } });
      return new WasmInstance(instance.exports as Exports, memory);
    } catch (cause) {
      if (cause instanceof RangeError) throw new CodecError('limit-exceeded', 'out of WebAssembly memory', { cause });
      throw new CodecError('invalid-option', FOREIGN_MODULE, { cause });
    }
  }

  /** Every codec's module links, since all import only a memory. */
  private hasOurExports(module: WebAssembly.Module): boolean {
    const offered = WebAssembly.Module.exports(module).map(({ name }) => name);
    return (this.names ??= exportNames(decodeBase64(this.base64))).every((name) => offered.includes(name));
  }
}
