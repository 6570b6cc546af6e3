import { CodecError } from '../../core/errors.js';
import type { Frame } from '../../core/frame.js';
import { colorKindOf, framesPerSecond } from '../../formats/video.js';
import type { JpegEncodeOptions } from '../../jpeg/index.js';
import type { Codec, EncoderSetup } from './codec.js';
import { ROI_FLAGS } from './flags.js';
import { withSensorDepth } from './sensor-depth.js';

function optionsFor({ width, height }: Frame, { flags, onWarning }: EncoderSetup): JpegEncodeOptions {
  const { quality, ratio, bpp, tables, huffman, trellis, range, protectTargets, maxError } = flags;
  return {
    ...{ quality, ratio, tables, huffman, trellis, range, protectTargets, maxError, onWarning },
    maxBytes: bpp === undefined ? flags.maxBytes : Math.max(1, Math.floor((bpp * width * height) / 8)),
    subsampling: flags.subsampling,
    restartInterval: flags.restart,
  };
}

/** The library's messages name its options; here they are flags. */
function inFlagTerms(error: unknown): never {
  if (!(error instanceof CodecError)) throw error;
  const message = error.message.replace(
    /\b(maxError|maxBytes|protectTargets|^range)\b/g,
    (option) => `--${option.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`,
  );
  throw new CodecError(error.code, message, { cause: error });
}

export const jpeg: Codec = {
  name: 'jpeg',
  isVideo: false,
  // prettier-ignore
  flags: [
    'quality', 'ratio', 'bpp', 'maxBytes', 'maxError', 'bitDepth', 'range', 'subsampling', 'tables', 'huffman',
    'trellis', 'restart', 'protectTargets', ...ROI_FLAGS,
  ],

  async createEncoder(setup) {
    const { decodeJpeg, encodeJpeg } = await import('../../jpeg/index.js');
    const duration = 1e6 / framesPerSecond(setup.video);
    let count = 0;
    return {
      async encode(source, { regions }) {
        const frame = withSensorDepth(source, setup.flags.bitDepth);
        const data = await encodeJpeg(frame, { ...optionsFor(frame, setup), regions }).catch(inFlagTerms);
        const format = (setup.reconstructionKind ?? colorKindOf(frame.format)) === 'yuv' ? 'YUV' : undefined;
        setup.onReconstruction?.(await decodeJpeg(data, { format, maxPixels: Infinity }));
        return [{ type: 'key', timestamp: Math.round(count++ * duration), duration: Math.round(duration), data }];
      },
      flush: async () => [],
      close: () => undefined,
    };
  },
};
