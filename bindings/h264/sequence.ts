import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../core/color-space.js';
import { isRgb, type PixelFormat } from '../core/frame.js';
import { toRatio } from '../core/ratio.js';
import { CHROMA_LOCATIONS, type Settings } from './encoder-options.js';

/** Describes the stream as WebCodecs' `VideoDecoderConfig` does. Packets are Annex B, so it has no `description`. */
export interface H264DecoderConfig {
  /** Such as `avc1.42c01f`. */
  codec: string;
  /** The size that is shown. */
  codedWidth: number;
  codedHeight: number;
  displayAspectWidth: number;
  displayAspectHeight: number;
  colorSpace: ColorSpace;
  optimizeForLatency: boolean;
}

const UNSPECIFIED = 2;

/** 4:2:0 is cropped in steps of two samples. */
export function shownSize({ width, height }: Settings): [width: number, height: number] {
  return [width + (width % 2), height + (height % 2)];
}

/** Averaging 2×2 squares puts chroma in their centre; averaging two rows leaves it on the left. */
function chromaLocationOf(settings: Settings, format: PixelFormat): (typeof CHROMA_LOCATIONS)[number] {
  if (isRgb(format) || format === 'I444') return 'center';
  return format === 'I422' ? 'left' : (settings.chromaLocation ?? 'left');
}

/** The fields of `Sequence` in assembly/h264/encode/headers.ts, in its order. */
export function sequenceFields(settings: Settings, levelIdc: number, color: ColorSpace, format: PixelFormat): number[] {
  const [width, height] = shownSize(settings);
  const [frames, seconds] = toRatio(settings.frameRate, 2 ** 30);
  return Object.values({
    levelIdc,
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
  return {
    codec: `avc1.42c0${levelIdc.toString(16).padStart(2, '0')}`,
    codedWidth: width,
    codedHeight: height,
    displayAspectWidth: width * pixelWidth,
    displayAspectHeight: height * pixelHeight,
    colorSpace: { ...colorSpace },
    optimizeForLatency: true,
  };
}
