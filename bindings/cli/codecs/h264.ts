import { framesPerSecond } from '../../formats/video.js';
import type { Codec } from './codec.js';
import { chosen, ROI_FLAGS } from './flags.js';

export const h264: Codec = {
  name: 'h264',
  isVideo: true,
  flags: [
    'crf',
    'qp',
    'bitrate',
    'buffer',
    'bitrateMode',
    'preset',
    'profile',
    'latency',
    'lookahead',
    'maxSliceBytes',
    'intraRefresh',
    'gop',
    'sceneCut',
    'threads',
    'schedule',
    ...ROI_FLAGS,
  ],

  async createEncoder({ video, flags, onWarning, onReconstruction }) {
    const { H264Encoder } = await import('../../h264/index.js');
    const { width, height, pixelAspect, chromaLocation } = video;
    const { crf, qp, bitrate, buffer, bitrateMode, lookahead, preset, profile, latency } = flags;
    const { maxSliceBytes, intraRefresh, gop, sceneCut, threads } = flags;
    const encoder = await H264Encoder.create({
      ...{ width, height, frameRate: framesPerSecond(video), pixelAspect, chromaLocation },
      ...{ crf, qp, bitrate, buffer, bitrateMode, lookahead, preset, profile, latency },
      ...{ maxSliceBytes, intraRefresh, gop, sceneCut, threads, onWarning, onReconstruction },
      schedule: chosen(flags, 'schedule', 'h264', ['single', 'wavefront', 'gpu']),
    });
    return {
      encode: (frame, options) => encoder.encode(frame, options),
      flush: () => encoder.flush(),
      close: () => encoder.close(),
      schedule: encoder.schedule,
      decoderConfig: () => encoder.decoderConfig as VideoDecoderConfig,
    };
  },
};
