import { H264_CASES } from './h264.js';
import { JPEG_CASES } from './jpeg.js';
import { MPEG4_CASES } from './mpeg4.js';
import { TRACKER_CASE } from './tracker.js';
import { WAVELET_CASES } from './wavelet.js';

export const PINNED = [...H264_CASES, ...MPEG4_CASES, ...JPEG_CASES, ...WAVELET_CASES, TRACKER_CASE];
