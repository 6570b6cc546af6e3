// One attempt to read a camera, be it a file, a named pipe or a command.
import { closeSync, constants, openSync } from 'node:fs';
import type { SourceFrame, VideoInfo } from '../../../formats/video.js';
import { type InputFile, openPipe } from '../../input-file.js';
import { type Input, openInput } from '../../input.js';
import { ioError } from '../../io-error.js';
import { isStandardInput, statOf } from '../../paths.js';
import type { CaptureMessage } from '../messages.js';
import type { Camera } from '../settings.js';
import { CameraCommand } from './command.js';

/** Long enough for the next attempt to have opened the pipe. */
const HANDOVER_MILLISECONDS = 1000;

export class Source {
  readonly kind: 'file' | 'pipe' | 'command' | 'absent';
  private readonly name: string;
  private file: InputFile | undefined;
  private command: CameraCommand | undefined;
  private input: Input | undefined;
  /** A second hold on a named pipe, so that a writer who comes between two attempts is not turned away. */
  private pipeHold: number | undefined;
  private isClosed = false;

  constructor(
    private readonly camera: Camera,
    private readonly post: (message: CaptureMessage) => void,
  ) {
    const { source } = camera;
    this.name = 'path' in source ? source.path : `the output of ${source.command[0]}`;
    const stats = statOf(isStandardInput(this.name) ? 0 : this.name);
    if ('command' in source) this.kind = 'command';
    else if (stats) this.kind = stats.isFile() || stats.isDirectory() ? 'file' : 'pipe';
    // Numbered pictures have a name that is no file's.
    else this.kind = this.name.includes('%') ? 'file' : 'absent';
  }

  get isAbsent(): boolean {
    return this.kind === 'absent' || this.command?.isAbsent === true;
  }

  async open(): Promise<VideoInfo> {
    const { source, frameRate } = this.camera;
    if ('command' in source) {
      this.command = await CameraCommand.start(source.command, source.folder);
      this.file = this.command.output;
      this.post({ type: 'child', pid: this.command.pid });
    } else if (!isStandardInput(this.name) && statOf(this.name)?.isFIFO()) {
      this.file = await this.openNamedPipe();
    }
    if (this.isClosed) this.interrupt();
    const { info } = await this.openInput();
    return { ...info, frameRate: frameRate ?? info.frameRate };
  }

  async read(): Promise<SourceFrame | undefined> {
    const frame = await this.input?.read('yuv');
    if (frame || this.isClosed || this.kind !== 'file' || !this.camera.loops) return frame;
    this.input?.close();
    return (await this.openInput()).read('yuv');
  }

  /** Ends a read that is waiting. */
  interrupt(): void {
    this.isClosed = true;
    this.file?.close();
    this.input?.close();
  }

  /** If a command had failed by itself, says how. */
  async close(keepsPipe: boolean): Promise<string | undefined> {
    const { pipeHold } = this;
    if (pipeHold !== undefined && keepsPipe) setTimeout(() => closeSync(pipeHold), HANDOVER_MILLISECONDS);
    else if (pipeHold !== undefined) closeSync(pipeHold);
    const failure = await this.command?.stop();
    if (this.command) this.post({ type: 'child', pid: undefined });
    this.interrupt();
    return failure;
  }

  /** A plain `open` would wait for a writer, and could not be called off. */
  private async openNamedPipe(): Promise<InputFile> {
    try {
      const open = (): number => openSync(this.name, constants.O_RDONLY | constants.O_NONBLOCK);
      this.pipeHold = open();
      return await openPipe(open());
    } catch (error) {
      throw ioError(`open ${this.name}`, error);
    }
  }

  private async openInput(): Promise<Input> {
    const { raw, frameRate } = this.camera;
    return (this.input = await openInput(this.name, {
      ...{
        file: this.file,
        raw,
        asVideo: true,
        joinsStreams: true,
        oneSize: true,
        dropsTimestamps: frameRate !== undefined,
      },
      pipeCommand: 'fieldcodec record',
      onWarning: (message) => this.post({ type: 'warning', message }),
    }));
  }
}
