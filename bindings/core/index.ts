export type { ColorSpace } from './color-space.js';
export { CodecError, type CodecErrorCode } from './errors.js';
export type { Frame, PixelFormat, PlaneLayout } from './frame.js';
export type { Packet } from './packet.js';
export type { Region } from './region.js';
export type { FrameInput } from './web-types.js';
