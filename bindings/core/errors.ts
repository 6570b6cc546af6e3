/** Why a call failed. The codes are stable; the messages are for people. */
export type CodecErrorCode =
  /** An option is unknown, of the wrong type or out of range. */
  | 'invalid-option'
  /** A frame's format, size, layout or buffer is wrong. */
  | 'invalid-frame'
  /** A file or stream is damaged, or is not what it claims to be. */
  | 'invalid-data'
  /** A file or stream ends too early. */
  | 'truncated'
  /** The input is legal, but uses a feature that fieldcodec or this engine lacks. */
  | 'unsupported'
  /** The input is past a documented limit, or memory ran out. */
  | 'limit-exceeded'
  /** The object was used after `close()`. */
  | 'closed'
  /** The caller's `AbortSignal` fired. Its reason is the error's `cause`. */
  | 'aborted'
  /** Reading or writing failed. */
  | 'io'
  /** A fault in fieldcodec itself, or a worker thread that died. */
  | 'internal';

/** The one error type that fieldcodec throws. */
export class CodecError extends Error {
  override readonly name = 'CodecError';

  constructor(
    readonly code: CodecErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** Shows a caller's value in a message: short, on one line, strings quoted. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'an array' : 'an object';
  return String(value);
}
