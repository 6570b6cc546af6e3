// One source, its tracker, and the lanes that code it.
import { CodecError, type Frame } from '../../bindings/core/index.js';
import { type CountRange, CountWindow, sceneRange } from '../../bindings/formats/count-window.js';
import { packedBytes } from '../../bindings/formats/raw.js';
import { stretchFrame } from '../../bindings/formats/stretch.js';
import { type Box, type Track, Tracker } from '../../bindings/tracker/index.js';
import { toFrame, toImageData } from '../../bindings/web/index.js';
import type { Coding, SourceInfo, Step, StudioCalls, View } from '../protocol.js';
import { CODERS } from './coders.js';
import { openFile, type Source } from './files.js';
import { Lane } from './lane.js';
import { openScene } from './scene.js';

/** The tracker wants to see a spot a few times before it believes in it. */
const LOOKS_AT_A_STILL = 6;

export class Studio implements StudioCalls {
  private source: Source | undefined;
  private frame: Frame | undefined;
  private window = new CountWindow();
  private range: CountRange | undefined;
  private tracker: Tracker | undefined;
  private track: Track | undefined;
  private lanes: Lane[] = [];
  /** What the lanes were made for. */
  private coding = '';
  private readonly warnings = new Set<string>();
  private readonly warn = (message: string): void => void this.warnings.add(message);

  async open(request: 'scene' | File | SourceInfo): Promise<SourceInfo> {
    let source: Source;
    if (request === 'scene') source = openScene();
    else source = request instanceof File ? await openFile(request, this.warn) : { info: request };
    this.source?.close?.();
    this.source = source;
    this.frame = undefined;
    this.window = new CountWindow();
    this.forgetTarget();
    this.closeLanes();
    return source.info;
  }

  async step({ coding, keptShare, advances, picture, target }: Step): Promise<View> {
    const { source } = this;
    if (!source) throw new CodecError('closed', 'no source is open');
    const isStill = source.info.frameRate === 0;
    if (target === 'find' || !coding.usesRegion) this.forgetTarget();
    else if (target && this.frame) await this.follow(this.frame, 1, target);

    const isNew = advances || !this.frame;
    const frame = (this.frame = this.frame && !isNew ? this.frame : await this.read(source, picture));
    picture?.close();
    if (coding.usesRegion && (isNew || !this.track)) await this.follow(frame, isStill ? LOOKS_AT_A_STILL : 1);

    const isStale = JSON.stringify(coding) !== this.coding || (isStill && target !== undefined);
    if (isStale) await this.openLanes(coding, source.info);
    if (isStale || isNew || target) await this.encode(frame, coding);
    return this.view(frame, keptShare);
  }

  async download(): Promise<File> {
    if (this.lanes.length === 0) throw new CodecError('closed', 'nothing has been coded yet');
    return this.lanes[0].toFile();
  }

  private async read(source: Source, picture: ImageBitmap | undefined): Promise<Frame> {
    const frame = picture ? await toFrame(picture) : await source.read?.(() => this.forgetTarget());
    if (!frame) throw new CodecError('invalid-frame', 'the source gives no picture');
    this.range = frame.format === 'GRAY16' ? this.window.follow(sceneRange(packedBytes(frame))) : undefined;
    return { ...frame, timestamp: undefined };
  }

  private async follow(frame: Frame, looks: number, box?: Box): Promise<void> {
    this.tracker ??= await Tracker.create({ width: frame.width, height: frame.height });
    for (let look = 0; look < looks; look++) this.track = await this.tracker.track(frame, { box });
  }

  private forgetTarget(): void {
    this.tracker?.close();
    this.tracker = this.track = undefined;
  }

  private async openLanes(coding: Coding, info: SourceInfo): Promise<void> {
    this.closeLanes();
    for (const usesRegion of coding.usesRegion ? [true, ...(coding.compares ? [false] : [])] : [false]) {
      this.lanes.push(await Lane.create({ ...coding, usesRegion }, info, this.warn));
    }
    this.coding = JSON.stringify(coding);
  }

  private closeLanes(): void {
    for (const lane of this.lanes.splice(0)) lane.close();
    this.coding = '';
  }

  private async encode(frame: Frame, { codec }: Coding): Promise<void> {
    const input = this.range && !CODERS[codec].keepsCounts ? (await stretchFrame(frame, this.range)).frame : frame;
    try {
      for (const lane of this.lanes) await lane.encode(input, this.track);
    } catch (error) {
      this.closeLanes();
      throw error;
    }
  }

  private async view(frame: Frame, keptShare: number): Promise<View> {
    const { range, track } = this;
    const show = async (shown: Frame): Promise<ImageBitmap> =>
      createImageBitmap(await toImageData(shown, { range }), 0, 0, frame.width, frame.height);
    const results: View['results'] = [];
    for (const lane of this.lanes) {
      const { decoded, figures } = await lane.result(keptShare);
      results.push({ picture: await show(decoded), figures });
    }
    const warnings = [...this.warnings];
    this.warnings.clear();
    return { source: await show(frame), range, results, track, warnings };
  }
}
