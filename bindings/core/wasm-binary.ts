// The little of WebAssembly's binary format that loading needs.

const HEADER_BYTES = 8;
export const Section = { custom: 0, import: 2, export: 7 } as const;

/** An unsigned LEB128 number, and the position after it. */
function readNumber(binary: Uint8Array, position: number): [value: number, end: number] {
  let value = 0;
  for (let shift = 0, byte = 128; byte & 128; shift += 7) value |= ((byte = binary[position++]) & 127) << shift;
  return [value, position];
}

/** Where the section `id` starts, where its content does, and where it ends. It is empty if there is none. */
export function findSection(binary: Uint8Array, id: number): [start: number, content: number, end: number] {
  for (let start = HEADER_BYTES; start < binary.length;) {
    const [size, content] = readNumber(binary, start + 1);
    if (binary[start] === id) return [start, content, content + size];
    start = content + size;
  }
  return [binary.length, binary.length, binary.length];
}

export function exportNames(binary: Uint8Array): string[] {
  const [, content, end] = findSection(binary, Section.export);
  const names: string[] = [];
  // After their count, each export is a name, a kind and an index.
  for (let [, position] = readNumber(binary, content); position < end;) {
    const [length, name] = readNumber(binary, position);
    names.push(String.fromCharCode(...binary.subarray(name, name + length)));
    [, position] = readNumber(binary, name + length + 1);
  }
  return names;
}
