export { CodecError } from '../core/index.js';
export type { CodecErrorCode, ColorSpace, Frame, Packet, PixelFormat, PlaneLayout, Region } from '../core/index.js';
export { Tracker } from './tracker.js';
export { type RegionCoder, TrackingEncoder, type TrackingEncoderOptions } from './tracking-encoder.js';
export type { Box, Track, TrackerOptions, TrackOptions, Vector } from './types.js';
