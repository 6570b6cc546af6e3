// RIFF chunks: a four-character name, a little-endian length, and data padded to an even length.
import { asciiBytes, asciiText, viewOf } from '../bytes.js';

export const CHUNK_HEADER_BYTES = 8;
/** A `LIST` or `RIFF` chunk's data starts with a second name. */
export const LIST_HEADER_BYTES = 12;
/** What a writer that cannot seek puts for a length. */
export const UNKNOWN_LENGTH = 0xffffffff;

export const nameAt = (bytes: Uint8Array, offset: number): string => asciiText(bytes.subarray(offset, offset + 4));

/** 0 past the end, since writers shorten the structures. */
export const uint32At = (bytes: Uint8Array, offset: number): number =>
  offset + 4 <= bytes.length ? viewOf(bytes).getUint32(offset, true) : 0;

/** The chunks in `bytes`. A list goes by its second name. */
export function* chunksOf(bytes: Uint8Array): Generator<[name: string, data: Uint8Array], void> {
  for (let offset = 0; offset + CHUNK_HEADER_BYTES <= bytes.length;) {
    const name = nameAt(bytes, offset);
    const length = uint32At(bytes, offset + 4);
    const data = bytes.subarray(offset + CHUNK_HEADER_BYTES, offset + CHUNK_HEADER_BYTES + length);
    yield name === 'LIST' ? [nameAt(data, 0), data.subarray(4)] : [name, data];
    offset += CHUNK_HEADER_BYTES + length + (length % 2);
  }
}

/** A name, a number of 32 bits, or bytes as they are. */
export type Field = string | number | Uint8Array;

export function pack(fields: readonly Field[]): Uint8Array {
  const lengthOf = (field: Field): number => (typeof field === 'number' ? 4 : field.length);
  const bytes = new Uint8Array(fields.reduce((total: number, field) => total + lengthOf(field), 0));
  const view = viewOf(bytes);
  let offset = 0;
  for (const field of fields) {
    if (typeof field === 'number') view.setUint32(offset, field, true);
    else bytes.set(typeof field === 'string' ? asciiBytes(field) : field, offset);
    offset += lengthOf(field);
  }
  return bytes;
}

/** Two numbers of 16 bits as one field. */
export const halves = (low: number, high: number): number => low + high * 2 ** 16;

/** A number of 64 bits as two fields. */
export const wide = (value: number): number[] => [value % 2 ** 32, Math.floor(value / 2 ** 32)];

/** The fields must add up to an even length. */
export function chunk(name: string, fields: readonly Field[]): Uint8Array {
  const data = pack(fields);
  return pack([name, data.length, data]);
}

export const list = (name: string, chunks: Uint8Array[]): Uint8Array => chunk('LIST', [name, ...chunks]);
