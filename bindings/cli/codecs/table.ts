import type { Codec } from './codec.js';
import { h264 } from './h264.js';
import { jpeg } from './jpeg.js';
import { mpeg4 } from './mpeg4.js';
import { wavelet } from './wavelet.js';

export const CODECS: readonly Codec[] = [h264, mpeg4, jpeg, wavelet];
