// What each unit of a stream does to the decoder.
import type { ColorSpace } from '../../core/color-space.js';
import { CodecError } from '../../core/errors.js';
import { checkVideoSize } from '../../core/limits.js';
import { checkUnitSize } from '../../core/start-code-units.js';
import { Warnings } from '../../core/warnings.js';
import { checkHolds, type Mpeg4Object, notObjects, objectOf, readDeclaration } from '../objects/format.js';
import { type Composition, ObjectDecoder } from '../objects/object-decoder.js';
import { FrameQueue, type Mpeg4Frame } from './frame-queue.js';
import { type Layer, readLayer, readVisualObject } from './layer-header.js';
import { Outcome, type PictureDecoder } from './picture-decoder.js';
import { Timeline } from './timeline.js';
import { hasPicture, isLayer, START_CODE_BYTES, StartCode, startCodeOf } from './units.js';
import { announcesLibavcodec, announcesPacking, regionsIn } from './user-data.js';
import { readGroupHeader, readVopHeader, VopType } from './vop-header.js';

export interface UnitDecoderOptions {
  maxPixels?: number;
  /** In the objects layout, the only one to decode. */
  object?: Mpeg4Object;
  /** Waits for B-VOPs even if the header denies them, at the cost of a frame of delay. */
  alwaysReorders?: boolean;
  onWarning?(message: string): void;
}

const refusal = (tool: string): CodecError =>
  new CodecError('unsupported', `this MPEG-4 stream uses ${tool}, which cannot be decoded`);

/** H.263's picture start code, first in the stream or straight after a video object's start code. */
function hasShortHeader(unit: Uint8Array): boolean {
  const [first, second, third] = startCodeOf(unit) === undefined ? unit : unit.subarray(START_CODE_BYTES);
  return first === 0 && second === 0 && third >> 2 === 0b100000;
}

export class UnitDecoder {
  readonly frames = new FrameQueue();
  layer: Layer | undefined;
  colorSpace: ColorSpace | undefined;
  /** Why the latest layer header was turned down. It stands for that layer's VOPs too. */
  refused: CodecError | undefined;
  private timeline = new Timeline();
  /** While the stream is in the objects layout. */
  private objects: ObjectDecoder | undefined;
  private isReordered: boolean;
  private frameCount = 0;
  /** For the next VOP. */
  private regions: Mpeg4Frame['regions'];
  private readonly warnings: Warnings;

  constructor(
    private readonly pictures: PictureDecoder,
    private readonly options: UnitDecoderOptions,
  ) {
    this.isReordered = options.alwaysReorders ?? false;
    this.warnings = new Warnings(options.onWarning);
  }

  decode(unit: Uint8Array): void {
    checkUnitSize(unit.length);
    const code = startCodeOf(unit);
    if (hasPicture(unit)) this.decodePicture(unit, false);
    else if (isLayer(unit)) this.startLayer(readLayer(unit));
    else if (code === StartCode.visualObject) this.colorSpace = readVisualObject(unit);
    else if (code === StartCode.userData) this.readUserData(unit);
    else if (code === StartCode.sequenceEnd) this.restart();
    else if (code === StartCode.group) {
      const group = readGroupHeader(unit);
      if (group) this.timeline.startGroup(group);
    } else this.refuseShortHeader(unit);
  }

  /** Such a stream has no start codes to end its units, so this also takes an unfinished one. */
  refuseShortHeader(unit: Uint8Array): void {
    if (!this.layer && hasShortHeader(unit)) throw (this.refused = refusal('short video headers (H.263)'));
  }

  /** Decodes a picture that may not have ended yet. It returns false, with nothing changed, unless that proves whole. */
  tryPicture(unit: Uint8Array): boolean {
    // A last zero may belong to the next start code, so it must not be consumed.
    return this.layer !== undefined && unit.at(-1) !== 0 && this.decodePicture(unit, true);
  }

  /** Ends a stream. The layer stays, but no picture does. */
  restart(shown = this.objects?.shown ?? []): void {
    this.objects?.endFrame();
    this.frames.release();
    this.regions = undefined;
    this.timeline = new Timeline();
    const show = (composition: Composition): void => this.frames.show(this.frameOf(composition));
    this.objects = shown.length > 0 ? new ObjectDecoder(this.pictures, shown, this.warnings, show) : undefined;
    if (this.layer) this.pictures.reset(this.layer, shown.length > 0);
  }

  private declareObjects(unit: Uint8Array): void {
    const { object } = this.options;
    try {
      const declared = readDeclaration(unit);
      if (!declared) return;
      if (object) checkHolds(declared, object);
      const shown = object ? [object] : declared;
      if (shown.join() !== this.objects?.shown.join()) this.restart(shown);
    } catch (error) {
      this.restart([]);
      throw (this.refused = error as CodecError);
    }
  }

  private readUserData(unit: Uint8Array): void {
    this.declareObjects(unit);
    this.regions = regionsIn(unit) ?? this.regions;
    this.timeline.isPacked ||= announcesPacking(unit);
    if (announcesLibavcodec(unit)) this.pictures.setFromLibavcodec(true);
  }

  private checkLayer({ missingTool, width, height }: Layer): void {
    if (missingTool) throw refusal(missingTool);
    checkVideoSize(width, height);
    const { maxPixels = Infinity } = this.options;
    if (width * height <= maxPixels) return;
    throw new CodecError('limit-exceeded', `the size ${width}×${height} is past maxPixels, which is ${maxPixels}`);
  }

  private startLayer(layer: Layer | undefined): void {
    if (!layer) return this.warnings.warn('a damaged video object layer header was ignored');
    this.objects?.endFrame();
    const before = this.layer;
    try {
      this.checkLayer(layer);
      this.layer = layer;
      if (layer.width !== before?.width || layer.height !== before.height) this.restart();
    } catch (error) {
      this.layer = undefined;
      this.frames.release();
      throw (this.refused = error as CodecError);
    }
    this.refused = undefined;
    this.pictures.setTools(layer);
    // The user data that says otherwise follows each layer header.
    this.pictures.setFromLibavcodec(false);
    if (layer.asksForOverlap)
      this.warnings.warn(
        'the header asks for overlapped motion compensation, which no profile has; it was not applied',
      );
  }

  private decodePicture(unit: Uint8Array, mustBeWhole: boolean): boolean {
    const { layer, objects } = this;
    const object = objectOf(unit);
    if (layer && !object) return this.decodeVop(unit, layer, mustBeWhole);
    if (layer && object && objects) return objects.decode(object, unit, layer, mustBeWhole);
    this.regions = undefined;
    this.frames.dropTimestamp();
    if (this.refused) throw this.refused;
    this.warnings.warn(
      `frames before the first ${layer ? 'list of objects' : 'video object layer header'} were skipped`,
    );
    return true;
  }

  private frameOf({ data, time, concealed, regions }: Composition): Mpeg4Frame {
    const { width, height, ticksPerSecond } = this.layer as Layer;
    const timestamp = Math.round((1e6 * time) / ticksPerSecond);
    const frame: Mpeg4Frame = { format: 'I420', width, height, data, timestamp, concealed };
    if (regions) frame.regions = regions;
    if (this.colorSpace) frame.colorSpace = { ...this.colorSpace };
    return frame;
  }

  private decodeVop(unit: Uint8Array, layer: Layer, mustBeWhole: boolean): boolean {
    if (this.options.object) throw notObjects(this.options.object);
    const { regions } = this;
    if (this.objects) this.restart([]);
    const { timeline, pictures } = this;
    if (!mustBeWhole) this.regions = undefined;
    const header = readVopHeader(unit, layer);
    if (mustBeWhole && header.isDamaged) return false;
    const time = timeline.timeOf(header, layer.ticksPerSecond);
    if (timeline.isPlaceholder(header, time)) {
      timeline.passPlaceholder();
      return true;
    }
    if (timeline.lacksReference(header)) {
      if (mustBeWhole) return false;
      timeline.advance(header, time);
      this.frames.dropTimestamp();
      this.warnings.warn('B-frames that refer to a frame before the start were skipped');
      return true;
    }

    const distances = header.type === VopType.B ? timeline.distancesTo(time) : undefined;
    const outcome = pictures.decode(unit, header, distances);
    if (mustBeWhole && outcome !== Outcome.whole) return false;
    const lacksKeyFrame = header.type === VopType.P && timeline.references === 0;
    timeline.advance(header, time);
    const concealed = lacksKeyFrame || header.isDamaged ? pictures.macroblocks : pictures.concealed;
    this.regions = undefined;
    this.queue(this.frameOf({ data: pictures.commit(), time, concealed, regions }), header.type === VopType.B, layer);

    this.frameCount++;
    if (lacksKeyFrame) this.warnings.warn('the stream does not start with a key frame; what is missing is grey');
    if (outcome === Outcome.damaged || (header.type === VopType.B && !distances)) {
      this.warnings.warn('damaged or missing data was concealed', `, first in coded frame ${this.frameCount}`);
    }
    return true;
  }

  private queue(frame: Mpeg4Frame, isBidirectional: boolean, layer: Layer): void {
    if (isBidirectional) {
      const isUnannounced = layer.isLowDelay && !this.isReordered;
      this.isReordered = true;
      this.frames.show(frame);
      if (isUnannounced) this.warnings.warn('the header denies B-frames, so the first ones came out late');
      return;
    }
    this.frames.hold(frame);
    if (layer.isLowDelay && !this.isReordered) this.frames.release();
  }
}
