import { checkOption } from './checks.js';

/** Accepts any view of bytes, or a whole buffer. */
export function toBytes(field: string, input: unknown): Uint8Array {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  return checkOption.fail(field, input, 'a Uint8Array or an ArrayBuffer');
}
