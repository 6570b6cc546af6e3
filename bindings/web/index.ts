export { CodecError } from '../core/index.js';
export type { CodecErrorCode, Frame, FrameInput, Packet } from '../core/index.js';
export { type DisplayOptions, toFrame, toImageData, toVideoFrame } from './frames.js';
export { createDecoderStream, createEncoderStream, type StreamDecoder, type StreamEncoder } from './streams.js';
