import { toBytes } from '../../core/bytes.js';
import { checkOption } from '../../core/checks.js';
import { MAX_HEADER_BYTES } from './header.js';
import { findHeader, parseHeader } from './read-header.js';

/** Bytes that can be read at any position, such as a file or an HTTP resource with ranges. */
export interface SeekableBytes {
  size: number;
  /** May give fewer than `length` bytes only at the end. */
  read(position: number, length: number): Promise<Uint8Array>;
}

const SCAN_BYTES = 1 << 16;

function toSeekable(input: SeekableBytes | Uint8Array | ArrayBuffer): SeekableBytes {
  if (typeof input === 'object' && input !== null && 'read' in input) {
    checkOption.integer('source.size', input.size, 0, Number.MAX_SAFE_INTEGER);
    return input;
  }
  const bytes = toBytes('source', input);
  return { size: bytes.length, read: async (position, length) => bytes.subarray(position, position + length) };
}

/** The first record that starts in `from` to `to`. One without a timestamp counts as at time 0. */
async function firstRecord(
  source: SeekableBytes,
  from: number,
  to: number,
): Promise<{ position: number; timestamp: number } | undefined> {
  for (; from < to; from += SCAN_BYTES) {
    const span = Math.min(SCAN_BYTES, to - from);
    const bytes = await source.read(from, Math.min(span + MAX_HEADER_BYTES, source.size - from));
    const found = findHeader(bytes, 0, span, true);
    if (!found || found.length === 'short') continue;
    const { picture } = parseHeader(bytes.subarray(found.at, found.at + found.length));
    return { position: from + found.at, timestamp: picture.timestamp ?? 0 };
  }
  return undefined;
}

/**
 * The position of the frame that is showing at `timestamp` (microseconds): the last one that does not start later,
 * or 0 if all do. It bisects, so it needs no index, and works on a file that is damaged or still being written.
 */
export async function seekWavelet(
  source: SeekableBytes | Uint8Array | ArrayBuffer,
  timestamp: number,
): Promise<number> {
  const seekable = toSeekable(source);
  checkOption.finite('timestamp', timestamp);
  let best = 0;
  for (let [low, high] = [0, seekable.size]; low < high;) {
    const middle = Math.floor((low + high) / 2);
    const record = await firstRecord(seekable, middle, high);
    if (record && record.timestamp <= timestamp) [best, low] = [record.position, record.position + 1];
    else high = middle;
  }
  return best;
}
