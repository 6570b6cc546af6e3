import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CodecError } from '../../../core/errors.js';
import { statOf } from '../../paths.js';

const VERSION = 1;
const markerIn = (folder: string): string => join(folder, '.fieldcodec-archive');

/** A folder with no marker, such as a copy of some hours, is read as version 1. */
export function checkArchiveVersion(folder: string): void {
  const version = statOf(markerIn(folder)) ? Number(/\d+/.exec(readFileSync(markerIn(folder), 'utf8'))) : VERSION;
  if (version <= VERSION) return;
  throw new CodecError('unsupported', `${folder} is an archive of version ${version}; update fieldcodec`);
}

export function markArchive(folder: string): void {
  checkArchiveVersion(folder);
  if (statOf(markerIn(folder))) return;
  try {
    writeFileSync(markerIn(folder), `{"version":${VERSION}}\n`);
  } catch {
    // A full disk must not keep the recorder from starting.
    rmSync(markerIn(folder), { force: true });
  }
}
