export { CodecError } from '../core/index.js';
export type { CodecErrorCode, ColorSpace, Frame, Packet, PixelFormat, PlaneLayout, Region } from '../core/index.js';
export type { H264EncodeOptions, H264Preset, H264Profile, H264Schedule } from '../h264/encode/options.js';
export type { H264DecoderConfig } from '../h264/encode/sequence.js';
export { type GpuEncoderOptions, H264Encoder } from './encoder.js';
