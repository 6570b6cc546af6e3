// A program that writes a camera's frames to its standard output.
import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { type InputFile, PipeSource } from '../../input-file.js';
import { errorCode, ioError } from '../../io-error.js';
import { socketPair } from '../local-socket.js';

const GRACE_MILLISECONDS = 1000;
/** Its output ends a moment before it does. */
const EXIT_MILLISECONDS = 200;
const KEPT_MESSAGE_CHARACTERS = 300;

/** A command leads a process group, so that what it started goes with it. */
export function signalCommand(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(process.platform === 'win32' ? pid : -pid, signal);
  } catch {
    // It has ended already.
  }
}

export class CameraCommand {
  isAbsent = false;
  private readonly exit: Promise<string | undefined>;
  private lastWords = '';

  private constructor(
    program: string,
    private readonly child: ChildProcessByStdio<null, null, Readable>,
    private readonly socket: Socket,
    readonly output: InputFile,
  ) {
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.lastWords = (this.lastWords + text).slice(-4 * KEPT_MESSAGE_CHARACTERS);
    });
    this.exit = new Promise((resolve) => {
      child.on('exit', (status, signal) => {
        resolve(status === 0 ? undefined : `${program} ended ${signal ? `by ${signal}` : `with status ${status}`}`);
      });
      child.on('error', (error) => {
        this.isAbsent = errorCode(error) === 'ENOENT';
        resolve(ioError(`run ${program}`, error).message);
      });
    });
  }

  /** No shell reads the arguments. */
  static async start([program, ...args]: string[], cwd: string): Promise<CameraCommand> {
    let pair!: ReturnType<typeof socketPair>;
    const output = new PipeSource((onread) => (pair = socketPair(onread))[0].pause());
    const writer = await pair[1];
    try {
      const child = spawn(program, args, {
        cwd,
        stdio: ['ignore', writer, 'pipe'],
        detached: process.platform !== 'win32',
      });
      return new CameraCommand(program, child, pair[0], output);
    } catch (error) {
      output.close();
      throw ioError(`run ${program}`, error);
    } finally {
      writer.destroy();
    }
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Ends the program. If it had failed by itself, says how. */
  async stop(): Promise<string | undefined> {
    const exitWithin = (milliseconds: number): Promise<string | undefined> =>
      Promise.race([this.exit, setTimeout(milliseconds, undefined)]);
    const { pid, stderr } = this.child;
    const failure = this.socket.readableEnded || pid === undefined ? await exitWithin(EXIT_MILLISECONDS) : undefined;
    this.output.close();
    for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
      if (pid !== undefined) signalCommand(pid, signal);
      await exitWithin(GRACE_MILLISECONDS);
    }
    stderr.destroy();
    // Cameras' addresses often hold a password.
    const lastLine = this.lastWords
      .trim()
      .split(/[\r\n]/)
      .at(-1)
      ?.replace(/:\/\/\S*@/g, '://…@');
    return failure && lastLine ? `${failure}: ${lastLine.slice(-KEPT_MESSAGE_CHARACTERS)}` : failure;
  }
}
