// From NAL units to frames: keeps the parameter sets, and decides what is damage and what is an error.
import { CodecError } from '../../core/errors.js';
import { Warnings } from '../../core/warnings.js';
import type { DecodedPicture } from './display-queue.js';
import type { Engine } from './engine.js';
import {
  parsePictureParameters,
  parseSequenceParameters,
  type PictureParameters,
  type SequenceParameters,
} from './parameter-sets.js';
import { PictureDecoder, type PictureSink, type SliceOutcome } from './picture-decoder.js';
import { readRegionsFromSei, SEI } from './sei.js';
import { type ActiveSets, IDR_SLICE, parseSliceHeader } from './slice-header.js';
import { checkPicture, checkSequence, noPicture, unsupported } from './support.js';
import type { H264DecoderOptions, H264Frame } from './types.js';

/** Table 7-1. */
const NalType = {
  slice: 1,
  partitionA: 2,
  sequence: 7,
  picture: 8,
  delimiter: 9,
  endOfSequence: 10,
  endOfStream: 11,
} as const;
const EXTENDED_PROFILE = 88;
const DEFAULT_FRAME_RATE = [25, 1];
/** No legal parameter set without slice groups comes near this. */
const MOST_PARAMETER_BYTES = 4096;

export type DecoderSettings = Required<Pick<H264DecoderOptions, 'format' | 'maxPixels'>> &
  Pick<H264DecoderOptions, 'onWarning'>;

const typeOf = (nal: Uint8Array): number => nal[0] & 0x9f;
export const isSlice = (nal: Uint8Array): boolean => typeOf(nal) === NalType.slice || typeOf(nal) === IDR_SLICE;

/** A set that is sent again unchanged stays the same object, so nothing that depends on it is rebuilt. */
function keepSet<Set extends { id: number }>(sets: Map<number, Set>, set: Set): void {
  if (JSON.stringify(sets.get(set.id)) !== JSON.stringify(set)) sets.set(set.id, set);
}

export class UnitDecoder implements PictureSink {
  /** The size of the frames that are due, and of the last of them. */
  heldBytes = 0;
  frameBytes = 0;
  readonly pictures: PictureDecoder;
  /** That of the last slice. */
  sequence: SequenceParameters | undefined;
  private readonly frames: H264Frame[] = [];
  private readonly sequenceSets = new Map<number, SequenceParameters>();
  private readonly pictureSets = new Map<number, PictureParameters>();
  private readonly warnings: Warnings;
  /** When the next frame is due, in fractions of a microsecond. */
  private nextTime = 0;
  /** A slice has been accepted since the last flush. */
  private isPlaying = false;

  constructor(
    private readonly engine: Engine,
    private readonly settings: DecoderSettings,
  ) {
    this.pictures = new PictureDecoder(engine, this);
    this.warnings = new Warnings(settings.onWarning);
  }

  decode(nal: Uint8Array, timestamp?: number): void {
    try {
      if (isSlice(nal)) this.decodeSlice(nal, timestamp, false);
      else this.readOtherUnit(nal);
    } catch (error) {
      if (!(error instanceof CodecError) || error.code !== 'invalid-data') throw error;
      this.warn('a damaged header was ignored', ` (${error.message})`);
    }
  }

  /** Decodes a slice that may not have arrived in full. */
  tryLastSlice(nal: Uint8Array): SliceOutcome {
    try {
      return this.decodeSlice(nal, undefined, true);
    } catch (error) {
      if (error instanceof CodecError && error.code === 'invalid-data') return 'damaged';
      throw error;
    }
  }

  takeFrames(): H264Frame[] {
    this.heldBytes = this.frameBytes = 0;
    return this.frames.splice(0);
  }

  /** Ends the stream. The parameter sets stay. */
  flush(): void {
    this.pictures.flush();
    this.frameBytes = 0;
    this.nextTime = 0;
    this.isPlaying = false;
    this.warnings.forget();
  }

  /** Throws the likeliest reason why a stream that starts with `head` gave nothing. */
  explainNoPicture(head: number[]): never {
    const error = noPicture(head);
    // The picture parameter sets of a refused format may not even parse.
    if (error.code === 'invalid-data')
      for (const set of this.sequenceSets.values()) checkSequence(set, this.settings.maxPixels);
    throw error;
  }

  warn(kind: string, detail = ''): void {
    this.warnings.warn(kind, detail);
  }

  show({ sequence: { shown, usability }, slot, timestamp, concealed, regions }: DecodedPicture): void {
    const { format } = this.settings;
    const [frames, seconds] = usability.frameRate ?? DEFAULT_FRAME_RATE;
    const time = timestamp ?? this.nextTime;
    this.nextTime = time + (1e6 * seconds) / frames;
    const isRgba = format === 'RGBA';
    const data = isRgba ? this.engine.toRgba(slot, shown, usability.colorSpace) : this.engine.toI420(slot, shown);
    this.heldBytes += this.frameBytes = data.length;
    this.frames.push({
      format,
      width: shown.width,
      height: shown.height,
      data,
      timestamp: timestamp ?? Math.round(time),
      colorSpace: { ...usability.colorSpace, ...(isRgba && { matrix: 'rgb', fullRange: true }) },
      concealed,
      ...(regions && { regions }),
    });
  }

  private readOtherUnit(nal: Uint8Array): void {
    const type = typeOf(nal);
    const head = nal.subarray(0, MOST_PARAMETER_BYTES);
    // These start a frame, so one that still lacks slices will not get them.
    if (type === NalType.delimiter || type === NalType.sequence) this.pictures.finishPicture();
    if (type === NalType.sequence) keepSet(this.sequenceSets, parseSequenceParameters(head));
    if (type === SEI) this.pictures.regions = readRegionsFromSei(nal) ?? this.pictures.regions;
    if (type === NalType.picture) keepSet(this.pictureSets, parsePictureParameters(head));
    if (type === NalType.endOfSequence || type === NalType.endOfStream) this.pictures.showEverything();
    if (type === NalType.partitionA && this.sequence?.profileIdc === EXTENDED_PROFILE)
      throw unsupported('data partitioning');
  }

  private decodeSlice(nal: Uint8Array, timestamp: number | undefined, isTrial: boolean): SliceOutcome {
    const header = parseSliceHeader(nal, (id) => this.findSets(id));
    if (!header && !isTrial) this.warn('slices without usable parameter sets were skipped');
    if (!header && !isTrial) this.pictures.regions = undefined;
    if (!header) return 'damaged';
    if (header.isRedundant) return 'decoded';
    this.sequence = header.sequence;
    this.isPlaying = true;
    return this.pictures.decodeSlice(nal, header, timestamp, isTrial);
  }

  private findSets(id: number): ActiveSets | undefined {
    const picture = this.pictureSets.get(id);
    const sequence = picture && this.sequenceSets.get(picture.sequenceId);
    if (!picture || !sequence) return undefined;
    try {
      checkSequence(sequence, this.settings.maxPixels);
      checkPicture(picture);
      return { sequence, picture };
    } catch (error) {
      // In a stream that has been playing, a flipped bit is the likelier cause, and the next key frame will mend it.
      if (!this.isPlaying || !(error instanceof CodecError)) throw error;
      this.warn('part of the stream was skipped', `: ${error.message}`);
      return undefined;
    }
  }
}
