import { canDecodeVideo, canEncodeVideo, registerDecoder, registerEncoder } from 'mediabunny';
import { checkOption } from '../core/checks.js';
import { type H264EncoderOptions, PRESETS } from '../h264/encode/options.js';
import { FieldcodecDecoder } from './decoder.js';
import { FieldcodecEncoder } from './encoder.js';

export interface RegisterOptions extends Pick<H264EncoderOptions, 'preset' | 'threads'> {
  /** Registers ours even where the platform has H.264 coders, which then go unused. Default false. */
  force?: boolean;
}

const registered = { encoder: false, decoder: false };

/** Gives mediabunny our H.264 encoder and decoder, each only if it has none. Resolves to which of ours it now has. */
export async function registerH264Coders(
  options: RegisterOptions = {},
): Promise<{ encoder: boolean; decoder: boolean }> {
  checkOption.object('options', options, ['force', 'preset', 'threads']);
  const { force = false, preset, threads } = options;
  checkOption.boolean('force', force);
  if (preset !== undefined) checkOption.choice('preset', preset, PRESETS);
  if (threads !== undefined) checkOption.integer('threads', threads, 1, 1024);
  FieldcodecEncoder.tuning = { preset, threads };

  const [canEncode, canDecode] = force ? [] : await Promise.all([canEncodeVideo('avc'), canDecodeVideo('avc')]);
  if (!canEncode && !registered.encoder) registerEncoder(FieldcodecEncoder);
  if (!canDecode && !registered.decoder) registerDecoder(FieldcodecDecoder);
  registered.encoder ||= !canEncode;
  registered.decoder ||= !canDecode;
  return { ...registered };
}
