import { checkOption } from './checks.js';
import { CodecError } from './errors.js';
import { classOf } from './web-types.js';

export type Bytes = ArrayBuffer | ArrayBufferView;

export const isBytes = (value: unknown): value is Bytes =>
  ArrayBuffer.isView(value) || classOf(value) === 'ArrayBuffer' || classOf(value) === 'SharedArrayBuffer';

/** Accepts any view of bytes, or a whole buffer. */
export function toBytes(field: string, input: unknown): Uint8Array {
  if (!isBytes(input)) return checkOption.fail(field, input, 'a Uint8Array or an ArrayBuffer');
  try {
    return ArrayBuffer.isView(input)
      ? new Uint8Array(input.buffer, input.byteOffset, input.byteLength)
      : new Uint8Array(input);
  } catch (cause) {
    throw new CodecError('invalid-option', `the buffer of ${field} is detached, as by a transfer`, { cause });
  }
}

export function joinBytes(parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
