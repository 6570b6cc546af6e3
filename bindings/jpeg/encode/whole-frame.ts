// The order of the stages for a frame that is all there at once.
import { CodecError } from '../../core/errors.js';
import type { CheckedFrame } from '../../core/frame.js';
import type { BlockRegion } from '../../core/region.js';
import { Budget, tooSmallError } from './budget.js';
import { type Coder, Keep } from './coder.js';
import { clippingWarning, exceeds, mappingFor } from './counts.js';
import { quantiseWithin } from './max-error.js';
import { measurePass, writePass } from './passes.js';
import { Protection } from './protection.js';
import { Coarseness, quantisationAtQuality } from './quantisation.js';
import { finenessFor } from './regions.js';
import type { Settings } from './settings.js';

export function whatToKeep(settings: Settings, regions: BlockRegion[]): number {
  if (settings.protectTargets || settings.maxError !== undefined) return Keep.samples;
  if (settings.maxBytes !== undefined || settings.trellis || regions.length > 0) return Keep.coefficients;
  return settings.huffman === 'optimal' ? Keep.levels : Keep.nothing;
}

function mapCounts(coder: Coder, frame: CheckedFrame): void {
  const found = coder.input.findRange(frame);
  const { range = found, maxError, warn } = coder.settings;
  if (exceeds(found, range)) {
    if (maxError !== undefined) {
      const message = `maxError cannot hold: the frame has counts from ${found.join(' to ')}, outside the range given`;
      throw new CodecError('invalid-option', message);
    }
    warn(clippingWarning(range));
  }
  coder.mapCounts(mappingFor(range, frame.bitDepth));
}

function transform(coder: Coder, frame: CheckedFrame, strip: number): void {
  const first = strip * coder.stripHeight;
  coder.input.copy(frame, first, Math.min(coder.stripHeight, frame.height - first));
  coder.stages.transformStrip(strip);
}

/** With the steps known beforehand, each strip goes through every stage it can while it is in the cache. */
function encodeDirectly(coder: Coder, frame: CheckedFrame): Uint8Array<ArrayBuffer> {
  coder.setQuantisation(quantisationAtQuality(coder.settings, coder.stretch, 1));
  const quantise = (strip: number): void => {
    transform(coder, frame, strip);
    coder.quantise(strip);
  };
  if (coder.settings.huffman === 'optimal') {
    measurePass(coder, quantise);
    return writePass(coder);
  }
  for (let strip = 0; strip < coder.stripCount; strip++) {
    quantise(strip);
    coder.write(strip);
  }
  return coder.takeOutput();
}

/** Transforms the whole frame first, so that it can be searched and quantised more than once. */
function encodeInPasses(coder: Coder, frame: CheckedFrame, regions: BlockRegion[]): Uint8Array<ArrayBuffer> {
  const { settings } = coder;
  const { maxBytes, maxError } = settings;
  for (let strip = 0; strip < coder.stripCount; strip++) transform(coder, frame, strip);
  const protection = settings.protectTargets ? new Protection(coder) : undefined;

  if (maxError !== undefined) {
    quantiseWithin(coder, maxError, (strip) => protection?.restore(strip));
    measurePass(coder, () => {});
    const file = writePass(coder);
    if (maxBytes !== undefined && file.length > maxBytes) throw tooSmallError(maxBytes, file.length);
    return file;
  }

  coder.setShields(regions);
  const fineness = finenessFor(regions);
  const quantise = (strip: number): void => {
    coder.quantise(strip);
    protection?.restore(strip);
  };
  let file: Uint8Array<ArrayBuffer>;
  let lostTargets = false;
  const noteTargets = (): void => void (lostTargets = protection?.failed ?? false);
  if (maxBytes === undefined) {
    coder.setQuantisation(quantisationAtQuality(settings, coder.stretch, fineness));
    measurePass(coder, quantise);
    noteTargets();
    file = writePass(coder);
  } else {
    const scale = new Coarseness(settings.baseTables, settings.precision, fineness);
    file = new Budget(coder, maxBytes, quantise, noteTargets).encode(scale);
  }
  if (lostTargets) settings.warn('the steps are too coarse to keep the contrast of every target');
  return file;
}

export function encodeWholeFrame(coder: Coder, frame: CheckedFrame, regions: BlockRegion[]): Uint8Array<ArrayBuffer> {
  if (frame.format === 'GRAY16') mapCounts(coder, frame);
  return coder.keep < Keep.coefficients ? encodeDirectly(coder, frame) : encodeInPasses(coder, frame, regions);
}
