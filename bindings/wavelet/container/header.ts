// What the header of a .fcw record says. docs/fcw-format.md gives the bytes.
import type { ColorSpace } from '../../core/color-space.js';
import { type FrameShape, packedPlanes, type PixelFormat } from '../../core/frame.js';
import type { Segment } from './payload.js';

export const SIGNATURE = [0x89, 0x46, 0x43, 0x57];
export const VERSION = 1;
/** The signature, the version and the header's length: the same in every version. */
export const PREAMBLE_BYTES = 7;
export const MAX_HEADER_BYTES = 4096;
export const MAX_SIDE = 65535;
export const MAX_REGIONS = 255;
export const MAX_BOOST = 4;
export const MAX_BIT_PLANES = 30;

// The place of a name in these lists is its code in the file.
// prettier-ignore
export const FORMATS: readonly PixelFormat[] = ['GRAY8', 'GRAY16', 'I420', 'I422', 'I444', 'NV12', 'RGB', 'RGBA', 'BGRA'];
export const CODERS = ['pswtc', 'ezw', 'spiht'] as const;
export const INTERLACINGS = [undefined, 'top-first', 'bottom-first'] as const;
export const CHROMA_LOCATIONS = ['left', 'center', 'top-left'] as const;

/** Tags of the optional items. A reader skips an unknown one below `FIRST_ESSENTIAL_TAG`. */
export const TAGS = {
  timestamp: 1,
  duration: 2,
  frameRate: 3,
  colorSpace: 4,
  pixelAspect: 5,
  chromaLocation: 6,
  regions: 128,
} as const;
export const FIRST_ESSENTIAL_TAG = 128;

/** The tree coder. `pswtc` gives the best pictures; the other two are the classic ones that it is measured against. */
export type WaveletCoder = (typeof CODERS)[number];

/** In pixels; `right` and `bottom` are exclusive. Its coefficients come `boost` bit planes early. */
export interface CodedRegion {
  left: number;
  top: number;
  right: number;
  bottom: number;
  boost: number;
}

/** A picture, and how it is coded. */
export interface Picture extends Required<FrameShape> {
  coder: WaveletCoder;
  /** It has the reversible transform, so a whole record gives back every sample (with `regionsOnly`, in the regions). */
  lossless: boolean;
  /** Which field was taken first. */
  interlacing?: 'top-first' | 'bottom-first';
  /** Whether even and odd rows are coded apart. */
  fieldCoding: boolean;
  regions: CodedRegion[];
  regionsOnly: boolean;
  /** In microseconds. */
  timestamp?: number;
  duration?: number;
  frameRate?: [numerator: number, denominator: number];
  pixelAspect?: [width: number, height: number];
  chromaLocation?: (typeof CHROMA_LOCATIONS)[number];
  colorSpace: ColorSpace;
}

export interface FieldHeader {
  bitPlanes: number;
  /** At least `bitDepth`; more if a sample went past it. */
  sampleBits: number;
  /** One a component. */
  means: number[];
}

export interface RecordHeader {
  picture: Picture;
  fields: FieldHeader[];
  segments: Segment[];
  headerBytes: number;
  payloadBytes: number;
}

export const sampleBytesOf = ({ bitDepth }: Required<FrameShape>): number => (bitDepth > 8 ? 2 : 1);

export function componentCountOf(shape: Required<FrameShape>): number {
  return packedPlanes(shape).reduce((count, plane) => count + plane.bytesPerPixel, 0) / sampleBytesOf(shape);
}

export function sampleCountOf(shape: Required<FrameShape>): number {
  const bytes = packedPlanes(shape).reduce((count, plane) => count + plane.stride * plane.height, 0);
  return bytes / sampleBytesOf(shape);
}

/** The longest payload allowed: two bytes a sample more than the pixels take. No picture comes near it. */
export function payloadLimitOf(shape: Required<FrameShape>): number {
  return sampleCountOf(shape) * (sampleBytesOf(shape) + 2) + 4096;
}

/** Each field needs a row of every plane. */
export function hasTwoFields(shape: FrameShape): boolean {
  return packedPlanes(shape).every((plane) => plane.height >= 2);
}
