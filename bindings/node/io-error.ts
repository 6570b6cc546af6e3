import { getSystemErrorMap } from 'node:util';
import { CodecError } from '../core/errors.js';

/** Where the system's own words would puzzle. */
const PLAIN_REASONS: Record<string, string | undefined> = {
  EPIPE: 'the reader closed the pipe',
  EISDIR: 'it is a folder',
};

export const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** Turns a system error into `cannot write out.mp4: no space left on device`. */
export function ioError(action: string, cause: unknown): CodecError {
  if (cause instanceof CodecError) return cause;
  const { code = '', errno = 0, message } = cause as NodeJS.ErrnoException;
  const reason = PLAIN_REASONS[code] ?? getSystemErrorMap().get(errno)?.[1] ?? message;
  return new CodecError('io', `cannot ${action}: ${reason}`, { cause });
}
