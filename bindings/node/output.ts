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

/** One file, or a numbered file for each picture. */
export class Output<Item> {
  private file: OutputFile | undefined;
  private writer: Writer<Item> | undefined;
  private needsKeyFrame = false;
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

  /** Call for each frame. It asks once, since the key frame may take a while to come through a look-ahead. */
  asksForKeyFrame(): boolean {
    const hadAsked = this.needsKeyFrame;
    this.needsKeyFrame = this.writer?.needsKeyFrame ?? false;
    return this.needsKeyFrame && !hadAsked;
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
    await (this.writer ?? (await this.openFile())).write(item);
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
