import { decodeWavelet, encodeWavelet, WaveletDecoder, WaveletEncoder } from '../../bindings/wavelet/index.js';
import { picture } from '../wavelet/picture.js';
import { clipOf, on, type PinnedCase, roundTrip } from './case.js';

const regions = [{ x: 10, y: 8, width: 20, height: 20 }];
const STILLS = [
  [picture('GRAY8', 97, 80), { bpp: 1 }],
  [picture('RGB', 50, 41), { ratio: 8, regions, interlacing: 'top-first' }],
  [picture('GRAY16', 40, 33, { bitDepth: 14 }), { lossless: true }],
] as const;

const STILL_HASHES = [
  ['pswtc', ['29e833b6962408f6', '3847b7d53adfa7c9', '423e08855c87988f']],
  ['ezw', ['91c65eb3352c7cd0', '5f77089caf3f2884', '4428ca13503454df']],
  ['spiht', ['88c6485bb389fb43', '348961b513970fdf', '8e6854bfe2c044dc']],
] as const;

export const WAVELET_CASES: PinnedCase[] = [
  ...STILL_HASHES.flatMap(([coder, hashes]) =>
    STILLS.map(([frame, options], index) => ({
      name: `${coder} of ${frame.format}`,
      hash: hashes[index],
      async run() {
        const output = await encodeWavelet(frame, { ...options, coder });
        return { output, decoded: [await decodeWavelet(output)] };
      },
    })),
  ),
  {
    name: 'an interlaced wavelet sequence',
    hash: '7b88ee902d2f8fc7',
    threaded: 'fields',
    async run(schedule) {
      const encoder = await WaveletEncoder.create({ bpp: 0.8, interlacing: 'top-first', ...on(schedule) });
      const frames = clipOf('moving', 176, 100, 8);
      return roundTrip(encoder, await WaveletDecoder.create(on(schedule)), frames, { regions });
    },
  },
];
