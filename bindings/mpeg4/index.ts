export { CodecError } from '../core/index.js';
export type { CodecErrorCode, ColorSpace, Frame, Packet, PixelFormat, PlaneLayout } from '../core/index.js';
