// From a name on the command line to frames.
import { CodecError } from '../core/errors.js';
import type { Frame } from '../core/frame.js';
import { ByteReader } from '../formats/bytes.js';
import { type FitOptions, fitVideo } from '../formats/fit.js';
import type { InputFormat } from '../formats/input-formats.js';
import type { ColorKind, FrameSource, ReadOptions, SourceFrame, VideoInfo } from '../formats/video.js';
import { type InputFile, openInputFile } from './input-file.js';
import { identityOf, isStandardInput } from './paths.js';
import { listSequence } from './sequence.js';
import { matchSignature, sniff, type SniffOptions, unreadable, withPipeAdvice } from './sniff.js';

export interface InputOptions extends ReadOptions, SniffOptions, FitOptions {
  /** Bytes that are open already. The path then only names them. */
  file?: InputFile;
}

/** The frames of a file or of a sequence of files. Every error starts with the name of the file at fault. */
export interface Input extends FrameSource {
  /** For messages. */
  name: string;
  /** The name of the first file's format, or `raw`. */
  type: string;
  /** It comes from a pipe or a device, so it cannot be read again. */
  live: boolean;
  /** Of the files being read, which no output may replace. */
  identities: ReadonlySet<string | undefined>;
  /** Ends a read that is waiting. */
  close(): void;
}

/** A file whose format is known, with nothing consumed yet. */
export interface SniffedFile {
  file: InputFile;
  reader: ByteReader;
  format: InputFormat;
}

export const nameOf = (path: string): string => (isStandardInput(path) ? 'standard input' : path);

export const named = (path: string, cause: CodecError): CodecError =>
  new CodecError(cause.code, `${nameOf(path)}: ${cause.message}`, { cause });

/** Puts a file's name before any error of `work`. */
export async function naming<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    throw cause instanceof CodecError ? named(path, cause) : cause;
  }
}

async function isPicture(path: string): Promise<boolean> {
  const file = await openInputFile(path);
  const format = await matchSignature(new ByteReader(file)).finally(() => file.close());
  return format?.picture ?? false;
}

/** The files that a name stands for. */
export async function listFiles(path: string, { onWarning }: ReadOptions): Promise<string[]> {
  if (isStandardInput(path)) return [path];
  return (await naming(path, () => listSequence(path, { isPicture, onWarning }))) ?? [path];
}

export async function openSniffed(path: string, options: SniffOptions & { file?: InputFile }): Promise<SniffedFile> {
  const file = options.file ?? (await openInputFile(path));
  const reader = new ByteReader(file);
  try {
    return { file, reader, format: await sniff(path, reader, options) };
  } catch (error) {
    file.close();
    throw error;
  }
}

async function openFile(path: string, options: InputOptions): Promise<Omit<Input, 'name' | 'identities'>> {
  const { file, reader, format } = await openSniffed(path, options);
  const advised = (error: unknown): unknown => (format.compressedVideo ? withPipeAdvice(error, path, options) : error);
  try {
    if (!format.open) throw unreadable(path, format, options);
    const opened = await format.open(reader, options);
    const source = format.compressedVideo ? fitVideo(opened, options) : opened;
    const read: Input['read'] = (preferred) =>
      source.read(preferred).catch((error) => Promise.reject(advised(error) as Error));
    const close = (): void => {
      file.close();
      source.close?.();
    };
    return { type: format.name, info: source.info, live: file.size === undefined, read, close };
  } catch (error) {
    file.close();
    throw advised(error);
  }
}

function checkSameSize({ width, height }: Frame, first: VideoInfo): void {
  if (width === first.width && height === first.height) return;
  throw new CodecError('invalid-data', `the size changes from ${first.width}×${first.height} to ${width}×${height}`);
}

export async function openInput(path: string, options: InputOptions): Promise<Input> {
  const paths = options.file ? [path] : await listFiles(path, options);
  let index = 0;
  let closed = false;
  let current = await naming(paths[0], () => openFile(paths[0], options));
  const { type, live } = current;
  const info = paths.length > 1 ? { ...current.info, expectedFrames: paths.length } : current.info;

  async function readCurrent(preferred?: ColorKind): Promise<SourceFrame | undefined> {
    const frame = await current.read(preferred);
    if (frame && options.asVideo) checkSameSize(frame, info);
    return frame;
  }

  async function read(preferred?: ColorKind): Promise<SourceFrame | undefined> {
    for (;;) {
      const frame = await naming(paths[index], () => readCurrent(preferred));
      if (frame || closed || index === paths.length - 1) return frame;
      current.close();
      current = await naming(paths[++index], () => openFile(paths[index], options));
    }
  }

  const identities = new Set(paths.map((file) => identityOf(isStandardInput(file) ? 0 : file)));
  const close = (): void => {
    closed = true;
    current.close();
  };
  return { name: nameOf(path), type, info, live, identities, read, close };
}
