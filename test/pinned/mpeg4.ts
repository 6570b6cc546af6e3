import { Mpeg4Decoder, Mpeg4Encoder } from '../../bindings/mpeg4/index.js';
import { clipOf, on, type PinnedCase, roundTrip } from './case.js';

const CASES = [
  [{ preset: 'fast', qp: 4 }, '37a98b29f0dc1c47'],
  [{ preset: 'best', qp: 4 }, '4d361c943a516fa5'],
  [{ preset: 'fast', bitrate: 200_000, buffer: 60_000, gop: 12 }, '04e85e82be87804d'],
] as const;

export const MPEG4_CASES: PinnedCase[] = CASES.map(([options, hash]) => ({
  name: `MPEG-4 with ${JSON.stringify(options)}`,
  hash,
  threaded: 'pipeline',
  async run(schedule) {
    const encoder = await Mpeg4Encoder.create({ width: 176, height: 144, ...options, ...on(schedule) });
    return roundTrip(encoder, await Mpeg4Decoder.create(), clipOf('moving', 176, 144, 30));
  },
}));
