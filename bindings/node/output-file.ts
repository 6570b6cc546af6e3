// A regular file is written under a hidden name beside its place and renamed when finished.
// Pipes and devices are written directly.
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { CodecError } from '../core/errors.js';
import type { ByteSink } from '../formats/bytes.js';
import { errorCode, ioError } from './io-error.js';
import { isStandardOutput, statOf } from './paths.js';

const STANDARD_OUTPUT = 1;
const writeAsync = promisify(fs.write);
const unfinished = new Set<OutputFile>();

/** For when the process is about to die. */
export function discardUnfinishedFiles(): void {
  for (const file of unfinished) file.discard();
}

/** Where a symbolic link leads, even if nothing is there yet, so that the link itself stays. */
export function followLinks(path: string): string {
  try {
    return fs.realpathSync(path);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
  const folder = fs.realpathSync(dirname(path));
  const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? followLinks(resolve(folder, fs.readlinkSync(path))) : join(folder, basename(path));
}

interface Replacement {
  temporaryPath: string;
  finalPath: string;
  /** The permissions of the file that is there now. */
  mode: number | undefined;
}

export class OutputFile implements ByteSink {
  length = 0;
  private closed = false;

  private constructor(
    private readonly name: string,
    private readonly descriptor: number,
    private readonly replacement?: Replacement,
  ) {
    unfinished.add(this);
  }

  static async open(path: string): Promise<OutputFile> {
    if (isStandardOutput(path)) {
      if ((await import('node:tty')).isatty(STANDARD_OUTPUT)) {
        throw new CodecError('invalid-option', 'standard output is a terminal; redirect it, or name a file');
      }
      return new OutputFile('standard output', STANDARD_OUTPUT);
    }
    try {
      const existing = statOf(path);
      if (existing && !existing.isFile()) return new OutputFile(path, await promisify(fs.open)(path, 'w'));
      // Renaming would get round the file's own write protection.
      if (existing) fs.accessSync(path, fs.constants.W_OK);
      const finalPath = followLinks(path);
      const temporaryPath = join(dirname(finalPath), `.fieldcodec-${Math.random().toString(36).slice(2)}.part`);
      const mode = existing && Number(existing.mode) & 0o777;
      return new OutputFile(path, fs.openSync(temporaryPath, 'wx', mode), { temporaryPath, finalPath, mode });
    } catch (error) {
      throw ioError(`write ${path}`, error);
    }
  }

  get seekable(): boolean {
    return this.replacement !== undefined;
  }

  get replacesFile(): boolean {
    return this.replacement?.mode !== undefined;
  }

  append(bytes: Uint8Array): Promise<void> {
    return this.writeAt(this.length, bytes);
  }

  async writeAt(position: number, bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const count = bytes.length - done;
      try {
        // A pipe may block, and signals must still be heard meanwhile.
        done += this.seekable
          ? fs.writeSync(this.descriptor, bytes, done, count, position + done)
          : (await writeAsync(this.descriptor, bytes, done, count)).bytesWritten;
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw ioError(`write ${this.name}`, error);
        await setTimeout(1);
      }
    }
    this.length = Math.max(this.length, position + bytes.length);
  }

  /** Puts the finished file in its place. */
  commit(): void {
    try {
      if (this.replacement?.mode !== undefined) {
        fs.fchmodSync(this.descriptor, this.replacement.mode);
        // The old contents go only once the new ones are safe on the disk.
        fs.fsyncSync(this.descriptor);
      }
      this.close();
      if (this.replacement) fs.renameSync(this.replacement.temporaryPath, this.replacement.finalPath);
      unfinished.delete(this);
    } catch (error) {
      throw ioError(`write ${this.name}`, error);
    }
  }

  /** Leaves whatever was there before. After `commit` it does nothing. */
  discard(): void {
    if (!unfinished.delete(this)) return;
    try {
      this.close();
    } catch {
      // The failure that led here is the one to report.
    }
    if (this.replacement) fs.rmSync(this.replacement.temporaryPath, { force: true });
  }

  private close(): void {
    if (this.closed) return;
    this.closed = true;
    if (this.descriptor !== STANDARD_OUTPUT) fs.closeSync(this.descriptor);
  }
}
