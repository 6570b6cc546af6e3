import { checkOption } from '../../core/checks.js';
import { checkAttached, resolveFrame } from '../../core/frame.js';
import { isWebImage, readFrame } from '../../core/web-frames.js';
import type { FrameInput } from '../../core/web-types.js';
import { Coder } from './coder.js';
import { checkBoundable } from './max-error.js';
import { createInstance, type EncoderInstance } from './module.js';
import type { JpegEncodeOptions } from './options.js';
import { toMcuRegions } from './regions.js';
import { CODING_KEYS, resolveSettings } from './settings.js';
import { encodeWholeFrame, whatToKeep } from './whole-frame.js';

/** WebAssembly memory cannot shrink, so an instance that has grown past this is let go. */
const MAX_IDLE_BYTES = 64 << 20;

/** Between calls one instance waits here. A call takes it and works without pausing, so calls cannot mix. */
let idle: { instance: EncoderInstance; module: WebAssembly.Module | undefined } | undefined;

/**
 * Encodes a frame as a JPEG file: baseline for 8 bits a sample, 12-bit extended for more.
 * `GRAY16` is taken as sensor counts, which `decodeJpeg` gives back.
 */
export async function encodeJpeg(frame: FrameInput, options: JpegEncodeOptions = {}): Promise<Uint8Array<ArrayBuffer>> {
  checkOption.object('options', options, [...CODING_KEYS, 'protectTargets', 'maxError']);
  const checked = resolveFrame(isWebImage(frame) ? await readFrame(frame) : frame);
  const { format, width, height, bitDepth, colorSpace } = checked;
  const settings = resolveSettings({ format, width, height, bitDepth, colorSpace }, options, false);
  const regions = toMcuRegions(options.regions, settings);
  if (settings.maxError !== undefined) checkBoundable(settings, settings.maxError);

  const { module } = options;
  const instance = idle && idle.module === module ? idle.instance : await createInstance(module);
  idle = undefined;
  checkAttached(checked);
  const file = encodeWholeFrame(new Coder(instance, settings, whatToKeep(settings, regions)), checked, regions);
  if (instance.bytes.length <= MAX_IDLE_BYTES) idle = { instance, module };
  return file;
}
