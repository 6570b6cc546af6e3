// Fits decoded video to what its destination can hold.
import { type FrameSource, isSideways, type ReadOptions, type VideoInfo } from './video.js';

export interface FitOptions extends Pick<ReadOptions, 'onWarning'> {
  /** The destination can say how frames are to be shown, so they are left as they are stored. */
  keepsOrientation?: boolean;
  /** Frames are scaled to the size of the first. */
  oneSize?: boolean;
  /** Frames are counted off by a rate, whatever their times. */
  dropsTimestamps?: boolean;
}

export function uprightInfo({ orientation, ...info }: VideoInfo): VideoInfo {
  if (!orientation || !isSideways(orientation)) return info;
  const { width, height, pixelAspect } = info;
  return { ...info, width: height, height: width, pixelAspect: pixelAspect && [pixelAspect[1], pixelAspect[0]] };
}

export function fitVideo(source: FrameSource, options: FitOptions): FrameSource {
  const { width, height } = source.info;
  const orientation = options.keepsOrientation ? undefined : source.info.orientation;
  const hasTimestamps = source.info.hasTimestamps && !options.dropsTimestamps;
  return {
    ...source,
    info: { ...(orientation ? uprightInfo(source.info) : source.info), hasTimestamps },
    async read(preferred) {
      let frame = await source.read(preferred);
      if (!frame) return undefined;
      if (options.oneSize && frame.format === 'I420' && (frame.width !== width || frame.height !== height)) {
        options.onWarning(`the size changes to ${frame.width}×${frame.height}; it is scaled to ${width}×${height}`);
        frame = await (await import('./scale.js')).scaleFrame(frame, width, height);
      }
      if (orientation) frame = await (await import('./turn.js')).turnFrame(frame, orientation);
      return hasTimestamps ? frame : { ...frame, timestamp: undefined };
    },
  };
}
