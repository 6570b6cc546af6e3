import { instantiate } from '@assemblyscript/loader';
import { checkOption } from './checks.js';
import { CodecError } from './errors.js';

const PAGE_BYTES = 65536;
/** Holds any module's constant tables. */
const INITIAL_PAGES = 4;

/** A running module with a memory of its own. */
export class WasmInstance<Exports> {
  /** The whole memory. `reserve` replaces this view. */
  bytes: Uint8Array<ArrayBuffer>;

  constructor(
    readonly exports: Exports,
    private readonly memory: WebAssembly.Memory,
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
  }
}

function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

async function compile(base64: string): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compile(decodeBase64(base64));
  } catch (cause) {
    const message = 'this engine cannot compile SIMD WebAssembly; where compiling is forbidden, pass the module option';
    throw new CodecError('unsupported', message, { cause });
  }
}

/** An embedded `.wasm`, compiled on first use. */
export class EmbeddedModule<Exports> {
  private compiled: Promise<WebAssembly.Module> | undefined;

  constructor(private readonly base64: string) {}

  /** `precompiled` stands in for the embedded bytes where compiling at run time is forbidden. */
  async instantiate(precompiled?: WebAssembly.Module): Promise<WasmInstance<Exports>> {
    if (precompiled !== undefined && !(precompiled instanceof WebAssembly.Module)) {
      checkOption.fail('module', precompiled, 'a WebAssembly.Module');
    }
    const module = precompiled ?? (await (this.compiled ??= compile(this.base64)));
    try {
      const memory = new WebAssembly.Memory({ initial: INITIAL_PAGES });
      const { instance } = await instantiate(module, { env: { memory } });
      return new WasmInstance(instance.exports as Exports, memory);
    } catch (cause) {
      if (cause instanceof RangeError) throw new CodecError('limit-exceeded', 'out of WebAssembly memory', { cause });
      throw new CodecError('invalid-option', "module is not this codec's WebAssembly module", { cause });
    }
  }
}
