export { CodecError } from '../core/index.js';
export type { CodecErrorCode, Frame, Region } from '../core/index.js';
export type { WaveletCoder } from './container/header.js';
export { type SeekableBytes, seekWavelet } from './container/seek.js';
export {
  decodeWavelet,
  readWaveletHeader,
  type WaveletDecodeOptions,
  type WaveletHeader,
} from './decode/decode-wavelet.js';
export { WaveletDecoder, type WaveletDecoderOptions } from './decode/decoder.js';
export { encodeWavelet, type WaveletEncodeOptions } from './encode/encode-wavelet.js';
export { WaveletEncoder, type WaveletEncoderOptions, type WaveletFrameOptions } from './encode/encoder.js';
