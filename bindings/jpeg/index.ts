export type { CountsMapping } from './counts-segment.js';
export { decodeJpeg, type JpegDecodeOptions } from './decode.js';
export { type JpegComponent, type JpegHeader, readJpegHeader } from './header.js';
export { type MjpegSplitOptions, splitMjpeg } from './split-mjpeg.js';
export { encodeJpeg } from './encode/encode-jpeg.js';
export type { CountsRange, JpegCodingOptions, JpegEncodeOptions, JpegSubsampling } from './encode/options.js';
