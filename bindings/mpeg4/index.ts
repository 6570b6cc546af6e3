export { CodecError } from '../core/index.js';
export type { CodecErrorCode, ColorSpace, Frame, Packet, PixelFormat, PlaneLayout } from '../core/index.js';
export { Mpeg4Encoder } from './encoder.js';
export type { Mpeg4EncodeOptions, Mpeg4EncoderOptions, Mpeg4Preset } from './encoder-options.js';
export type { Mpeg4Frame } from './decode/frame-queue.js';
export { Mpeg4Decoder, type Mpeg4DecoderOptions, type Mpeg4Packet } from './decode/decoder.js';
export { extractMpeg4Object, type Mpeg4ExtractOptions } from './objects/extract.js';
export type { Mpeg4Layout, Mpeg4Object } from './objects/format.js';
