// A bound on every sample's error: the coarsest steps at which each block can be fitted to it.
import { CodecError } from '../../core/errors.js';
import { isGray } from '../../core/frame.js';
import type { Coder } from './coder.js';
import { isFullRange, matrixOf } from './colour.js';
import { Coarseness, quantisationAtQuality } from './quantisation.js';
import { CHROMA_SHIFTS, type Settings, subsamplingOf } from './settings.js';

/**
 * How far a decoder's inverse DCT may stray from the exact one before it rounds, in the file's samples. libjpeg's and
 * FFmpeg's stay well inside this at 8 bits; at 12, FFmpeg's rounding between its passes alone can reach 0.93.
 */
const DECODER_ERROR = { 8: 0.5, 12: 1 };
/** Errors below this many samples cannot be had even with steps of 1. */
const LEAST_ERROR = 1;
/** The first step to try, as a multiple of the error, and the factor from each try to the next. */
const FIRST_STEP = 2;
const STEP_FACTOR = 0.93;

function refuse(maxError: number, reason: string): never {
  throw new CodecError('unsupported', `JPEG cannot promise a maxError of ${maxError}: ${reason}`);
}

/** The bound is on the frame's own samples, so the file has to store those. */
export function checkBoundable(settings: Settings, maxError: number): void {
  const { source, shiftX, shiftY } = settings;
  if (source.format === 'GRAY16') return;
  if (!isFullRange(source) || matrixOf(settings)) {
    refuse(maxError, 'the file would hold converted samples; give RGB, full-range grey or full-range BT.601 YUV');
  }
  if (source.bitDepth !== settings.precision) refuse(maxError, `${source.bitDepth}-bit colour would become 12-bit`);
  const own = subsamplingOf(source.format);
  if (!isGray(source.format) && `${CHROMA_SHIFTS[own]}` !== `${[shiftX, shiftY]}`) {
    refuse(maxError, `the subsampling would have to be the frame's own, ${own}`);
  }
}

/** How far the exact inverse DCT may be from a sample of the file, for a decoded value within `maxError`. */
function allowedError(coder: Coder, maxError: number): number {
  const scale = coder.counts?.scale ?? 1;
  // Squeezed counts were rounded on their way in. Stretched ones were not, but their stored scale is rounded.
  const roundingIn = scale > 1 ? 0.501 : 0;
  const drift = scale < 1 ? 4095 * Math.abs(scale - 1 / coder.stretch) : 0;
  const wholeSamples = Math.ceil((maxError + 0.5 - drift) / scale - roundingIn) - 1;
  return wholeSamples + 0.5 - DECODER_ERROR[coder.settings.precision];
}

/** Leaves every strip quantised within `maxError`. `refine` may adjust a strip's levels before they are bounded. */
export function quantiseWithin(coder: Coder, maxError: number, refine: (strip: number) => void): void {
  const { settings, stripCount } = coder;
  const error = allowedError(coder, maxError);
  let least = maxError;
  while (allowedError(coder, least) < LEAST_ERROR) least++;
  if (least > maxError) refuse(maxError, `rounding in decoders allows no less than ${least} for this frame`);

  const flat = new Array<number>(64).fill(error * FIRST_STEP);
  const base =
    settings.quality === undefined
      ? new Array<number[]>(coder.tableCount).fill(flat)
      : quantisationAtQuality(settings, coder.stretch, 1).steps;
  const scale = new Coarseness(base, settings.precision);
  // Each try starts at the strip that failed last, which is the likeliest to fail again.
  for (let coarseness = 1, strip = 0; ; coarseness *= STEP_FACTOR) {
    const { steps } = scale.at(coarseness);
    coder.setQuantisation({ steps, price: 0 });
    let fitted = 0;
    for (; fitted < stripCount; fitted++, strip = (strip + 1) % stripCount) {
      coder.quantise(strip);
      refine(strip);
      if (!coder.stages.boundStrip(strip, settings.precision === 8 ? error * 16 : error)) break;
    }
    if (fitted === stripCount) return;
    if (steps.flat().every((step) => step === 1)) refuse(maxError, 'even the finest steps miss it in this frame');
  }
}
