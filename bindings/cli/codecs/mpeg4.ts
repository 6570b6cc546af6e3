import { framesPerSecond } from '../../formats/video.js';
import type { Codec } from './codec.js';
import { chosen, ROI_FLAGS } from './flags.js';

export const mpeg4: Codec = {
  name: 'mpeg4',
  isVideo: true,
  flags: [
    'qp',
    'bitrate',
    'buffer',
    'preset',
    'gop',
    'sceneCut',
    'search',
    'searchRange',
    'threads',
    'schedule',
    ...ROI_FLAGS,
  ],

  async createEncoder({ video, flags, firstFrame, onWarning, onReconstruction }) {
    const { Mpeg4Encoder } = await import('../../mpeg4/index.js');
    const { width, height, pixelAspect } = video;
    const { qp, bitrate, buffer, gop, sceneCut, search, searchRange, threads, layout } = flags;
    const encoder = await Mpeg4Encoder.create({
      ...{ width, height, frameRate: framesPerSecond(video), pixelAspect, firstFrame },
      ...{ qp, bitrate, buffer, gop, sceneCut, search, searchRange, threads, layout, onWarning, onReconstruction },
      preset: chosen(flags, 'preset', 'mpeg4', ['fast', 'best']),
      schedule: chosen(flags, 'schedule', 'mpeg4', ['single', 'pipeline']),
    });
    return {
      encode: (frame, options) => encoder.encode(frame, options),
      flush: () => encoder.flush(),
      close: () => encoder.close(),
      schedule: encoder.schedule,
      smallTargetStrength: encoder.smallTargetStrength,
    };
  },
};
