import { framesPerSecond } from '../../formats/video.js';
import type { Codec } from './codec.js';
import { chosen, ROI_FLAGS } from './flags.js';

export const h264: Codec = {
  name: 'h264',
  isVideo: true,
  flags: ['qp', 'bitrate', 'preset', 'profile', 'gop', 'sceneCut', 'threads', 'schedule', ...ROI_FLAGS],

  async createEncoder({ video, flags, onWarning, onReconstruction }) {
    const { H264Encoder } = await import('../../h264/index.js');
    const { width, height, pixelAspect, chromaLocation } = video;
    const { qp, bitrate, profile, gop, sceneCut, threads } = flags;
    const encoder = await H264Encoder.create({
      ...{ width, height, frameRate: framesPerSecond(video), pixelAspect, chromaLocation },
      ...{ qp, bitrate, profile, gop, sceneCut, threads, onWarning, onReconstruction },
      preset: chosen(flags, 'preset', 'h264', ['fastest', 'fast']),
      schedule: chosen(flags, 'schedule', 'h264', ['single']),
    });
    return {
      encode: (frame, { keyFrame, regions }) => encoder.encode(frame, { keyFrame, regions }),
      flush: () => encoder.flush(),
      close: () => encoder.close(),
      decoderConfig: () => encoder.decoderConfig as VideoDecoderConfig,
    };
  },
};
