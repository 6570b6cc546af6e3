import { type ColorSpace, MATRIX_CODES, PRIMARIES_CODES, TRANSFER_CODES } from '../core/color-space.js';
import { toRatio } from '../core/ratio.js';
import type { Settings } from './encoder-options.js';

const UNSPECIFIED = 2;

/** Simple Profile's levels (Table N-1): profile_and_level_indication, then macroblocks a frame and a second, and kbit/s. */
const LEVELS = [
  [1, 99, 1485, 64],
  [2, 396, 5940, 128],
  [3, 396, 11880, 384],
  [4, 1200, 36000, 4000],
  [5, 1620, 40500, 8000],
  [6, 3600, 108000, 12000],
] as const;

/** The lowest level that holds the stream. Past 1280×720 there is none, and the highest stands in, as is usual. */
function levelOf({ columns, rows, frameRate, bitrate }: Settings): number {
  const size = columns * rows;
  const fitting = LEVELS.find(
    ([, area, rate, kbits]) => size <= area && size * frameRate <= rate && bitrate <= 1000 * kbits,
  );
  return (fitting ?? LEVELS[LEVELS.length - 1])[0];
}

/** The fields of `Sequence` in assembly/mpeg4/encode/headers.ts, in its order. */
export function sequenceFields(settings: Settings, color: ColorSpace): number[] {
  const [parWidth, parHeight] = toRatio(settings.pixelAspect[0] / settings.pixelAspect[1], 255);
  const [ticksPerSecond, ticksPerFrame] = toRatio(settings.frameRate, 65535);
  return Object.values({
    profileAndLevel: levelOf(settings),
    parWidth,
    parHeight,
    fullRange: color.fullRange ? 1 : 0,
    colourPrimaries: color.primaries ? PRIMARIES_CODES[color.primaries] : UNSPECIFIED,
    transferCharacteristics: color.transfer ? TRANSFER_CODES[color.transfer] : UNSPECIFIED,
    matrixCoefficients: color.matrix ? MATRIX_CODES[color.matrix] : UNSPECIFIED,
    ticksPerSecond,
    ticksPerFrame,
    ticks: settings.firstFrame && (((settings.firstFrame - 1) * ticksPerFrame) % ticksPerSecond) + ticksPerFrame,
  });
}
