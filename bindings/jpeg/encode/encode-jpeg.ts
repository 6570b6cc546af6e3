import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import { type CheckedFrame, type Frame, resolveFrame } from '../../core/frame.js';
import { encodeWithin } from './budget.js';
import { Coder, Keep } from './coder.js';
import { clippingWarning, exceeds, mappingFor } from './counts.js';
import { createInstance, type EncoderInstance } from './module.js';
import type { CountsRange, JpegEncodeOptions } from './options.js';
import { measurePass, writePass } from './passes.js';
import { baseTables, Coarseness, quantisationAtQuality } from './quantisation.js';
import { finenessFor, toMcuRegions } from './regions.js';
import { CODING_KEYS, resolveSettings, type Settings } from './settings.js';

/** WebAssembly memory cannot shrink, so an instance that has grown past this is let go. */
const MAX_IDLE_BYTES = 64 << 20;

/** Between calls one instance waits here. A call takes it and works without pausing, so calls cannot mix. */
let idle: { instance: EncoderInstance; module: WebAssembly.Module | undefined } | undefined;

/** Copies `strip` of the frame into the module, and returns how many rows it has. */
function loadStrip(coder: Coder, frame: CheckedFrame, strip: number): number {
  const first = strip * coder.stripHeight;
  const rows = Math.min(coder.stripHeight, frame.height - first);
  coder.input.copy(frame, first, rows);
  return rows;
}

function mapCounts(coder: Coder, frame: CheckedFrame): void {
  let found: CountsRange = [65535, 0];
  for (let strip = 0; strip < coder.stripCount; strip++) {
    const [low, high] = coder.input.findRange(loadStrip(coder, frame, strip));
    found = [Math.min(found[0], low), Math.max(found[1], high)];
  }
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

function whatToKeep(settings: Settings, hasRegions: boolean): number {
  if (settings.protectTargets || settings.maxError !== undefined) return Keep.samples;
  const optimal = settings.huffman === 'optimal';
  if (settings.maxBytes !== undefined || settings.trellis || hasRegions) return Keep.coefficients;
  return optimal ? Keep.levels : Keep.nothing;
}

function encode(
  instance: EncoderInstance,
  frame: CheckedFrame,
  settings: Settings,
  options: JpegEncodeOptions,
): Uint8Array<ArrayBuffer> {
  const regions = toMcuRegions(options.regions, settings);
  const keep = whatToKeep(settings, regions.length > 0);
  const coder = new Coder(instance, settings, keep);
  if (frame.format === 'GRAY16') mapCounts(coder, frame);
  coder.setShields(regions);
  const fineness = finenessFor(regions);
  const transform = (strip: number): void => {
    loadStrip(coder, frame, strip);
    coder.stages.transformStrip(strip);
  };

  if (keep < Keep.coefficients) {
    // Each strip goes through every stage it can while it is in the cache.
    coder.setQuantisation(quantisationAtQuality(settings, coder.stretch, fineness));
    const quantise = (strip: number): void => {
      transform(strip);
      coder.quantise(strip);
    };
    if (keep === Keep.levels) {
      measurePass(coder, quantise);
      return writePass(coder);
    }
    for (let strip = 0; strip < coder.stripCount; strip++) {
      quantise(strip);
      coder.write(strip);
    }
    return coder.takeOutput();
  }

  for (let strip = 0; strip < coder.stripCount; strip++) transform(strip);
  const quantise = (strip: number): void => coder.quantise(strip);
  if (settings.maxBytes !== undefined) {
    const scale = new Coarseness(baseTables(settings), settings.precision, fineness);
    return encodeWithin(coder, scale, settings.maxBytes, quantise);
  }
  coder.setQuantisation(quantisationAtQuality(settings, coder.stretch, fineness));
  measurePass(coder, quantise);
  return writePass(coder);
}

/**
 * Encodes a frame as a JPEG file: baseline for 8 bits a sample, 12-bit extended for more.
 * `GRAY16` is taken as sensor counts, which `decodeJpeg` gives back.
 */
export async function encodeJpeg(frame: Frame, options: JpegEncodeOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkOption.object('options', options, CODING_KEYS);
  const checked = resolveFrame(frame);
  const { format, width, height, bitDepth, colorSpace } = checked;
  const settings = resolveSettings({ format, width, height, bitDepth, colorSpace }, options, false);

  const { module } = options;
  const instance = idle && idle.module === module ? idle.instance : await createInstance(module);
  idle = undefined;
  const file = encode(instance, checked, settings, options);
  if (instance.bytes.length <= MAX_IDLE_BYTES) idle = { instance, module };
  return file;
}
