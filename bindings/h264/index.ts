export { CodecError } from '../core/index.js';
export type { CodecErrorCode, ColorSpace, Frame, Packet, PixelFormat, PlaneLayout, Region } from '../core/index.js';
export { H264Decoder } from './decode/decoder.js';
export type { H264DecoderOptions, H264Frame, H264Packet, H264StreamInfo } from './decode/types.js';
export { H264Encoder } from './encode/encoder.js';
export type { H264EncodeOptions, H264EncoderOptions, H264Preset, H264Profile, H264Schedule } from './encode/options.js';
export type { H264DecoderConfig } from './encode/sequence.js';
