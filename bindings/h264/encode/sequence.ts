import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../../core/color-space.js';
import { isRgb, type PixelFormat } from '../../core/frame.js';
import { toRatio } from '../../core/ratio.js';
import type { PlatformColorSpace } from '../../core/web-types.js';
import { bufferFrames, type Level } from '../levels.js';
import { CHROMA_LOCATIONS, type Settings } from './options.js';

/** Describes the stream as WebCodecs' `VideoDecoderConfig` does. Packets are Annex B, so it has no `description`. */
export interface H264DecoderConfig {
  /** Such as `avc1.64001f`. */
  codec: string;
  /** The size that is shown. */
  codedWidth: number;
  codedHeight: number;
  displayAspectWidth: number;
  displayAspectHeight: number;
  /** Typed to fit TypeScript's DOM library, which lacks WebCodecs' names for BT.2020 and HDR. */
  colorSpace: ColorSpace & PlatformColorSpace;
  optimizeForLatency: boolean;
}

const UNSPECIFIED = 2;

/** profile_idc, and the constraint_set flags: Constrained Baseline keeps to Baseline and to Main. */
export const PROFILE_CODES = {
  baseline: { idc: 66, constraints: 0b1100_0000 },
  main: { idc: 77, constraints: 0b0100_0000 },
  high: { idc: 100, constraints: 0 },
};

/** 4:2:0 is cropped in steps of two samples. */
export function shownSize({ width, height }: Settings): [width: number, height: number] {
  return [width + (width % 2), height + (height % 2)];
}

/** Averaging 2×2 squares puts chroma in their centre; averaging two rows leaves it on the left. */
function chromaLocationOf(settings: Settings, format: PixelFormat): (typeof CHROMA_LOCATIONS)[number] {
  if (isRgb(format) || format === 'I444') return 'center';
  return format === 'I422' ? 'left' : (settings.chromaLocation ?? 'left');
}

/** The fields of `Sequence` in assembly/h264/encode/entropy/parameter-sets.ts, in its order. */
export function sequenceFields(settings: Settings, level: Level, color: ColorSpace, format: PixelFormat): number[] {
  const [width, height] = shownSize(settings);
  const [frames, seconds] = toRatio(settings.frameRate, 2 ** 30);
  const { referenceFrames, reorderedFrames } = settings;
  const levelFrames = bufferFrames(level.idc, settings.columns * settings.rows);
  return Object.values({
    profileIdc: PROFILE_CODES[settings.profile].idc,
    constraints: PROFILE_CODES[settings.profile].constraints,
    levelIdc: level.idc,
    verticalRange: level.verticalRange,
    referenceFrames,
    reorderedFrames,
    // A B frame that is no reference can be shown at once, but some decoders store it first.
    bufferedFrames: Math.max(1, referenceFrames, reorderedFrames && Math.min(referenceFrames + 1, levelFrames)),
    maxSliceBytes: settings.maxSliceBytes,
    cropRight: (16 * settings.columns - width) / 2,
    cropBottom: (16 * settings.rows - height) / 2,
    sarWidth: settings.pixelAspect[0],
    sarHeight: settings.pixelAspect[1],
    fullRange: color.fullRange ? 1 : 0,
    colourPrimaries: color.primaries ? PRIMARIES_CODES[color.primaries] : UNSPECIFIED,
    transferCharacteristics: color.transfer ? TRANSFER_CODES[color.transfer] : UNSPECIFIED,
    matrixCoefficients: color.matrix ? MATRIX_CODES[color.matrix] : UNSPECIFIED,
    chromaSampleLocType: CHROMA_LOCATIONS.indexOf(chromaLocationOf(settings, format)),
    numUnitsInTick: seconds,
    // A tick is a field, half a frame.
    timeScale: 2 * frames,
  });
}

export function decoderConfigOf(settings: Settings, levelIdc: number, colorSpace: ColorSpace): H264DecoderConfig {
  const [width, height] = shownSize(settings);
  const [pixelWidth, pixelHeight] = settings.pixelAspect;
  const { idc, constraints } = PROFILE_CODES[settings.profile];
  return {
    codec: `avc1.${[idc, constraints, levelIdc].map((byte) => byte.toString(16).padStart(2, '0')).join('')}`,
    codedWidth: width,
    codedHeight: height,
    displayAspectWidth: width * pixelWidth,
    displayAspectHeight: height * pixelHeight,
    colorSpace: { ...colorSpace } as H264DecoderConfig['colorSpace'],
    optimizeForLatency: settings.reorderedFrames === 0,
  };
}
