// A module links either with shared memory or with unshared memory. Only the unshared one is built and embedded.
import { findSection, Section } from './wasm-binary.js';

export const PAGE_BYTES = 65536;
/** Shared memory must state a maximum: all that 32 bits address. */
export const MAX_PAGES = 65536;

/** One import, `env.memory`, with a minimum only. The flag byte of its limits comes last. */
const MEMORY_IMPORT = '\x01\x03env\x06memory\x02\x00';
const SHARED_WITH_MAXIMUM = 3;
/** A compiled module does not tell the type of its imports, so an empty custom section of this name does. */
const MARK = 'shared';

const ascii = (text: string): number[] => Array.from(text, (character) => character.charCodeAt(0));
const toLeb128 = (value: number): number[] => (value < 128 ? [value] : [(value & 127) | 128, ...toLeb128(value >>> 7)]);
const section = (id: number, content: number[]): number[] => [id, ...toLeb128(content.length), ...content];

/** The same module, importing a shared memory. */
export function withSharedMemory(binary: Uint8Array): Uint8Array<ArrayBuffer> {
  const [start, contentStart, end] = findSection(binary, Section.import);
  const imports = [...binary.subarray(contentStart, end)];
  if (!ascii(MEMORY_IMPORT).every((byte, index) => byte === imports[index])) {
    throw new TypeError('the module must import an unshared memory and nothing else');
  }
  imports[MEMORY_IMPORT.length - 1] = SHARED_WITH_MAXIMUM;
  const replacement = [
    ...section(Section.import, [...imports, ...toLeb128(MAX_PAGES)]),
    ...section(Section.custom, [MARK.length, ...ascii(MARK)]),
  ];
  const shared = new Uint8Array(start + replacement.length + binary.length - end);
  shared.set(binary.subarray(0, start));
  shared.set(replacement, start);
  shared.set(binary.subarray(end), start + replacement.length);
  return shared;
}

/** Whether `module` was compiled from a result of `withSharedMemory`. */
export function importsSharedMemory(module: WebAssembly.Module): boolean {
  return WebAssembly.Module.customSections(module, MARK).length > 0;
}

const counterweights = /* @__PURE__ */ new WeakMap<WebAssembly.Memory, WebAssembly.Memory>();

/**
 * Call after `memory` grows. V8 leaves shared memory out when it decides whether to collect, so dead codecs would pile
 * up by the gigabyte. An unshared twin of the same size does count, and is never touched, so it takes no RAM.
 */
export function weighIfShared(memory: WebAssembly.Memory): void {
  const { byteLength } = memory.buffer;
  if (memory.buffer instanceof ArrayBuffer) return;
  try {
    const twin = counterweights.get(memory) ?? new WebAssembly.Memory({ initial: 0 });
    counterweights.set(memory, twin);
    twin.grow((byteLength - twin.buffer.byteLength) / PAGE_BYTES);
  } catch {
    // Short of address space: the codec works without it.
  }
}
