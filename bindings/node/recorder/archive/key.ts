import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { CodecError } from '../../../core/errors.js';
import { ioError } from '../../io-error.js';
import { KEY_BYTES } from './seal.js';

export type KeySource = { file: string } | { env: string };

/** Far more than any spelling of a key. */
const MAX_FILE_BYTES = 1024;

function parseKey(text: string): Buffer | undefined {
  if (/^[\da-f]{64}$/i.test(text)) return Buffer.from(text, 'hex');
  return /^[\w+/-]{43}=?$/.test(text) ? Buffer.from(text, 'base64') : undefined;
}

async function keyInFile(path: string): Promise<Buffer | undefined> {
  const bytes = await buffer(createReadStream(path, { end: MAX_FILE_BYTES })).catch((error: unknown) => {
    throw ioError(`read the key in ${path}`, error);
  });
  // Text of this length is a password or a key of half the size.
  if (bytes.length === KEY_BYTES && !/^[\s!-~]*$/.test(bytes.toString('latin1'))) return bytes;
  return parseKey(bytes.toString(bytes[0] === 0xff ? 'utf16le' : 'utf8').trim());
}

/** `field` is the setting or flag that named the source. No message shows the key. */
export async function loadKey(source: KeySource, field: string): Promise<Uint8Array> {
  const refuse = (reason: string): CodecError => new CodecError('invalid-option', `${field}: ${reason}`);
  if ('env' in source && !process.env[source.env]) throw refuse('that environment variable is not set');
  const key = 'env' in source ? parseKey(process.env[source.env]?.trim() ?? '') : await keyInFile(source.file);
  if (key) return key;
  throw refuse(`a key is ${KEY_BYTES} random bytes, in hexadecimal or Base64; make one with: openssl rand -hex 32`);
}
