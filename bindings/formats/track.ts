// What a container hands over, and the decoder that each codec goes to.
import { CodecError } from '../core/errors.js';
import type { Facts, FrameSource, Ratio, ReadOptions } from './video.js';

export interface TrackPacket {
  /** Empty for a dropped frame. */
  data: Uint8Array;
  /** In microseconds. */
  timestamp?: number;
}

/** The video of a file, still compressed. What the container does not say is missing. */
export interface Track {
  /** For messages, such as `AVI`. */
  container: string;
  /** `mpeg4`, `jpeg`, or for any other codec its name as it reads in a sentence. */
  codec: string;
  width?: number;
  height?: number;
  frameRate?: Ratio;
  pixelAspect?: Ratio;
  expectedFrames?: number;
  /** The codec's headers, where the container keeps them apart. */
  description?: Uint8Array;
  /** Every packet lasts one frame, so the frame before stands in for any that gives none. */
  hasFixedSlots?: boolean;
  hasAudio?: boolean;
  /** In decoding order. It throws where the file breaks off. */
  packets: AsyncIterable<TrackPacket>;
}

export async function openTrack(track: Track, options: ReadOptions): Promise<FrameSource> {
  const source = await openDecoder(track, options);
  if (track.hasAudio) options.onWarning(`the audio in the ${track.container} file is ignored`);
  return source;
}

async function openDecoder(track: Track, options: ReadOptions): Promise<FrameSource> {
  if (track.codec === 'mpeg4') return (await import('./mpeg4-track.js')).openMpeg4Track(track, options);
  if (track.codec === 'jpeg') return (await import('./jpeg-track.js')).openJpegTrack(track, options);
  throw new CodecError('unsupported', `${track.codec} in ${track.container} cannot be read yet`);
}

/** From headers alone, so it also serves for what cannot be decoded. */
export async function describeTrack(track: Track): Promise<Facts> {
  const { codec, width, height, description, hasFixedSlots } = track;
  const survey = codec === 'mpeg4' ? new (await import('./mpeg4-survey.js')).Mpeg4Survey() : undefined;
  if (description) survey?.add(description);
  let packets = 0;
  let failure: CodecError | undefined;
  try {
    for await (const { data } of track.packets) {
      survey?.add(data);
      // Empty slots before the first frame have nothing to repeat.
      if (packets > 0 || (survey ? survey.frames : data.length) > 0) packets++;
    }
  } catch (error) {
    if (!(error instanceof CodecError)) throw error;
    failure = error;
  }
  const frameRate = track.frameRate ?? survey?.frameRate;
  return {
    ...{ codec, width, height, ...survey?.facts },
    frames: Math.max(hasFixedSlots || !survey ? packets : 0, survey?.frames ?? 0),
    frameRate: frameRate && frameRate[0] / frameRate[1],
    pixelAspect: (track.pixelAspect ?? survey?.layer?.pixelAspect)?.join(':'),
    failure,
  };
}
