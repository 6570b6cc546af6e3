// What the headers of an MPEG-4 Part 2 stream tell without decoding it.
import type { ColorSpace } from '../core/color-space.js';
import type { Region } from '../core/region.js';
import { splitUnits } from '../core/start-code-units.js';
import { type Layer, readLayer, readVisualObject } from '../mpeg4/decode/layer-header.js';
import { Timeline } from '../mpeg4/decode/timeline.js';
import { isLayer, START_CODE_BYTES, StartCode, startCodeOf } from '../mpeg4/decode/units.js';
import { announcesPacking, regionsIn } from '../mpeg4/decode/user-data.js';
import { readGroupHeader, readVopHeader, VopType } from '../mpeg4/decode/vop-header.js';
import { type Mpeg4Object, objectOf, readDeclaration, readRecord } from '../mpeg4/objects/format.js';
import { RegionLog } from './region-log.js';
import type { Survey } from './track-summary.js';
import { checkedFrameRate, type Facts, type Ratio } from './video.js';

/** The fewest in decoding order that include two neighbours in display order. */
export const FRAMES_FOR_RATE = 3;

/** From profile_and_level_indication (Table G-1). */
function profileName(indication: number): string | undefined {
  if (indication >= 0xf0 && indication <= 0xf7) return 'Advanced Simple';
  return ['Simple', 'Simple Scalable', 'Core', 'Main'][indication >> 4];
}

export class Mpeg4Survey implements Survey {
  frames = 0;
  colorSpace: ColorSpace | undefined;
  /** Those of the objects layout that the stream holds. */
  objects: Mpeg4Object[] | undefined;
  /** The first. */
  private layer: Layer | undefined;
  private profile: string | undefined;
  private keyFrames = 0;
  private bFrames = 0;
  private latestLayer: Layer | undefined;
  private readonly timeline = new Timeline();
  private readonly regions = new RegionLog();
  private readonly firstTimes: number[] = [];
  // For the objects layout.
  private objectBytes: Partial<Record<Mpeg4Object, number>> | undefined;
  private rectangles: Required<Region>[] | undefined;

  constructor(description?: Uint8Array) {
    if (description) this.add(description);
  }

  add(bytes: Uint8Array): void {
    for (const unit of splitUnits(bytes)) {
      const code = startCodeOf(unit);
      const group = code === StartCode.group && readGroupHeader(unit);
      const object = objectOf(unit);
      if (group) this.timeline.startGroup(group);
      else if (code === StartCode.vop && this.latestLayer) this.addVop(unit, this.latestLayer);
      else if (object && this.latestLayer) this.addRecord(object, unit, this.latestLayer);
      else if (code === StartCode.sequence) this.profile ??= profileName(unit[START_CODE_BYTES]);
      else if (code === StartCode.visualObject) this.colorSpace ??= readVisualObject(unit);
      else if (code === StartCode.userData) this.addUserData(unit);
      else if (isLayer(unit)) this.latestLayer = readLayer(unit) ?? this.latestLayer;
      this.layer ??= this.latestLayer;
    }
  }

  /** Few streams state a rate, so it mostly comes from the closest two of the first frames. */
  get frameRate(): Ratio | undefined {
    const times = [...this.firstTimes].sort((a, b) => a - b);
    const gaps = times.slice(1).map((time, index) => time - times[index]);
    const ticks = gaps.some(Boolean) ? Math.min(...gaps.filter(Boolean)) : this.layer?.ticksPerFrame;
    return this.layer && checkedFrameRate([this.layer.ticksPerSecond, ticks ?? 0]);
  }

  get pixelAspect(): Ratio | undefined {
    return this.layer?.pixelAspect;
  }

  get facts(): Facts {
    const { layer, profile, keyFrames, bFrames, objectBytes } = this;
    if (!layer) return {};
    const shape = layer.width > 0 && { width: layer.width, height: layer.height, format: 'I420', bitDepth: 8 };
    const layout = objectBytes && { layout: 'objects', objectBytes };
    const regions = this.regions.facts;
    return { ...shape, profile, ...layout, keyFrames, bFrames, unsupportedTool: layer.missingTool, regions };
  }

  private addUserData(unit: Uint8Array): void {
    this.timeline.isPacked ||= announcesPacking(unit);
    this.regions.pending = regionsIn(unit) ?? this.regions.pending;
    this.objects = readDeclaration(unit) ?? this.objects;
  }

  private addRecord(object: Mpeg4Object, unit: Uint8Array, layer: Layer): void {
    if (!this.objects) return;
    const bytes = (this.objectBytes ??= {});
    bytes[object] = (bytes[object] ?? 0) + unit.length;
    const record = object === this.objects.at(-1) && readRecord(unit);
    if (!record) return;
    this.regions.pending = this.rectangles = record.rectangles ?? this.rectangles;
    this.addVop(record.vop, layer);
  }

  private addVop(unit: Uint8Array, layer: Layer): void {
    const header = readVopHeader(unit, layer);
    const time = this.timeline.timeOf(header, layer.ticksPerSecond);
    if (this.timeline.isPlaceholder(header, time)) return this.timeline.passPlaceholder();
    this.timeline.advance(header, time);
    if (this.frames++ < FRAMES_FOR_RATE) this.firstTimes.push(time);
    // Only our encoder writes regions, and it makes no B-VOPs.
    this.regions.addPicture(0, true);
    this.keyFrames += Number(header.type === VopType.I);
    this.bFrames += Number(header.type === VopType.B);
  }
}
