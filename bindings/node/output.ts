// From a name on the command line to somewhere that takes frames or packets.
import { CodecError } from '../core/errors.js';
import type { OutputFormat, StreamDescription } from '../formats/output-formats.js';
import type { Writer } from '../formats/video.js';
import { NumberedName } from './numbered-name.js';
import { OutputFile } from './output-file.js';
import { extensionOf, identityOf, isStandardOutput } from './paths.js';

export interface OutputTarget<Item> {
  path: string;
  format: OutputFormat<Item>;
}

/** More frames than the default look-ahead, the workers and a tracker hold between them. */
const KEY_FRAME_LAG = 40;

/** One file, or a numbered file for each picture. */
export class Output<Item> {
  private file: OutputFile | undefined;
  private writer: Writer<Item> | undefined;
  /** The numbers of the packets after which the writer began to need a key frame. */
  private readonly keyFrameWishes: number[] = [];
  private framesAsked = 0;
  private items = 0;
  private committedBytes = 0;
  private readonly numbered: NumberedName | undefined;

  constructor(
    private readonly target: OutputTarget<Item>,
    private readonly stream: StreamDescription,
    private readonly inputIdentities: ReadonlySet<string | undefined>,
  ) {
    this.numbered = target.format.onePicture ? NumberedName.parse(target.path) : undefined;
  }

  /** Opens the first file at once, so that a bad name is found before any work is done. */
  async start(): Promise<void> {
    await this.openFile();
  }

  get bytes(): number {
    return this.committedBytes + (this.file?.length ?? 0);
  }

  /**
   * Call for each frame. The writer's wish is granted a fixed number of frames after the packet that caused it, further
   * than an encoder holds frames back, so that where the key frame falls does not depend on threads or timing.
   */
  asksForKeyFrame(lookahead = 0): boolean {
    const isDue = this.framesAsked++ >= this.keyFrameWishes[0] + KEY_FRAME_LAG + lookahead;
    if (isDue) this.keyFrameWishes.shift();
    return isDue;
  }

  get replacesFile(): boolean {
    return this.file?.replacesFile ?? false;
  }

  async write(item: Item): Promise<void> {
    const { path, format } = this.target;
    if (format.onePicture && this.items > 0 && this.file?.seekable) {
      const advice = `number the files, as in frame%04d.${extensionOf(path) || format.extensions[0]}, or add --frames 1`;
      throw new CodecError('invalid-option', `${path} can hold only one picture, and there are more; ${advice}`);
    }
    const writer = this.writer ?? (await this.openFile());
    const neededKeyFrame = writer.needsKeyFrame;
    await writer.write(item);
    if (writer.needsKeyFrame && !neededKeyFrame) this.keyFrameWishes.push(this.items);
    this.items++;
    if (!this.numbered) return;
    await this.finish();
    this.commit();
  }

  async finish(): Promise<void> {
    await this.writer?.finish?.();
    this.writer = undefined;
  }

  /** Apart from `finish`, so that no output replaces a file until all of them are complete. */
  commit(): void {
    this.file?.commit();
    this.committedBytes = this.bytes;
    this.file = undefined;
  }

  discard(): void {
    this.file?.discard();
  }

  private async openFile(): Promise<Writer<Item>> {
    const path = this.numbered?.pathOf(this.items) ?? this.target.path;
    const identity = identityOf(isStandardOutput(path) ? 1 : path);
    if (identity !== undefined && this.inputIdentities.has(identity)) {
      throw new CodecError('invalid-option', `the output ${path} is also the input; choose another name`);
    }
    this.file = await OutputFile.open(path);
    return (this.writer = await this.target.format.open(this.file, this.stream));
  }
}
