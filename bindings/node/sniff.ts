// Decides from a file's first bytes how to read it.
import { CodecError } from '../core/errors.js';
import { type FrameShape, packedSize } from '../core/frame.js';
import type { ByteReader } from '../formats/bytes.js';
import { INPUT_FORMATS, type InputFormat, SIGNATURE_BYTES } from '../formats/input-formats.js';
import { openRaw } from '../formats/raw.js';
import { extensionOf, isStandardInput, shellQuote } from './paths.js';

const RAW_EXTENSIONS = ['yuv', 'raw', 'rgb', 'rgba', 'bgra', 'gray', 'nv12'];
/** Enough for every signature but a transport stream's. */
const SHORT_SIGNATURE_BYTES = 12;

export interface SniffOptions {
  /** How to read a file that has no header. */
  raw?: Required<FrameShape>;
  /** The command that would take this input from a pipe, suggested for a format that cannot be read. */
  pipeCommand: string;
}

export async function matchSignature(reader: ByteReader): Promise<InputFormat | undefined> {
  for (const length of [SHORT_SIGNATURE_BYTES, SIGNATURE_BYTES]) {
    const head = await reader.peek(length);
    const format = INPUT_FORMATS.find((candidate) => candidate.matches(head));
    if (format) return format;
  }
  return undefined;
}

/** Raw samples can spell a short signature, so other evidence outweighs one. */
function isRaw(path: string, size: number | undefined, format: InputFormat, raw: FrameShape | undefined): boolean {
  if (!format.weakSignature) return false;
  if (!raw) return (!format.open || format.compressedVideo === true) && RAW_EXTENSIONS.includes(extensionOf(path));
  return size === undefined || size % packedSize(raw) === 0 || RAW_EXTENSIONS.includes(extensionOf(path));
}

function pipeFor(path: string, { pipeCommand }: SniffOptions): string {
  return `ffmpeg -i ${isStandardInput(path) ? '-' : shellQuote(path)} -pix_fmt yuv420p -f yuv4mpegpipe - | ${pipeCommand}`;
}

export function unreadable(path: string, format: InputFormat, options: SniffOptions): CodecError {
  return new CodecError('unsupported', `${format.name} cannot be read yet; use: ${pipeFor(path, options)}`);
}

export function withPipeAdvice(cause: unknown, path: string, options: SniffOptions): unknown {
  if (!(cause instanceof CodecError) || cause.code !== 'unsupported') return cause;
  return new CodecError('unsupported', `${cause.message}; use: ${pipeFor(path, options)}`, { cause });
}

export async function sniff(path: string, reader: ByteReader, options: SniffOptions): Promise<InputFormat> {
  if ((await reader.peek(1)).length === 0) throw new CodecError('truncated', 'it is empty');
  const { raw } = options;
  const format = await matchSignature(reader);
  if (format && !isRaw(path, reader.size, format, raw)) return format;
  if (raw) return { name: 'raw', matches: () => true, open: async () => openRaw(reader, raw) };
  // A wavelet sequence can be joined anywhere, so one whose start is lost is still read.
  const wavelet = INPUT_FORMATS.find(({ name }) => name === 'FCW');
  if (wavelet && extensionOf(path) === 'fcw') return wavelet;
  if (RAW_EXTENSIONS.includes(extensionOf(path))) {
    throw new CodecError('invalid-option', 'raw frames need --size WxH, and --format unless they are I420');
  }
  const named = INPUT_FORMATS.find(({ extensions }) => extensions?.includes(extensionOf(path)));
  if (named) return named;
  const advice = `for raw frames give --size WxH, or else try: ${pipeFor(path, options)}`;
  throw new CodecError('invalid-data', `its format is unknown; ${advice}`);
}
