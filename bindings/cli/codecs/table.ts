import type { Codec } from './codec.js';
import { h264 } from './h264.js';
import { jpeg } from './jpeg.js';
import { mpeg4 } from './mpeg4.js';
import { wavelet } from './wavelet.js';

/** `encode` stretches sensor counts for a video codec, which never sees these flags. */
const withCountFlags = (codec: Codec): Codec =>
  codec.isVideo ? { ...codec, flags: [...codec.flags, 'bitDepth', 'range'] } : codec;

export const CODECS: readonly Codec[] = [h264, mpeg4, jpeg, wavelet].map(withCountFlags);
