import type { Codec } from './codec.js';
import { h264 } from './h264.js';
import { jpeg } from './jpeg.js';

export const CODECS: readonly Codec[] = [h264, jpeg];
