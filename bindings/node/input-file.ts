// Files and pipes as byte sources. Both read into the caller's memory and allocate nothing as they go.
import { closeSync, fstatSync, open, read } from 'node:fs';
import type { OnReadOpts, Socket, SocketConstructorOpts } from 'node:net';
import { promisify } from 'node:util';
import { CodecError } from '../core/errors.js';
import type { ByteSource } from '../formats/bytes.js';
import { errorCode, ioError } from './io-error.js';
import { isStandardInput } from './paths.js';

const PIPE_CHUNK_BYTES = 1 << 18;

export interface InputFile extends ByteSource {
  /** A read that is waiting, and any later one, finds the end of the input. */
  close(): void;
}

const readAsync = promisify(read);

class DescriptorSource implements InputFile {
  private closed = false;
  private reading: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly descriptor: number,
    readonly size: number | undefined,
  ) {}

  readAt(position: number, target: Uint8Array): Promise<number> {
    return this.read(target, target.length, position);
  }

  async read(target: Uint8Array, least: number, position?: number): Promise<number> {
    let count = 0;
    try {
      while (count < least && !this.closed) {
        const from = position === undefined ? null : position + count;
        const reading = readAsync(this.descriptor, target, count, target.length - count, from);
        this.reading = reading;
        const { bytesRead } = await reading;
        if (bytesRead === 0) break;
        count += bytesRead;
      }
    } catch (error) {
      // Windows reports the end of a pipe as an error.
      if (errorCode(error) !== 'EOF') throw ioError('read it', error);
    }
    return count;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    const release = (): void => closeSync(this.descriptor);
    if (this.descriptor !== 0) this.reading.then(release, release);
  }
}

/** A blocking read of a silent pipe could not be cancelled, so pipes go through the event loop. */
export class PipeSource implements InputFile {
  readonly size = undefined;
  private readonly socket: Socket;
  private readonly chunk = new Uint8Array(PIPE_CHUNK_BYTES);
  private unread = this.chunk.subarray(0, 0);
  private ended = false;
  private failure: CodecError | undefined;
  /** Serves the read that is waiting, and says whether it wants more. */
  private serve: ((arrivedInPlace: number) => boolean) | undefined;
  /** What that read has yet to fill. Bytes go straight there, which spares most of a frame a copy. */
  private room: Uint8Array | undefined;

  constructor(openSocket: (onread: OnReadOpts) => Socket) {
    const callback = (length: number, buffer: Uint8Array): boolean => {
      if (buffer === this.chunk) this.unread = this.chunk.subarray(0, length);
      return this.serve?.(buffer === this.chunk ? 0 : length) ?? false;
    };
    this.socket = openSocket({ buffer: () => this.room ?? this.chunk, callback });
    this.socket.on('end', () => this.close());
    this.socket.on('error', (error) => {
      this.failure = ioError('read it', error);
      this.close();
    });
  }

  read(target: Uint8Array, least: number): Promise<number> {
    return new Promise((resolve, reject) => {
      let count = 0;
      this.serve = (arrivedInPlace) => {
        count += arrivedInPlace;
        const taken = this.unread.subarray(0, target.length - count);
        target.set(taken, count);
        count += taken.length;
        this.unread = this.unread.subarray(taken.length);
        this.room = count < least && !this.ended ? target.subarray(count) : undefined;
        if (this.room) return true;
        this.serve = undefined;
        if (count < least && this.failure) reject(this.failure);
        else resolve(count);
        return false;
      };
      if (this.serve(0)) this.socket.resume();
    });
  }

  close(): void {
    this.ended = true;
    this.socket.destroy();
    this.serve?.(0);
  }
}

export async function openPipe(fd: number): Promise<InputFile> {
  const { Socket } = await import('node:net');
  return new PipeSource(
    (onread) => new Socket({ fd, readable: true, writable: false, onread } as SocketConstructorOpts),
  );
}

/** Errors do not name the file: the caller puts the name before each. */
export async function openInputFile(path: string): Promise<InputFile> {
  try {
    const descriptor = isStandardInput(path) ? 0 : await promisify(open)(path, 'r');
    const stats = fstatSync(descriptor);
    if (stats.isFIFO() || stats.isSocket()) return await openPipe(descriptor);
    if (descriptor === 0 && !stats.isFile() && (await import('node:tty')).isatty(0)) {
      throw new CodecError('invalid-option', 'it is a terminal; pipe frames in, or name a file');
    }
    return new DescriptorSource(descriptor, stats.isFile() ? stats.size : undefined);
  } catch (error) {
    throw ioError('open it', error);
  }
}
