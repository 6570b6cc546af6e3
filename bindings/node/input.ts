// From a name on the command line to frames.
import { CodecError } from '../core/errors.js';
import { type Frame, type FrameShape, packedSize } from '../core/frame.js';
import { ByteReader } from '../formats/bytes.js';
import { INPUT_FORMATS, type InputFormat, type ReadOptions, SIGNATURE_BYTES } from '../formats/input-formats.js';
import { openRaw } from '../formats/raw.js';
import type { FrameSource, VideoInfo } from '../formats/video.js';
import { openInputFile } from './input-file.js';
import { extensionOf, identityOf, isStandardInput, shellQuote } from './paths.js';

const RAW_EXTENSIONS = ['yuv', 'raw', 'rgb', 'rgba', 'bgra', 'gray', 'nv12'];
/** Enough for every signature but a transport stream's. */
const SHORT_SIGNATURE_BYTES = 12;

export interface InputOptions extends ReadOptions {
  /** How to read a file that has no header. */
  raw?: Required<FrameShape>;
  /** The command that would take this input from a pipe, suggested for a format that cannot be read. */
  pipeCommand: string;
}

/** Frames with a name. Every error from it starts with that name. */
export interface Input {
  /** For messages. */
  name: string;
  /** The file format's name, or `raw`. */
  type: string;
  info: VideoInfo;
  /** It comes from a pipe or a device, so it cannot be read again. */
  live: boolean;
  /** Of the files being read, which no output may replace. */
  identities: ReadonlySet<string | undefined>;
  read(): Promise<Frame | undefined>;
  /** Ends a read that is waiting. */
  close(): void;
}

export function withName(name: string, error: unknown): unknown {
  return error instanceof CodecError
    ? new CodecError(error.code, `${name}: ${error.message}`, { cause: error })
    : error;
}

async function sniff(reader: ByteReader): Promise<InputFormat | undefined> {
  for (const length of [SHORT_SIGNATURE_BYTES, SIGNATURE_BYTES]) {
    const head = await reader.peek(length);
    if (head.length === 0) throw new CodecError('truncated', 'it is empty');
    const format = INPUT_FORMATS.find((candidate) => candidate.matches(head));
    if (format) return format;
  }
  return undefined;
}

/** Raw samples can spell a short signature, so other evidence outweighs one. */
function isRaw(path: string, size: number | undefined, format: InputFormat, raw: FrameShape | undefined): boolean {
  if (!format.weakSignature) return false;
  if (!raw) return !format.open && RAW_EXTENSIONS.includes(extensionOf(path));
  return size === undefined || size % packedSize(raw) === 0 || RAW_EXTENSIONS.includes(extensionOf(path));
}

async function openContent(path: string, reader: ByteReader, options: InputOptions): Promise<[string, FrameSource]> {
  const format = await sniff(reader);
  if (format && !isRaw(path, reader.size, format, options.raw)) {
    if (format.open) return [format.name, await format.open(reader, options)];
  } else if (options.raw) {
    return ['raw', openRaw(reader, options.raw)];
  } else if (RAW_EXTENSIONS.includes(extensionOf(path))) {
    throw new CodecError('invalid-option', 'raw frames need --size WxH, and --format unless they are I420');
  }
  const source = isStandardInput(path) ? '-' : shellQuote(path);
  const pipe = `ffmpeg -i ${source} -pix_fmt yuv420p -f yuv4mpegpipe - | ${options.pipeCommand}`;
  if (format) throw new CodecError('unsupported', `${format.name} cannot be read yet; use: ${pipe}`);
  throw new CodecError('invalid-data', `its format is unknown; for raw frames give --size WxH, or else try: ${pipe}`);
}

async function openFile(path: string, options: InputOptions): Promise<Omit<Input, 'name'>> {
  const file = await openInputFile(path);
  try {
    const [type, source] = await openContent(path, new ByteReader(file), options);
    return {
      type,
      info: source.info,
      live: file.size === undefined,
      identities: new Set([identityOf(isStandardInput(path) ? 0 : path)]),
      read: () => source.read(),
      close() {
        file.close();
        source.close?.();
      },
    };
  } catch (error) {
    file.close();
    throw error;
  }
}

export async function openInput(path: string, options: InputOptions): Promise<Input> {
  const name = isStandardInput(path) ? 'standard input' : path;
  const fail = (error: unknown): never => {
    throw withName(name, error);
  };
  const input = await openFile(path, options).catch(fail);
  return { ...input, name, read: () => input.read().catch(fail) };
}
