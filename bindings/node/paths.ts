import { type BigIntStats, fstatSync, statSync } from 'node:fs';
import { extname } from 'node:path';

// The device names are taken as `-` because opening them again fails on a socket and loses an append redirection.
export const isStandardInput = (path: string): boolean => ['-', '/dev/stdin', '/dev/fd/0'].includes(path);
export const isStandardOutput = (path: string): boolean => ['-', '/dev/stdout', '/dev/fd/1'].includes(path);

export const extensionOf = (path: string): string => extname(path).slice(1).toLowerCase();

/** Undefined for any failure: opening the file will report it better. */
export function statOf(file: string | number): BigIntStats | undefined {
  try {
    return typeof file === 'number' ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Equal for any two names of one regular file; undefined for anything else. */
export function identityOf(file: string | number): string | undefined {
  const stats = statOf(file);
  return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

/** Makes a path safe to paste into a shell as one argument. */
export function shellQuote(path: string): string {
  // Otherwise FFmpeg would take it for an option or a protocol.
  const plain = /^(-.|[^/\\]{2,}:)/.test(path) ? `./${path}` : path;
  if (/^[\w./+-]+$/.test(plain)) return plain;
  return process.platform === 'win32' ? `"${plain}"` : `'${plain.replaceAll("'", "'\\''")}'`;
}
