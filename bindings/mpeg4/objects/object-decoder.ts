// Decodes the records of the objects layout, and puts each frame together.
import type { Region } from '../../core/region.js';
import type { Warnings } from '../../core/warnings.js';
import type { Layer } from '../decode/layer-header.js';
import { Outcome, type PictureDecoder } from '../decode/picture-decoder.js';
import { Timeline } from '../decode/timeline.js';
import { readVopHeader, VopType } from '../decode/vop-header.js';
import { type Mpeg4Object, readRecord } from './format.js';
import { restoreVop } from './restore-vop.js';

export interface Composition {
  data: Uint8Array<ArrayBuffer>;
  /** In ticks. */
  time: number;
  concealed: number;
  regions: Required<Region>[] | undefined;
}

export class ObjectDecoder {
  private readonly timelines = { target: new Timeline(), background: new Timeline() };
  private rectangles: Required<Region>[] = [];
  /** Of the frame in hand: the objects that have come, and what they said. */
  private readonly arrived = new Set<Mpeg4Object>();
  private time = 0;
  private concealed = 0;

  /** `shown` are the objects to decode, in the order of their records. */
  constructor(
    private readonly pictures: PictureDecoder,
    readonly shown: readonly Mpeg4Object[],
    private readonly warnings: Warnings,
    private readonly onFrame: (composition: Composition) => void,
  ) {}

  /** With `mustBeWhole` it returns false, and takes nothing in, unless the record proves to have ended. */
  decode(object: Mpeg4Object, unit: Uint8Array, layer: Layer, mustBeWhole: boolean): boolean {
    if (!this.shown.includes(object)) return !mustBeWhole;
    if (this.arrived.has(object)) this.endFrame();
    const record = readRecord(unit, this.pictures.macroblocks);
    const vop = record && restoreVop(record);
    const header = vop && readVopHeader(vop, layer);
    if (!header || header.isDamaged || header.type === VopType.B) {
      if (!mustBeWhole) this.warnings.warn('damaged or missing data was concealed');
      return !mustBeWhole;
    }
    const outcome = this.pictures.decodeObject(object, vop, header);
    if (mustBeWhole && outcome !== Outcome.whole) return false;
    this.pictures.commitObject();

    const timeline = this.timelines[object];
    const lacksKeyFrame = header.type === VopType.P && timeline.references === 0;
    if (lacksKeyFrame) this.warnings.warn('the stream does not start with a key frame; what is missing is grey');
    if (outcome === Outcome.damaged) this.warnings.warn('damaged or missing data was concealed');
    this.time = timeline.timeOf(header, layer.ticksPerSecond);
    timeline.advance(header, this.time);
    this.concealed += lacksKeyFrame ? this.pictures.macroblocks : this.pictures.concealed;
    // The target's own rectangles say where its picture is good.
    if (!this.arrived.has('target')) this.rectangles = record.rectangles ?? this.rectangles;
    this.arrived.add(object);
    if (object === this.shown.at(-1)) this.endFrame();
    return true;
  }

  /** Gives out the frame in hand. A lost background is the one before, and a lost target's place is filled in. */
  endFrame(): void {
    const { arrived, rectangles, pictures, shown, time } = this;
    if (arrived.size === 0) return;
    const isWhole = arrived.size === shown.length;
    if (!isWhole) this.warnings.warn('damaged or missing data was concealed');
    const data = pictures.compose(rectangles, shown.includes('background'), arrived.has('target'));
    const concealed = isWhole ? Math.min(this.concealed, pictures.macroblocks) : pictures.macroblocks;
    const regions = rectangles.length > 0 ? rectangles.map((rectangle) => ({ ...rectangle })) : undefined;
    arrived.clear();
    this.concealed = 0;
    this.onFrame({ data, time, concealed, regions });
  }
}
