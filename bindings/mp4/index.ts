export { CodecError } from '../core/index.js';
export type { CodecErrorCode, Frame, FrameInput, Packet } from '../core/index.js';
export { encodeMp4, type Mp4EncodeOptions } from './encode-mp4.js';
export { createFragmentedMp4Stream } from './fragmented.js';
