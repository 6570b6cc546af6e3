import type { Packet } from '../../core/packet.js';
import { framesPerSecond } from '../../formats/video.js';
import type { WaveletEncodeOptions, WaveletEncoder } from '../../wavelet/index.js';
import { usageError } from '../program.js';
import type { Codec, EncoderSetup } from './codec.js';
import { chosen, ROI_FLAGS } from './flags.js';
import { withSensorDepth } from './sensor-depth.js';

function codingOptions({ video, flags, onWarning }: EncoderSetup): WaveletEncodeOptions {
  const { ratio, bpp, maxBytes, lossless, coder, fields, roiOnly, roi } = flags;
  const { pixelAspect, chromaLocation } = video;
  if (roiOnly && !roi) throw usageError('--roi-only needs --roi');
  const interlacing = video.interlacing === 'mixed' ? undefined : video.interlacing;
  return {
    ...{ ratio, bpp, maxBytes, lossless, coder, pixelAspect, chromaLocation, interlacing, onWarning },
    fieldCoding: fields ?? video.interlacing !== undefined,
    regionsOnly: roiOnly,
  };
}

export const wavelet: Codec = {
  name: 'wavelet',
  isVideo: false,
  codesFields: true,
  // prettier-ignore
  flags: [
    'ratio', 'bpp', 'maxBytes', 'bitrate', 'lossless', 'coder', 'fields', 'bitDepth', 'threads', 'schedule', ...ROI_FLAGS,
    'roiOnly',
  ],

  async createEncoder(setup) {
    const library = await import('../../wavelet/index.js');
    const { video, flags, onReconstruction } = setup;
    const { bitrate, threads } = flags;
    const options = codingOptions(setup);
    const schedule = chosen(flags, 'schedule', 'wavelet', ['single', 'fields']);
    const frameRate = framesPerSecond(video);
    const timeOf = (frame: number): number => Math.round((frame * 1e6) / frameRate);
    let encoder: WaveletEncoder | undefined;
    let count = setup.firstFrame ?? 0;

    async function reconstruct(packets: Packet[]): Promise<Packet[]> {
      for (const { data } of packets) onReconstruction?.(await library.decodeWavelet(data));
      return packets;
    }

    return {
      async encode(source, { regions }) {
        const frame = withSensorDepth(source, flags.bitDepth);
        const index = count++;
        // With no frame rate this may be the only picture, which needs neither times in its header nor workers.
        if (index === 0 && !video.frameRate && !video.expectedFrames && bitrate === undefined) {
          const data = await library.encodeWavelet({ ...frame, timestamp: undefined }, { ...options, regions });
          return reconstruct([{ type: 'key', timestamp: 0, duration: timeOf(1), data }]);
        }
        encoder ??= await library.WaveletEncoder.create({ ...options, frameRate, bitrate, threads, schedule });
        return reconstruct(await encoder.encode({ ...frame, timestamp: timeOf(index) }, { regions }));
      },
      flush: async () => reconstruct((await encoder?.flush()) ?? []),
      close: () => encoder?.close(),
    };
  },
};
