import { H264Decoder, H264Encoder } from '../../bindings/h264/index.js';
import { clipOf, on, type PinnedCase, roundTrip } from './case.js';

const CASES = [
  ['moving', { preset: 'fast', qp: 26 }, 'c953f8e797eb7de7'],
  ['moving', { preset: 'fastest', qp: 33 }, '3582b2334d586686'],
  ['moving', { qp: 26 }, 'd20839df110aaf13'],
  ['moving', { preset: 'best', crf: 30 }, '3d06fb249b1281fa'],
  [
    'moving',
    { latency: 'realtime', bitrate: 120_000, intraRefresh: true, gop: 10, maxSliceBytes: 200 },
    'a2944746a8c262c6',
  ],
  ['moving', { bitrate: 120_000, gop: 12 }, '71735e5b4e40f68b'],
  ['surveillance', {}, '17b8857815cdc1f4'],
  ['screen', { qp: 14 }, 'b6107ba8bb562def'],
  ['saturatedNoise', { qp: 50 }, '86a66bc23ae5998e'],
] as const;

export const H264_CASES: PinnedCase[] = CASES.map(([scene, options, hash]) => ({
  name: `H.264 of ${scene} with ${JSON.stringify(options)}`,
  hash,
  threaded: 'wavefront',
  async run(schedule) {
    const encoder = await H264Encoder.create({ width: 176, height: 100, ...options, ...on(schedule) });
    return roundTrip(encoder, await H264Decoder.create(), clipOf(scene, 176, 100, 30));
  },
}));
