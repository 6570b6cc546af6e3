export { CodecError } from '../core/index.js';
export type { CodecErrorCode, Frame, Region } from '../core/index.js';
export type { CountsMapping } from './counts-segment.js';
export { decodeJpeg, type JpegDecodeOptions } from './decode/decode-jpeg.js';
export { type JpegComponent, type JpegHeader, readJpegHeader } from './decode/header.js';
export { type MjpegSplitOptions, splitMjpeg } from './decode/split-mjpeg.js';
export { encodeJpeg } from './encode/encode-jpeg.js';
export type { CountsRange, JpegCodingOptions, JpegEncodeOptions, JpegSubsampling } from './encode/options.js';
export { type JpegRows, JpegStripEncoder, type JpegStripOptions } from './encode/strip-encoder.js';
