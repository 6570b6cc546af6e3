// Segments encrypted with AES-256-GCM, a GOP at a time. docs/archive-format.md gives the bytes.
//
//   signature  version  salt  key check  name        length  nonce  ciphertext  tag        length  nonce …
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { CodecError } from '../../../core/errors.js';
import { flawOf, type Soundness } from './container.js';

export const KEY_BYTES = 32;
const SIGNATURE = Buffer.from('\x89FCSEAL', 'latin1');
const VERSION = 1;
const SALT_BYTES = 32;
const CHECK_BYTES = 8;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const LENGTH_BYTES = 4;
const SALT_START = SIGNATURE.length + 1;
const NAME_LENGTH_AT = SALT_START + SALT_BYTES + CHECK_BYTES;

/** What sealing adds to each GOP. */
export const SEAL_BYTES = LENGTH_BYTES + NONCE_BYTES + TAG_BYTES;

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
const headerBytesOf = (file: Uint8Array): number => NAME_LENGTH_AT + 1 + (file[NAME_LENGTH_AT] ?? 0);

/** The segment that a sealed file was written as. */
export function sealedStem(file: Uint8Array): string | undefined {
  if (!SIGNATURE.equals(file.subarray(0, SIGNATURE.length)) || file.length < headerBytesOf(file)) return undefined;
  return asBuffer(file).toString('utf8', NAME_LENGTH_AT + 1, headerBytesOf(file));
}

/** The cipher of one file, which has a key of its own. */
export class Seal {
  readonly header: Buffer;
  private readonly key: Buffer;

  constructor(masterKey: Uint8Array, stem: string, salt: Uint8Array = randomBytes(SALT_BYTES)) {
    const derived = Buffer.from(hkdfSync('sha256', masterKey, salt, 'fieldcodec segment', KEY_BYTES + CHECK_BYTES));
    const name = Buffer.from(stem);
    this.key = derived.subarray(0, KEY_BYTES);
    const check = derived.subarray(KEY_BYTES);
    this.header = Buffer.concat([SIGNATURE, Buffer.of(VERSION), salt, check, Buffer.of(name.length), name]);
  }

  /** Nonces are random, not counted, so that a record written again after a failure cannot repeat one. */
  close(plain: Uint8Array, index: number): Buffer {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.key, nonce).setAAD(Buffer.concat([this.header, uint32(index)]));
    return Buffer.concat([uint32(plain.length), nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Undefined if the record has been changed, or belongs elsewhere. */
  open(record: Uint8Array, index: number): Buffer | undefined {
    const start = LENGTH_BYTES + NONCE_BYTES;
    const decipher = createDecipheriv('aes-256-gcm', this.key, record.subarray(LENGTH_BYTES, start));
    decipher.setAAD(Buffer.concat([this.header, uint32(index)])).setAuthTag(record.subarray(-TAG_BYTES));
    const plain = decipher.update(record.subarray(start, -TAG_BYTES));
    try {
      decipher.final();
      return plain;
    } catch {
      return undefined;
    }
  }
}

function sealOf(file: Uint8Array, stem: string, key: Uint8Array | undefined): Seal {
  const written = sealedStem(file);
  if (written === undefined) throw new CodecError('invalid-data', 'it is not a sealed segment');
  const version = file[SIGNATURE.length];
  if (version !== VERSION) throw new CodecError('unsupported', `it is sealed in version ${version}; update fieldcodec`);
  if (written !== stem) throw new CodecError('invalid-data', `it has been renamed; it was recorded as ${written}`);
  if (!key) throw new CodecError('invalid-option', 'it is encrypted; give --key-file or --key-env');
  const seal = new Seal(key, stem, file.subarray(SALT_START, SALT_START + SALT_BYTES));
  if (seal.header.equals(file.subarray(0, seal.header.length))) return seal;
  throw new CodecError('invalid-data', 'it was encrypted with another key');
}

/** Gives what the records hold, up to the first that is not authentic. */
export function unseal(file: Uint8Array, stem: string, key: Uint8Array | undefined): Soundness & { plain: Buffer } {
  const seal = sealOf(file, stem, key);
  const parts: Buffer[] = [];
  for (let rest = asBuffer(file).subarray(seal.header.length); ;) {
    const length = rest.length < LENGTH_BYTES ? Infinity : SEAL_BYTES + rest.readUInt32BE();
    const plain = length <= rest.length ? seal.open(rest.subarray(0, length), parts.length) : undefined;
    if (!plain) {
      const flaw = flawOf(rest, length > rest.length);
      return { plain: Buffer.concat(parts), soundBytes: file.length - rest.length, flaw };
    }
    parts.push(plain);
    rest = rest.subarray(length);
  }
}
