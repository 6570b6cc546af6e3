export type { CountsMapping } from './counts-segment.js';
export { decodeJpeg, type JpegDecodeOptions } from './decode.js';
export { type JpegComponent, type JpegHeader, readJpegHeader } from './header.js';
export { type MjpegSplitOptions, splitMjpeg } from './split-mjpeg.js';
