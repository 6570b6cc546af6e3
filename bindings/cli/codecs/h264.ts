import { framesPerSecond } from '../../formats/video.js';
import type { Codec } from './codec.js';
import { chosen } from './flags.js';

export const h264: Codec = {
  name: 'h264',
  isVideo: true,
  flags: ['qp', 'bitrate', 'preset', 'profile', 'gop', 'sceneCut', 'threads', 'schedule', 'roi'],

  async createEncoder({ video, flags, onWarning, onReconstruction }) {
    const { H264Encoder } = await import('../../h264/index.js');
    const { width, height, pixelAspect, chromaLocation } = video;
    const { qp, bitrate, profile, gop, sceneCut, threads, roi } = flags;
    const encoder = await H264Encoder.create({
      ...{ width, height, frameRate: framesPerSecond(video), pixelAspect, chromaLocation },
      ...{ qp, bitrate, profile, gop, sceneCut, threads, onWarning, onReconstruction },
      preset: chosen(flags, 'preset', 'h264', ['fastest', 'fast']),
      schedule: chosen(flags, 'schedule', 'h264', ['single']),
    });
    return {
      encode: (frame, keyFrame) => encoder.encode(frame, { keyFrame, regions: roi }),
      flush: () => encoder.flush(),
      close: () => encoder.close(),
      decoderConfig: () => encoder.decoderConfig as VideoDecoderConfig,
    };
  },
};
