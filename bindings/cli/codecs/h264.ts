import { framesPerSecond } from '../../formats/video.js';
import type { Codec } from './codec.js';

export const h264: Codec = {
  name: 'h264',
  isVideo: true,
  flags: ['qp', 'bitrate', 'preset', 'profile', 'gop', 'sceneCut', 'threads', 'schedule', 'roi'],

  async createEncoder({ video, flags, onWarning, onReconstruction }) {
    const { H264Encoder } = await import('../../h264/index.js');
    const { width, height, pixelAspect, chromaLocation } = video;
    const { qp, bitrate, preset, profile, gop, sceneCut, threads, schedule, roi } = flags;
    const encoder = await H264Encoder.create({
      ...{ width, height, frameRate: framesPerSecond(video), pixelAspect, chromaLocation },
      ...{ qp, bitrate, preset, profile, gop, sceneCut, threads, schedule, onWarning, onReconstruction },
    });
    return {
      encode: (frame, keyFrame) => encoder.encode(frame, { keyFrame, regions: roi }),
      flush: () => encoder.flush(),
      close: () => encoder.close(),
      decoderConfig: () => encoder.decoderConfig as VideoDecoderConfig,
    };
  },
};
