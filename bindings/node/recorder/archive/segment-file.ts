// Reads a segment of any kind.
import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { ioError } from '../../io-error.js';
import type { Container, Segment } from './container.js';
import { fcwSegments } from './fcw-segments.js';
import { mp4Segments } from './mp4-segments.js';
import { type ItemName, stemOf } from './names.js';
import { sealedStem, unseal } from './seal.js';

/** Holds any header of ours. */
const HEAD_BYTES = 4096;

export const containerOf = ({ kind }: Pick<ItemName, 'kind'>): Container =>
  kind === 'fcw' ? fcwSegments : mp4Segments;

export function readSegment(path: string, name: ItemName, key: Uint8Array | undefined): Segment {
  let file: Buffer;
  try {
    file = readFileSync(path);
  } catch (error) {
    throw ioError('read it', error);
  }
  if (!name.isSealed) return containerOf(name).read(file);
  const { plain, ...soundness } = unseal(file, stemOf(name), key);
  return { ...containerOf(name).read(plain), ...soundness };
}

/** Whether the recorder wrote this file under this name. A name alone is not enough to delete it by. */
export function isOwnFile(path: string, name: ItemName): boolean {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const buffer = Buffer.alloc(HEAD_BYTES);
    const head = buffer.subarray(0, readSync(descriptor, buffer));
    if (name.kind === 'alarm') return head.includes(`"id":"${stemOf(name)}"`);
    return name.isSealed ? sealedStem(head) === stemOf(name) : containerOf(name).isSegment(head, stemOf(name));
  } catch {
    return false;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
