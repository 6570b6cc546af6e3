import { checkOption } from '../../core/checks.js';
import { CodecError } from '../../core/errors.js';
import { checkAttached, resolveFrame } from '../../core/frame.js';
import type { Region } from '../../core/region.js';
import { isWebImage, readFrame } from '../../core/web-frames.js';
import type { FrameInput } from '../../core/web-types.js';
import { StillEngine } from '../engine.js';
import { EncoderEngine, encoderModule } from './engine.js';
import { CODING_KEYS, Settings, type WaveletCodingOptions } from './options.js';

export interface WaveletEncodeOptions extends WaveletCodingOptions {
  /** Rectangles that are coded more finely than the rest, or with `regionsOnly` alone. */
  regions?: readonly Region[];
  /** The encoder's `.wasm`, precompiled, for hosts that forbid compiling at run time. */
  module?: WebAssembly.Module;
}

export const stillEncoder = /* @__PURE__ */ new StillEngine(encoderModule, EncoderEngine);

/** Encodes a frame as a `.fcw` file. Any prefix of the result that holds its header is a smaller file of it. */
export async function encodeWavelet(
  frame: FrameInput,
  options: WaveletEncodeOptions = {},
): Promise<Uint8Array<ArrayBuffer>> {
  checkOption.object('options', options, [...CODING_KEYS, 'regions', 'module']);
  const checked = resolveFrame(isWebImage(frame) ? await readFrame(frame, { keepsAlpha: true }) : frame);
  const plan = new Settings(options).plan(checked, options.regions);
  if (plan.picture.regionsOnly && plan.picture.regions.length === 0) {
    throw new CodecError('invalid-option', 'regionsOnly needs a region that lies in the picture');
  }
  const [packet] = await stillEncoder.lend(options.module, (engine) =>
    engine.ring.push((slot, index) => engine.start(checkAttached(checked), plan, slot, index)),
  );
  return packet.data;
}
