import type { Codec } from './codec.js';
import { h264 } from './h264.js';

export const CODECS: readonly Codec[] = [h264];
