// What the headers of an H.264 stream tell without decoding it.
import type { ColorSpace } from '../core/color-space.js';
import { CodecError } from '../core/errors.js';
import { hasStartCode, splitUnits } from '../core/start-code-units.js';
import { parseDescription, splitByLength } from '../h264/decode/description.js';
import {
  parsePictureParameters,
  parseSequenceParameters,
  type PictureParameters,
  type SequenceParameters,
} from '../h264/decode/parameter-sets.js';
import { OrderCounter } from '../h264/decode/picture-order.js';
import { readRegionsFromSei, SEI } from '../h264/decode/sei.js';
import { parseSliceHeader } from '../h264/decode/slice-header.js';
import { RegionLog } from './region-log.js';
import type { Survey } from './track-summary.js';
import type { Facts, Ratio } from './video.js';

/** Table 7-1. */
const NalType = { slice: 1, partitionA: 2, idrSlice: 5, sequence: 7, picture: 8 } as const;
const SLICE_TYPES: number[] = [NalType.slice, NalType.partitionA, NalType.idrSlice];
// prettier-ignore
const PROFILES: Record<number, string | undefined> = {
  66: 'Baseline', 77: 'Main', 88: 'Extended', 100: 'High', 110: 'High 10', 122: 'High 4:2:2', 244: 'High 4:4:4',
};
const CONSTRAINT_SET_1 = 0x40;

/** An `avcC` record starts with its version. AVI may hold start codes in its place. */
export const isRecord = (description: Uint8Array): boolean => description[0] === 1;

function profileOf({ profileIdc, constraints }: SequenceParameters): string {
  const name = PROFILES[profileIdc] ?? String(profileIdc);
  return name === 'Baseline' && constraints & CONSTRAINT_SET_1 ? 'Constrained Baseline' : name;
}

function unlessDamaged<Value>(parse: () => Value): Value | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof CodecError) return undefined;
    throw error;
  }
}

export class H264Survey implements Survey {
  /** Where there are fields, these may be half frames. */
  frames = 0;
  private keyFrames = 0;
  /** The first that is whole. */
  private sequence: SequenceParameters | undefined;
  private lengthBytes = 0;
  /** The latest, which is all that a stream with regions has. */
  private picture: PictureParameters | undefined;
  private readonly order = new OrderCounter();
  private readonly regions = new RegionLog();

  constructor(description?: Uint8Array) {
    if (description && isRecord(description)) {
      const { lengthBytes, parameterSets } = parseDescription(description);
      this.lengthBytes = lengthBytes;
      for (const nal of parameterSets) this.addUnit(nal);
    } else if (description) this.add(description);
  }

  add(bytes: Uint8Array): void {
    if (this.lengthBytes) for (const nal of splitByLength(bytes, this.lengthBytes)) this.addUnit(nal);
    else for (const unit of splitUnits(bytes).filter(hasStartCode)) this.addUnit(unit.subarray(3));
  }

  get frameRate(): Ratio | undefined {
    return this.sequence?.usability.frameRate;
  }

  get pixelAspect(): Ratio | undefined {
    return this.sequence?.usability.pixelAspect;
  }

  get colorSpace(): ColorSpace | undefined {
    return this.sequence?.usability.colorSpace;
  }

  get mayCountFields(): boolean {
    return (this.sequence?.allowsFields ?? false) && this.frames > 0;
  }

  get facts(): Facts {
    const { sequence, keyFrames } = this;
    if (!sequence) throw new CodecError('invalid-data', 'the H.264 stream has no sequence parameter set');
    const { shown, chromaFormat, bitDepth } = sequence;
    return {
      width: shown.width,
      height: shown.height,
      format: [bitDepth > 8 ? 'GRAY16' : 'GRAY8', 'I420', 'I422', 'I444'][chromaFormat],
      bitDepth,
      profile: profileOf(sequence),
      level: sequence.levelIdc / 10,
      interlacing: sequence.allowsFields ? 'possible' : undefined,
      keyFrames,
      regions: this.regions.facts,
    };
  }

  private addUnit(nal: Uint8Array): void {
    const type = nal[0] & 0x9f;
    // A first bit of 1 is a first_mb_in_slice of 0.
    if (SLICE_TYPES.includes(type) && nal[1] >= 0x80) {
      this.frames++;
      this.keyFrames += Number(type === NalType.idrSlice);
      this.regions.addPicture(unlessDamaged(() => this.orderOf(nal)) ?? 0, type === NalType.idrSlice);
    }
    if (type === SEI) this.regions.pending = readRegionsFromSei(nal) ?? this.regions.pending;
    if (type === NalType.sequence) this.sequence ??= unlessDamaged(() => parseSequenceParameters(nal));
    if (type === NalType.picture) this.picture = unlessDamaged(() => parsePictureParameters(nal));
  }

  private orderOf(slice: Uint8Array): number | undefined {
    const { sequence, picture } = this;
    // Such a set is only read in part.
    if (picture?.hasSliceGroups) return undefined;
    const header = parseSliceHeader(slice, () => sequence && picture && { sequence, picture });
    return header && this.order.next(header);
  }
}
